// Steps as cases, and the one set of supports that they must share.
#include <fmt/core.h>

#include <algorithm>

#include "engine/model/geometry.hpp"
#include "engine/model/queries.hpp"
#include "io/abaqus/conditions.hpp"

namespace trussengine::io::abaqus {
namespace {

constexpr Difference side_step{"a perturbation, frequency or buckling step",
                               "leaves the loads and supports of other steps as they are", "changes them"};

class StepReader {
 public:
  explicit StepReader(Structure& structure)
      : s_(structure), deck_(structure.deck), reader_(structure), fixed_(structure.nodes.size()) {
    const Members& members = s_.model.members;
    active_.assign(s_.nodes.size(), translation_dofs);
    for (std::size_t m = 0; m < members.size(); ++m) {
      if (members.kind[m] == MemberKind::beam) {
        active_[members.nodes[m][0]] = active_[members.nodes[m][1]] = all_dofs;
      }
    }
  }

  void run() {
    Conditions general;
    reader_.apply(s_.outline.scopes.back().cards, 0, general);
    const std::vector<Step>& steps = s_.outline.steps;
    for (std::size_t k = 0; k < steps.size(); ++k) {
      deck_.attempt([&] { read_step(steps[k], k + 1, general); });
    }
    deck_.faults().throw_if_any();
    if (s_.model.cases.empty()) {
      if (!steps.empty()) {
        deck_.faults().fail(
            deck_.place(steps[0].procedure->at),
            fmt::format("{} is not supported, and the deck has no *STATIC step", steps[0].procedure->typed));
      }
      hold(general, {});
    }
    make_supports();
  }

 private:
  void read_step(const Step& step, std::size_t number, Conditions& general) {
    const Card& head = *step.head;
    const std::string name =
        head.value("NAME").empty() ? fmt::format("Step-{}", number) : std::string(head.value("NAME"));
    if (!step.is_static()) {
      deck_.warn(step.procedure->at, fmt::format("step \"{}\" is not solved: it is {}, not *STATIC", name,
                                                 step.procedure->typed));
      // In CalculiX such a step also sets prescribed motions back to 0.
      const bool moved = std::any_of(general.held.begin(), general.held.end(),
                                     [](const auto& held) { return held.second.value != 0; });
      disturbed_ = disturbed_ || moved || !step.cards.empty() || (head.has("PERTURBATION") && after_general_);
      return;
    }
    const bool perturbation = head.has("PERTURBATION");
    if ((disturbed_ || (perturbation && after_general_)) && deck_.follows_calculix(head.at, side_step)) {
      deck_.refuse(
          head.at,
          "in a CalculiX deck, a PERTURBATION step after a general one is not supported, nor is a "
          "*STATIC step after a perturbation, *FREQUENCY or *BUCKLE step that changes the conditions");
    }
    if (!perturbation) {
      after_general_ = true;
      reader_.apply(step.cards, number, general);
      add_case(name, head.at, general);
      return;
    }
    disturbed_ = disturbed_ || !step.cards.empty();
    read_perturbation(step, name, number, general);
  }

  /// Such a step starts with no loads and its supports at rest, and passes nothing on.
  void read_perturbation(const Step& step, const std::string& name, std::size_t number,
                         const Conditions& general) {
    Conditions own;
    own.held = general.held;
    for (auto& [key, entry] : own.held) {
      entry.value = 0;
    }
    const auto add = [&](const Card& head, const std::string& case_name, const Conditions& conditions) {
      if (!conditions.temperature.empty() && (reader_.starts_warm() || !s_.expansions.empty())) {
        deck_.refuse(head.at,
                     "*TEMPERATURE in a PERTURBATION step is supported only from 0, with a constant alpha");
      }
      add_case(case_name, head.at, conditions);
    };
    reader_.apply(step.cards, number, own);
    if (step.load_cases.empty()) {
      add(*step.head, name, own);
    }
    for (const Block& block : step.load_cases) {
      Conditions conditions = own;
      const bool restates = std::any_of(block.cards.begin(), block.cards.end(), [](const Card* card) {
        return card->key != "BOUNDARY" && squeezed(card->value("OP")) == "NEW";
      });
      if (restates && !(own.forces.empty() && own.line_loads.empty() && own.gravity.empty())) {
        deck_.refuse(block.head->at,
                     "OP=NEW in a *LOAD CASE is not supported where the step has loads of its own");
      }
      reader_.apply(block.cards, number, conditions);
      add(*block.head, std::string(deck_.required(*block.head, "NAME")), conditions);
    }
  }

  void add_case(const std::string& name, DeckLine at, const Conditions& conditions) {
    deck_.spend(at, conditions.size() + s_.nodes.size() / 16);
    hold(conditions, at);
    LoadCase loads = reader_.loads(conditions, at);
    loads.name = name;
    for (const auto& [key, entry] : conditions.held) {
      const auto [node, dof] = key;
      if (entry.value != 0 && s_.used[node]) {
        if (loads.settlements.empty() || loads.settlements.back().node != node) {
          loads.settlements.push_back({node, {}});
        }
        loads.settlements.back().value[dof] = entry.value;
      }
    }
    s_.model.cases.push_back(std::move(loads));
    s_.case_lines.push_back(at);
  }

  /// Takes the first case's supports, and refuses a later case whose supports differ.
  void hold(const Conditions& conditions, DeckLine at) {
    std::vector<std::uint8_t> fixed(s_.nodes.size());
    for (const auto& [key, entry] : conditions.held) {
      if (s_.used[key.first]) {
        fixed[key.first] |= (1U << key.second) & (s_.model.dimension == 2 ? plane_dofs : all_dofs);
      }
    }
    if (s_.model.cases.empty()) {
      fixed_ = std::move(fixed);
      return;
    }
    for (std::size_t node = 0; node < fixed.size(); ++node) {
      for (int dof = 0; dof < 6 && fixed[node] != fixed_[node]; ++dof) {
        if (has_bit((fixed[node] ^ fixed_[node]) & active_[node], dof)) {
          deck_.refuse(
              at, fmt::format("supports that differ between steps are not supported: degree of freedom {} of "
                              "{} is {} here, but not in the step on {}",
                              dof + 1, s_.nodes.describe(static_cast<Index>(node)),
                              has_bit(fixed[node], dof) ? "held" : "free", deck_.place(s_.case_lines[0])));
        }
      }
    }
  }

  void make_supports() {
    std::map<Index, Support> supports;
    for (Index node = 0; node < static_cast<Index>(fixed_.size()); ++node) {
      if (fixed_[node] != 0) {
        const auto own = s_.transforms.find(node);
        supports[node] = {node, fixed_[node], {}, own == s_.transforms.end() ? global_axes : own->second};
      }
    }
    for (const GroundSpring& spring : s_.springs) {
      Support& support =
          supports.try_emplace(spring.node, Support{spring.node, 0, {}, spring.axes}).first->second;
      const auto* axis = std::find_if(support.axes.begin(), support.axes.end(), [&](const Vec3& own) {
        return norm(cross(own, spring.axes[spring.dof % 3])) < 1e-10;
      });
      if (axis == support.axes.end()) {
        deck_.faults().fail(deck_.place(spring.at),
                            fmt::format("a spring that is askew to the other supports of {} is not supported",
                                        s_.nodes.describe(spring.node)));
      }
      support.spring[spring.dof - spring.dof % 3 + (axis - support.axes.begin())] += spring.stiffness;
    }
    for (const auto& [node, support] : supports) {
      s_.model.supports.push_back(support);
    }
  }

  Structure& s_;
  Deck& deck_;
  ConditionReader reader_;
  std::vector<std::uint8_t> active_;  // by node: the degrees of freedom that its elements have
  std::vector<std::uint8_t> fixed_;
  bool after_general_ = false;
  bool disturbed_ = false;  // an earlier step would have changed CalculiX's conditions, but not Abaqus'
};

}  // namespace

void read_steps(Structure& structure) { StepReader(structure).run(); }

}  // namespace trussengine::io::abaqus
