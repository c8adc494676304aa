#include <fmt/core.h>

#include <set>

#include "engine/model/queries.hpp"
#include "engine/model/validation.hpp"

namespace trussengine {
namespace {

constexpr std::string_view not_finite = "is not a finite number";
constexpr std::string_view out_of_plane = "acts out of the plane of a plane model";

std::string nodal_fault(const Model& model, const NodalValue& load) {
  if (!all_finite(load.value)) {
    return std::string(not_finite);
  }
  const bool leaves =
      model.dimension == 2 && (load.value[2] != 0 || load.value[3] != 0 || load.value[4] != 0);
  return leaves ? std::string(out_of_plane) : std::string();
}

std::string vector_fault(const Model& model, const Vec3& load) {
  if (!all_finite(load)) {
    return std::string(not_finite);
  }
  return model.dimension == 2 && load[2] != 0 ? std::string(out_of_plane) : std::string();
}

/// Checks that each load's row exists, then what `fault_of` says of it.
template <class Load, class FaultOf>
void check_table(const Validation& check, std::size_t index, Place::Table table,
                 const std::vector<Load>& loads, std::string_view what, const FaultOf& fault_of) {
  constexpr bool nodal = std::is_same_v<Load, NodalValue>;
  const std::string_view target = nodal ? "node" : "member";
  const std::vector<Id>& ids = nodal ? check.model.nodes.id : check.model.members.id;
  const std::string& name = check.model.cases[index].name;
  const auto fault_of_row = [&](std::size_t k) {
    Index row = 0;
    if constexpr (nodal) {
      row = loads[k].node;
    } else {
      row = loads[k].member;
    }
    if (!is_row(row, ids.size())) {
      return fmt::format("case \"{}\": a {} refers to {}", name, what,
                         missing_row(target, row, nodal ? check.whole.nodes : check.whole.members));
    }
    const std::string fault = fault_of(loads[k]);
    return fault.empty()
               ? std::string()
               : fmt::format("case \"{}\": the {} on {} {} {}", name, what, target, ids[row], fault);
  };
  check.rows(table, loads.size(), fault_of_row, index);
}

/// A load that meets no material with the property that it needs would vanish without a trace.
void check_loads_act(const Validation& check, std::size_t index) {
  const Model& model = check.model;
  const LoadCase& load_case = model.cases[index];
  const auto material_of = [&](std::size_t member) -> const Material& {
    return model.materials[model.members.material[member]];
  };
  const auto& heated = load_case.temperature;
  if (!heated.empty() && std::none_of(heated.begin(), heated.end(), [&](const MemberValue& t) {
        return material_of(t.member).alpha != 0;
      })) {
    check.report({Place::Table::temperature, 0, index},
                 idle_heat_fault(load_case, model.members.id[heated[0].member]));
  }
  const auto weighs = [&](std::size_t member) { return material_of(member).density; };
  if (load_case.gravity != Vec3{} && parallel_max(model.members.size(), weighs) == 0) {
    check.report({Place::Table::cases, index, index}, idle_gravity_fault(load_case));
  }
}

void check_case(const Validation& check, std::size_t index, const std::vector<std::uint8_t>& fixed) {
  const Model& model = check.model;
  const LoadCase& load_case = model.cases[index];
  const auto finite = [](const MemberValue& load) {
    return std::isfinite(load.value) ? std::string() : std::string(not_finite);
  };
  check_table(check, index, Place::Table::forces, load_case.forces, "load",
              [&](const NodalValue& load) { return nodal_fault(model, load); });
  check_table(check, index, Place::Table::settlements, load_case.settlements, "settlement",
              [&](const NodalValue& load) {
                std::string fault = nodal_fault(model, load);
                for (int k = 0; k < 6 && fault.empty(); ++k) {
                  if (load.value[k] != 0 && !has_bit(fixed[load.node], k)) {
                    fault = fmt::format("moves {}, which no support fixes", dof_names[k]);
                  }
                }
                return fault;
              });
  check_table(check, index, Place::Table::temperature, load_case.temperature, "temperature change", finite);
  check_table(check, index, Place::Table::misfit, load_case.misfit, "misfit", finite);
  check_table(check, index, Place::Table::distributed, load_case.distributed, "distributed load",
              [&](const DistributedLoad& load) {
                if (!(0 <= load.span[0] && load.span[0] < load.span[1] && load.span[1] <= 1)) {
                  return fmt::format("has the span [{}, {}], which must rise within 0 to 1", load.span[0],
                                     load.span[1]);
                }
                const std::string fault = vector_fault(model, load.load);
                return fault.empty() ? vector_fault(model, load.end_load) : fault;
              });
  check_table(check, index, Place::Table::point, load_case.point, "point load", [&](const PointLoad& load) {
    return 0 <= load.at && load.at <= 1 ? vector_fault(model, load.force)
                                        : fmt::format("is at {}, which is no fraction from 0 to 1", load.at);
  });
  if (const std::string fault = vector_fault(model, load_case.gravity); !fault.empty()) {
    check.report({Place::Table::cases, index, index},
                 fmt::format("case \"{}\": gravity {}", load_case.name, fault));
  }
  if (check.faults.empty() && check.excerpt == nullptr && !is_geometry_only(model)) {
    check_loads_act(check, index);
  }
}

std::string combination_fault(const Model& model, const Combination& combination) {
  if (combination.terms.empty()) {
    return fmt::format("combination \"{}\" names no case", combination.name);
  }
  for (const auto& [load_case, factor] : combination.terms) {
    if (!is_row(load_case, model.cases.size())) {
      return fmt::format("combination \"{}\" refers to {}", combination.name,
                         missing_row("case", load_case, model.cases.size()));
    }
    if (!std::isfinite(factor)) {
      return fmt::format("combination \"{}\": the factor of \"{}\" {}", combination.name,
                         model.cases[load_case].name, not_finite);
    }
  }
  return {};
}

}  // namespace

std::string idle_heat_fault(const LoadCase& load_case, Id first_heated) {
  return fmt::format(
      "case \"{}\" changes the temperature of member {}, but no heated member's material has an alpha",
      load_case.name, first_heated);
}

std::string idle_gravity_fault(const LoadCase& load_case) {
  return fmt::format("case \"{}\" has gravity, but no member's material has a density", load_case.name);
}

void check_loads(const Validation& check) {
  const Model& model = check.model;
  const std::vector<std::uint8_t> fixed = fixed_dofs(model);
  std::set<std::string_view> names;
  for (std::size_t index = 0; index < result_count(model); ++index) {
    const bool is_case = index < model.cases.size();
    const Place place = is_case ? Place{Place::Table::cases, index, index}
                                : Place{Place::Table::combinations, index - model.cases.size()};
    const std::string& name = result_name(model, index);
    if (name.empty()) {
      check.report(place, "a case or combination has no name");
    } else if (!names.insert(name).second) {
      check.report(place, fmt::format("two cases or combinations are named \"{}\"", name));
    }
    if (is_case) {
      check_case(check, index, fixed);
    } else {
      check.report(place, combination_fault(model, model.combinations[place.row]));
    }
  }
}

}  // namespace trussengine
