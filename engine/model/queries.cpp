#include "engine/model/queries.hpp"

#include <algorithm>

#include "engine/model/geometry.hpp"
#include "engine/runtime/parallel.hpp"

namespace trussengine {

bool has_beams(const Model& model) {
  const auto& kinds = model.members.kind;
  return std::find(kinds.begin(), kinds.end(), MemberKind::beam) != kinds.end();
}

bool has_nodal_moments(const Model& model) {
  return std::any_of(model.cases.begin(), model.cases.end(), [](const LoadCase& load_case) {
    const auto has_moment = [&](std::size_t k) {
      return angular_part(load_case.forces[k].value) == Vec3{} ? 0.0 : 1.0;
    };
    return parallel_max(load_case.forces.size(), has_moment) > 0;
  });
}

const std::string& result_name(const Model& model, std::size_t index) {
  return index < model.cases.size() ? model.cases[index].name
                                    : model.combinations.at(index - model.cases.size()).name;
}

std::vector<Support> merged_supports(const Model& model) {
  std::vector<Support> sorted = model.supports;
  std::stable_sort(sorted.begin(), sorted.end(),
                   [](const Support& a, const Support& b) { return a.node < b.node; });
  std::vector<Support> merged;
  for (const Support& support : sorted) {
    if (merged.empty() || merged.back().node != support.node) {
      merged.push_back(support);
      continue;
    }
    merged.back().fixed |= support.fixed;
    for (std::size_t k = 0; k < 6; ++k) {
      merged.back().spring[k] += support.spring[k];
    }
  }
  return merged;
}

std::vector<std::uint8_t> fixed_dofs(const Model& model) {
  std::vector<std::uint8_t> fixed(model.nodes.size());
  for (const Support& support : model.supports) {
    if (static_cast<std::size_t>(support.node) < fixed.size()) {
      fixed[support.node] |= support.fixed;
    }
  }
  return fixed;
}

double total_mass(const Model& model, std::size_t count) {
  const Members& members = model.members;
  return parallel_sum(std::min(count, members.size()), [&](std::size_t m) {
    const auto [i, j] = members.nodes[m];
    const double density = model.materials[members.material[m]].density;
    return density == 0 ? 0.0
                        : density * model.sections[members.section[m]].A *
                              norm(model.nodes.coordinates[j] - model.nodes.coordinates[i]);
  });
}

}  // namespace trussengine
