#include "engine/analysis/working.hpp"

#include <bit>

#include "engine/assembly/forces.hpp"
#include "engine/assembly/stiffness_matrix.hpp"

namespace trussengine {
namespace {

Matrix12 full_matrix(const Beam& beam) {
  Matrix12 matrix{};
  for (int block = 0; block < 4; ++block) {
    const Block<6> values = stiffness_block<6>(beam, block / 2, block % 2);
    for (int k = 0; k < 36; ++k) {
      matrix[block / 2 * 6 + k / 6][block % 2 * 6 + k % 6] = values[k] + 0.0;
    }
  }
  return matrix;
}

/// Moves the rows and columns of a matrix, and of the equations' vectors, to `place`.
void permute_equations(AssembledEquations& equations, const std::vector<std::size_t>& place) {
  std::vector<std::vector<std::pair<std::int64_t, double>>> columns(place.size());
  for (std::size_t column = 0; column < place.size(); ++column) {
    for (auto k = equations.column_start[column]; k < equations.column_start[column + 1]; ++k) {
      const auto [low, high] = std::minmax(place[column], place[equations.row[k]]);
      columns[low].emplace_back(high, equations.value[k]);
    }
  }
  std::int64_t next = 0;
  for (std::size_t column = 0; column < place.size(); ++column) {
    std::sort(columns[column].begin(), columns[column].end());
    for (const auto& [row, value] : columns[column]) {
      equations.row[next] = row;
      equations.value[next++] = value;
    }
    equations.column_start[column + 1] = next;
  }
  const auto move = [&](auto& values) {
    const auto before = values;
    for (std::size_t k = 0; k < place.size(); ++k) {
      values[place[k]] = before[k];
    }
  };
  move(equations.dofs);
  std::for_each(equations.loads.begin(), equations.loads.end(), move);
  std::for_each(equations.prescribed.begin(), equations.prescribed.end(), move);
}

/// A vector over the nodes, along the DOFs of the pattern.
std::vector<double> along_dofs(const Structure& structure, const BlockPattern& pattern,
                               const Vector& vector) {
  std::vector<double> values(pattern.first.back());
  for (std::size_t k = 0; k < pattern.nodes.size(); ++k) {
    structure.dofs.gather(pattern.nodes[k],
                          &vector[static_cast<std::size_t>(pattern.nodes[k]) * structure.stride()],
                          &values[pattern.first[k]]);
  }
  return values;
}

}  // namespace

MemberWorking member_working(const Model& model, std::size_t member) {
  const MemberFrame frame = member_frame(model, member);
  return {frame, full_matrix(make_beam(model, member, {frame.length, global_axes})),
          full_matrix(make_beam(model, member, frame))};
}

std::vector<Vec12> fixed_end_working(const Model& model, std::size_t load_case) {
  const Loading loading(model, load_case);
  std::vector<Vec12> forces(model.members.size());
  std::vector<SpanLoad> spans;
  for (std::size_t member = 0; member < forces.size(); ++member) {
    const MemberFrame frame = member_frame(model, member);
    loading.span_loads(member, frame, spans);
    forces[member] = fixed_end_forces(model, member, frame.length, spans);
    const double locked = make_beam(model, member, frame).axial * loading.elongation(member);
    forces[member][0] += locked;
    forces[member][6] -= locked;
  }
  return forces;
}

AssembledEquations assemble_equations(const Model& model, DofScope scope) {
  const std::vector<Support> supports = merged_supports(model);
  const DofMap given = number_dofs(model, supports);
  DofMap dofs = given;
  if (scope == DofScope::all) {
    for (NodeDofs& node : dofs.nodes) {
      node.free |= node.fixed & (dofs.stride == 3 ? translation_dofs : all_dofs);
    }
  }
  const Structure structure = build_structure(model, dofs, supports);
  std::vector<Index> order;
  std::copy_if(structure.place.begin(), structure.place.end(), std::back_inserter(order),
               [&](Index node) { return structure.sizes[node] > 0; });
  const BlockPattern pattern(structure.graph, structure.sizes, order);
  const LowerMatrix matrix = assemble_stiffness(structure, DiagonalBlocks(structure), pattern, std::nullopt);

  AssembledEquations equations;
  equations.column_start.assign(matrix.start.begin(), matrix.start.end());
  equations.row.assign(matrix.row.begin(), matrix.row.end());
  equations.value.assign(matrix.value.begin(), matrix.value.end());
  for (const Index node : order) {
    const Index row = structure.model_node[node];
    for (int k = 0; k < 6; ++k) {
      if (has_bit(dofs.nodes[row].free, k)) {
        equations.dofs.push_back({row, k, dofs.axes_of(row).direction(k), dofs.nodes[row].axes != 0});
        equations.free += has_bit(given.nodes[row].free, k) ? 1 : 0;
      }
    }
  }
  for (std::size_t index = 0; index < model.cases.size(); ++index) {
    const Loading loading(model, index);
    const Vector settled = prescribed_motion(model, structure, loading);
    Vector loads;
    find_residual(structure, applied_loads(model, structure, loading), &loading,
                  scope == DofScope::all ? filled(settled.size(), 0.0) : settled, loads);
    equations.loads.push_back(along_dofs(structure, pattern, loads));
    if (scope == DofScope::all) {
      equations.prescribed.push_back(along_dofs(structure, pattern, settled));
    }
  }
  if (equations.free < equations.dofs.size()) {
    std::vector<std::size_t> place;
    std::array<std::size_t, 2> next{equations.free, 0};
    for (const Dof& dof : equations.dofs) {
      place.push_back(next[has_bit(given.nodes[dof.node].free, dof.component) ? 1 : 0]++);
    }
    permute_equations(equations, place);
  }
  return equations;
}

}  // namespace trussengine
