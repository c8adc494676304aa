// A step for each case and combination, which states all of its loads anew.
#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <trussengine/solve.hpp>
#include <utility>

#include "engine/element/axes.hpp"
#include "engine/model/geometry.hpp"
#include "engine/model/queries.hpp"
#include "io/abaqus/writing.hpp"

namespace trussengine::io::abaqus {
namespace {

using Terms = std::vector<Combination::Term>;

Terms terms_of(const Model& model, std::size_t step) {
  return step < model.cases.size() ? Terms{{static_cast<Index>(step), 1}}
                                   : model.combinations[step - model.cases.size()].terms;
}

/// By member.
std::vector<double> summed(const Model& model, std::size_t step, std::vector<MemberValue> LoadCase::*table) {
  std::vector<double> sums(model.members.size());
  for (const auto& [index, factor] : terms_of(model, step)) {
    for (const MemberValue& load : model.cases[index].*table) {
      sums[load.member] += factor * load.value;
    }
  }
  return sums;
}

using NodalSums = std::map<Index, Vec6>;

void add_nodal(NodalSums& sums, Index node, double factor, const Vec6& value) {
  Vec6& sum = sums[node];
  for (std::size_t k = 0; k < 6; ++k) {
    sum[k] += factor * value[k];
  }
}

NodalSums summed(const Model& model, std::size_t step, std::vector<NodalValue> LoadCase::*table) {
  NodalSums sums;
  for (const auto& [index, factor] : terms_of(model, step)) {
    for (const NodalValue& load : model.cases[index].*table) {
      add_nodal(sums, load.node, factor, load.value);
    }
  }
  return sums;
}

/// Nothing if two members that expand meet at a node and differ in temperature.
std::optional<std::vector<double>> nodal_temperatures(const Model& model, std::size_t step) {
  const std::vector<double> change = summed(model, step, &LoadCase::temperature);
  std::vector<double> temperature(model.nodes.size());
  std::vector<bool> known(model.nodes.size());
  for (std::size_t m = 0; m < change.size(); ++m) {
    if (model.materials[model.members.material[m]].alpha == 0) {
      continue;
    }
    for (const Index node : model.members.nodes[m]) {
      if (known[node] && temperature[node] != change[m]) {
        return std::nullopt;
      }
      known[node] = true;
      temperature[node] = change[m];
    }
  }
  return temperature;
}

class StepWriter {
 public:
  explicit StepWriter(Writing& writing) : w_(writing), model_(writing.model) {}

  void run() {
    write_heavy_set();
    if (w_.heating.any) {
      w_.out.write(fmt::format("*INITIAL CONDITIONS, TYPE=TEMPERATURE\n{}, 0.\n", w_.all_nodes));
    }
    const bool settles = std::any_of(model_.cases.begin(), model_.cases.end(),
                                     [](const LoadCase& c) { return !c.settlements.empty(); });
    // CalculiX 2.20 needs OP=NEW to change a value in a deck with a *TRANSFORM, but fails on it
    // where rotations are held.
    const bool inclined = std::any_of(w_.held.begin(), w_.held.end(),
                                      [](const auto& held) { return held.second.axes != global_axes; });
    Names names;
    for (std::size_t step = 0; step < result_count(model_); ++step) {
      w_.out.write(fmt::format("*STEP, NAME={}\n*STATIC\n", w_.label(names, result_name(model_, step))));
      if (settles) {
        w_.write_boundary(inclined ? "*BOUNDARY, OP=NEW\n" : "*BOUNDARY\n",
                          summed(model_, step, &LoadCase::settlements));
      }
      NodalSums forces = summed(model_, step, &LoadCase::forces);
      write_member_loads(step, forces);
      write_forces(forces);
      write_temperatures(step);
      w_.out.write(fmt::format("*NODE PRINT, NSET={}, GLOBAL=YES\nU, RF\n*EL PRINT, ELSET={}\nS\n*END STEP\n",
                               w_.all_nodes, w_.all_members));
    }
    if (loads_beams_) {
      w_.warn("CalculiX does not take the loads along beams (PX, PY, PZ) in this deck");
    }
    if (!model_.combinations.empty()) {
      w_.lost.insert("combinations, which become steps with their factored loads");
    }
    if (w_.heating.by_table) {
      w_.lost.insert(
          "misfits, or temperatures that differ between the members at a node: every node is at k degrees "
          "in step k, and tables of alpha give each member the same free strain as in the model");
    }
  }

 private:
  void write_heavy_set() {
    if (std::all_of(model_.cases.begin(), model_.cases.end(),
                    [](const LoadCase& c) { return c.gravity == Vec3{}; })) {
      return;
    }
    std::vector<Index> rows;
    for (std::size_t m = 0; m < model_.members.size(); ++m) {
      if (model_.materials[model_.members.material[m]].density != 0) {
        rows.push_back(static_cast<Index>(m));
      }
    }
    heavy_ = w_.all_members;
    if (rows.size() < model_.members.size()) {
      heavy_ = w_.element_sets.add("HEAVY");
      w_.write_set("ELSET", heavy_, rows);
    }
  }

  void write_forces(const NodalSums& forces) {
    w_.out.write("*CLOAD, OP=NEW\n");
    for (const auto& [node, force] : forces) {
      const auto support = w_.held.find(node);
      const Axes& axes = support == w_.held.end() ? global_axes : support->second.axes;
      const Vec6 own = join(to_local(axes, linear_part(force)), to_local(axes, angular_part(force)));
      for (int dof = 0; dof < 6; ++dof) {
        if (own[dof] != 0) {
          w_.out.write(fmt::format("{}, {}, {}\n", w_.node_ids[node], dof + 1, real_text(own[dof])));
        }
      }
    }
  }

  /// *DLOAD is uniform over a whole element: per length on a beam, per volume on a truss.
  void write_member_loads(std::size_t step, NodalSums& forces) {
    Vec3 gravity{};
    std::map<Index, Vec3> uniform;
    LoadCase uneven;
    for (const auto& [index, factor] : terms_of(model_, step)) {
      const LoadCase& loads = model_.cases[index];
      gravity += factor * loads.gravity;
      for (const DistributedLoad& load : loads.distributed) {
        if (load.span != std::array<double, 2>{0, 1} || load.load != load.end_load) {
          uneven.distributed.push_back(
              {load.member, load.axes, load.span, factor * load.load, factor * load.end_load});
        } else {
          const Axes axes =
              load.axes == LoadAxes::local ? member_frame(model_, load.member).axes : global_axes;
          uniform[load.member] += factor * to_global(axes, load.load);
        }
      }
      for (const PointLoad& load : loads.point) {
        uneven.point.push_back({load.member, load.axes, load.at, factor * load.force});
      }
    }
    w_.out.write("*DLOAD, OP=NEW\n");
    if (gravity != Vec3{}) {
      w_.out.write(
          fmt::format("{}, GRAV, {}, {}", heavy_, real_text(norm(gravity)), real_line(unit(gravity))));
    }
    // CalculiX keeps BX, BY and BZ in spite of OP=NEW, so those of the step before are set to 0.
    const std::map<Index, Vec3> before = std::exchange(on_bars_, {});
    for (const auto& [m, load] : before) {
      uniform.try_emplace(m);
    }
    for (const auto& [m, load] : uniform) {
      const bool bar = model_.members.kind[m] == MemberKind::bar;
      if (load != Vec3{} && bar) {
        on_bars_[m] = load;
      }
      loads_beams_ = loads_beams_ || (load != Vec3{} && !bar);
      for (int k = 0; k < model_.dimension; ++k) {
        if (load[k] != 0 || (before.contains(m) && before.at(m)[k] != 0)) {
          w_.out.write(
              fmt::format("{}, {}{}, {}\n", w_.member_ids[m], bar ? 'B' : 'P', "XYZ"[k],
                          real_text(bar ? load[k] / model_.sections[model_.members.section[m]].A : load[k])));
        }
      }
    }
    if (!uneven.distributed.empty() || !uneven.point.empty()) {
      move_to_nodes(std::move(uneven), forces);
    }
  }

  /// With no node moving, the end forces are the fixed-end forces; the nodes take their opposites.
  void move_to_nodes(LoadCase loads, NodalSums& forces) {
    w_.lost.insert(
        "point, partial and varying member loads, which go to the nodes: displacements and reactions stay "
        "the same, the forces in those members do not");
    if (!at_rest_) {
      at_rest_ = model_;
      at_rest_->combinations.clear();
    }
    at_rest_->cases = {std::move(loads)};
    const std::vector<Vec3> zeros(model_.nodes.size());
    Solution solution;
    solution.cases.push_back({zeros, has_beams(model_) ? zeros : std::vector<Vec3>(), 0});
    const CaseResult result = recover(*at_rest_, solution, 0);
    for (std::size_t m = 0; m < result.end_forces.size(); ++m) {
      const auto& f = result.end_forces[m];
      if (f == std::array<double, 12>{}) {
        continue;
      }
      const Axes axes = member_frame(model_, m).axes;
      for (const int k : {0, 6}) {
        add_nodal(forces, model_.members.nodes[m][k / 6], -1,
                  join(to_global(axes, {f[k], f[k + 1], f[k + 2]}),
                       to_global(axes, {f[k + 3], f[k + 4], f[k + 5]})));
      }
    }
  }

  void write_temperatures(std::size_t step) {
    if (!w_.heating.any) {
      return;
    }
    w_.out.write("*TEMPERATURE, OP=NEW\n");
    if (w_.heating.by_table) {
      w_.out.write(fmt::format("{}, {}.\n", w_.all_nodes, step + 1));
      return;
    }
    const std::vector<double> temperature = nodal_temperatures(model_, step).value_or(std::vector<double>());
    for (std::size_t n = 0; n < temperature.size(); ++n) {
      if (temperature[n] != 0) {
        w_.out.write(fmt::format("{}, {}\n", w_.node_ids[n], real_text(temperature[n])));
      }
    }
  }

  Writing& w_;
  const Model& model_;
  std::string heavy_;  // the set of the members that have a density
  std::optional<Model> at_rest_;
  std::map<Index, Vec3> on_bars_;  // the last step's uniform loads
  bool loads_beams_ = false;
};

}  // namespace

Heating plan_heating(const Model& model) {
  Heating heating;
  for (const LoadCase& loads : model.cases) {
    heating.any = heating.any || !loads.temperature.empty() || !loads.misfit.empty();
    heating.by_table = heating.by_table || !loads.misfit.empty();
  }
  for (std::size_t step = 0; step < result_count(model) && heating.any && !heating.by_table; ++step) {
    heating.by_table = !nodal_temperatures(model, step);
  }
  if (!heating.by_table) {
    return heating;
  }
  // Each step splits the members that have strained alike so far.
  heating.pattern.resize(model.members.size());
  heating.strain.resize(1);
  for (std::size_t step = 0; step < result_count(model); ++step) {
    const std::vector<double> change = summed(model, step, &LoadCase::temperature);
    const std::vector<double> excess = summed(model, step, &LoadCase::misfit);
    std::map<std::pair<Index, double>, Index> split;
    std::vector<std::vector<double>> strains;
    for (std::size_t m = 0; m < change.size(); ++m) {
      const double strain = model.materials[model.members.material[m]].alpha * change[m] +
                            (excess[m] == 0 ? 0 : excess[m] / member_frame(model, m).length);
      const auto [found, added] =
          split.try_emplace({heating.pattern[m], strain}, static_cast<Index>(strains.size()));
      if (added) {
        strains.emplace_back(heating.strain[heating.pattern[m]]).push_back(strain);
      }
      heating.pattern[m] = found->second;
    }
    heating.strain = std::move(strains);
  }
  return heating;
}

void write_steps(Writing& writing) { StepWriter(writing).run(); }

}  // namespace trussengine::io::abaqus
