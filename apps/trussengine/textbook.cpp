#include "apps/trussengine/textbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "apps/common/console.hpp"
#include "apps/trussengine/report_columns.hpp"
#include "engine/model/geometry.hpp"
#include "engine/model/queries.hpp"

namespace trussengine::app {
namespace {

using Labels = std::vector<std::string>;
using Entry = std::function<double(std::size_t row, std::size_t column)>;

/// A wide matrix comes in groups of columns.
void print_matrix(std::string_view title, const Labels& rows, const Labels& columns, const Entry& entry) {
  constexpr std::size_t group = 8;
  const auto widest = [](const Labels& labels, std::size_t least) {
    for (const std::string& label : labels) {
      least = std::max(least, label.size());
    }
    return least;
  };
  const std::size_t lead = widest(rows, 1);
  const std::size_t width = widest(columns, 12);
  std::string text = fmt::format("\n{}{}\n", title, rows.empty() || columns.empty() ? ": none" : "");
  for (std::size_t first = 0; first < columns.size() && !rows.empty(); first += group) {
    const std::size_t last = std::min(first + group, columns.size());
    text += fmt::format("{}  {:{}}", first == 0 ? "" : "\n", "", lead);
    for (std::size_t column = first; column < last; ++column) {
      text += fmt::format(" {:>{}}", columns[column], width);
    }
    for (std::size_t row = 0; row < rows.size(); ++row) {
      text += fmt::format("\n  {:<{}}", rows[row], lead);
      for (std::size_t column = first; column < last; ++column) {
        text += fmt::format(" {:>{}.6g}", entry(row, column) + 0.0, width);  // -0 + 0 is 0
      }
    }
    text += '\n';
  }
  print(text);
}

void print_heading(const std::string& title) { print(fmt::format("\n\n== {} ==\n", title)); }

/// The places in a Vec12 of the components in `mask`, at the first node and then at the second.
std::vector<int> end_components(unsigned mask) {
  std::vector<int> places;
  for (int place = 0; place < 12; ++place) {
    if (has_bit(mask, place % 6)) {
      places.push_back(place);
    }
  }
  return places;
}

unsigned model_dofs(const Model& model) { return model.dimension == 2 ? plane_dofs : all_dofs; }

Labels member_labels(const Model& model) {
  Labels labels;
  for (const Id id : model.members.id) {
    labels.push_back(fmt::format("member {}", id));
  }
  return labels;
}

/// "ux 12", with a prime for axes other than the global ones.
std::string dof_label(const Model& model, Index node, int component, bool primed) {
  return fmt::format("{}{} {}", dof_names[component], primed ? "'" : "", model.nodes.id[node]);
}

Labels dof_labels(const Model& model, std::span<const Dof> dofs) {
  Labels labels;
  for (const Dof& dof : dofs) {
    labels.push_back(dof_label(model, dof.node, dof.component, dof.turned));
  }
  return labels;
}

Labels axis_labels(const Model& model) {
  return model.dimension == 2 ? Labels{"X", "Y"} : Labels{"X", "Y", "Z"};
}

void print_properties(const Model& model, std::size_t member) {
  const Material& material = model.materials[model.members.material[member]];
  const Section& section = model.sections[model.members.section[member]];
  std::string text = fmt::format("E = {:.6g}, A = {:.6g}", material.E, section.A);
  if (model.members.kind[member] == MemberKind::beam) {
    const std::pair<std::string_view, double> values[] = {{"G", shear_modulus(material)},
                                                          {"Iy", section.Iy},
                                                          {"Iz", section.Iz},
                                                          {"J", section.J},
                                                          {"Ay", section.Ay},
                                                          {"Az", section.Az}};
    for (const auto& [name, value] : values) {
      const bool in_plane = name == "Iz" || name == "Ay" || (name == "G" && section.Ay != 0);
      text +=
          value != 0 && (model.dimension == 3 || in_plane) ? fmt::format(", {} = {:.6g}", name, value) : "";
    }
    for (const int place : end_components(all_dofs)) {
      if (has_bit(release_of(model.members, member), place)) {
        text += ", released " + dof_label(model, model.members.nodes[member][place / 6], place % 6, true);
      }
    }
  }
  print(text + "\n");
}

void print_member(const Model& model, std::size_t member) {
  const MemberWorking working = member_working(model, member);
  const Axes& axes = working.frame.axes;
  const std::array<Index, 2>& ends = model.members.nodes[member];
  const bool beam = model.members.kind[member] == MemberKind::beam;
  const std::vector<int> local = end_components(beam ? model_dofs(model) : 1U);
  const std::vector<int> global = end_components(model_dofs(model) & (beam ? all_dofs : translation_dofs));
  const auto labels = [&](const std::vector<int>& places, bool primed) {
    Labels list;
    for (const int place : places) {
      list.push_back(dof_label(model, ends[place / 6], place % 6, primed));
    }
    return list;
  };
  print_heading(fmt::format("Member {}: a {} from node {} to node {}", model.members.id[member],
                            beam ? "beam" : "bar", model.nodes.id[ends[0]], model.nodes.id[ends[1]]));
  print(fmt::format("\nL = {:.6g}, ", working.frame.length));
  print_properties(model, member);
  Labels own_axes{"x'", "y'", "z'"};
  own_axes.resize(beam ? model.dimension : 1);
  print_matrix("Direction cosines", own_axes, axis_labels(model),
               [&](std::size_t i, std::size_t j) { return axes[i][j]; });
  print_matrix("k', the stiffness in member axes", labels(local, true), labels(local, true),
               [&](std::size_t i, std::size_t j) { return working.local[local[i]][local[j]]; });
  print_matrix("T, where u' = T u", labels(local, true), labels(global, false),
               [&](std::size_t i, std::size_t j) {
                 return local[i] / 3 == global[j] / 3 ? axes[local[i] % 3][global[j] % 3] : 0.0;
               });
  print_matrix("k = T^T k' T, the stiffness in global axes", labels(global, false), labels(global, false),
               [&](std::size_t i, std::size_t j) { return working.global[global[i]][global[j]]; });
}

double stiffness_entry(const AssembledEquations& equations, std::size_t i, std::size_t j) {
  const std::size_t column = std::min(i, j);
  const auto row = static_cast<std::int64_t>(std::max(i, j));
  const auto end = equations.row.begin() + equations.column_start[column + 1];
  const auto found = std::lower_bound(equations.row.begin() + equations.column_start[column], end, row);
  return found != end && *found == row ? equations.value[found - equations.row.begin()] : 0.0;
}

void print_end_forces(std::string_view title, const Model& model, const std::vector<Vec12>& forces) {
  const std::vector<int> places =
      end_components(model_dofs(model) & (has_beams(model) ? all_dofs : translation_dofs));
  Labels columns;
  for (const int place : places) {
    columns.emplace_back(end_force_names[place]);
  }
  const bool any = std::any_of(forces.begin(), forces.end(), [](const Vec12& f) { return f != Vec12{}; });
  print_matrix(title, any ? member_labels(model) : Labels(), columns,
               [&](std::size_t member, std::size_t k) { return forces[member][places[k]]; });
}

/// The part along a degree of freedom of a node's linear or angular vector.
double along(const Dof& dof, const std::vector<Vec3>& linear, const std::vector<Vec3>& angular) {
  const std::vector<Vec3>& vectors = dof.component < 3 ? linear : angular;
  return vectors.empty() ? 0.0 : dot(dof.direction, vectors[dof.node]);
}

}  // namespace

void print_stiffness(const Model& model, const AssembledEquations& equations) {
  for (std::size_t member = 0; member < model.members.size(); ++member) {
    print_member(model, member);
  }
  const std::vector<Dof>& dofs = equations.dofs;
  const std::size_t free = equations.free;
  print_heading("The structure");
  print(fmt::format("\nDegrees of freedom: {} free (f) and {} supported (s).\n", free, dofs.size() - free));

  std::vector<Dof> turned;
  std::copy_if(dofs.begin(), dofs.end(), std::back_inserter(turned),
               [](const Dof& dof) { return dof.turned; });
  if (!turned.empty()) {
    print_matrix("Directions of those in a node's own axes", dof_labels(model, turned), {"X", "Y", "Z"},
                 [&](std::size_t i, std::size_t j) { return turned[i].direction[j]; });
  }

  std::vector<std::size_t> by_node(dofs.size());
  std::iota(by_node.begin(), by_node.end(), 0);
  std::sort(by_node.begin(), by_node.end(), [&](std::size_t a, std::size_t b) {
    return std::pair(dofs[a].node, dofs[a].component) < std::pair(dofs[b].node, dofs[b].component);
  });
  const Labels labels = dof_labels(model, dofs);
  const auto print_block = [&](std::string_view title, const std::vector<std::size_t>& rows,
                               const std::vector<std::size_t>& columns) {
    const auto pick = [&](const std::vector<std::size_t>& chosen) {
      Labels list;
      for (const std::size_t k : chosen) {
        list.push_back(labels[k]);
      }
      return list;
    };
    print_matrix(title, pick(rows), pick(columns), [&](std::size_t i, std::size_t j) {
      return stiffness_entry(equations, rows[i], columns[j]);
    });
  };
  std::vector<std::size_t> f;
  std::vector<std::size_t> s;
  for (const std::size_t k : by_node) {
    (k < free ? f : s).push_back(k);
  }
  print_block("K, the sum of the members' k and the springs", by_node, by_node);
  print_block("K_ff", f, f);
  print_block("K_fs = K_sf^T", f, s);
  print_block("K_ss", s, s);
}

void print_case(const Model& model, const AssembledEquations& equations, std::size_t load_case,
                const CaseResult& result) {
  const std::span<const Dof> dofs = equations.dofs;
  const std::size_t free = equations.free;
  const std::vector<double>& loads = equations.loads[load_case];
  const std::vector<double>& prescribed = equations.prescribed[load_case];
  print_heading(fmt::format("Case \"{}\"", printable(result.name)));
  print_end_forces("Fixed-end forces, in member axes", model, fixed_end_working(model, load_case));

  print_matrix(
      "K_ff u_f = f_f - K_fs u_s, where f is the nodal loads less the fixed-end forces",
      dof_labels(model, dofs.first(free)), {"f_f", "K_fs u_s", "u_f"}, [&](std::size_t i, std::size_t j) {
        double settling = 0;
        for (std::size_t k = free; k < dofs.size(); ++k) {
          settling += stiffness_entry(equations, i, k) * prescribed[k];
        }
        return std::array{loads[i], settling, along(dofs[i], result.displacement, result.rotation)}[j];
      });
  print_matrix("Reactions: r_s = K_sf u_f + K_ss u_s - f_s", dof_labels(model, dofs.subspan(free)),
               {"u_s", "f_s", "r_s"}, [&](std::size_t i, std::size_t j) {
                 const std::size_t k = free + i;
                 return std::array{prescribed[k], loads[k],
                                   along(dofs[k], result.reaction, result.reaction_moment)}[j];
               });
  if (!result.end_forces.empty()) {
    print_end_forces("End forces, in member axes: k' T u plus the fixed-end forces", model,
                     result.end_forces);
  }
  print_matrix("Axial forces, tension positive", member_labels(model), {"force", "stress", "strain"},
               [&](std::size_t m, std::size_t j) {
                 return std::array{result.axial_force[m], result.stress[m], result.strain[m]}[j];
               });
}

}  // namespace trussengine::app
