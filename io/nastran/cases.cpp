// Subcases as load cases, and SUBCOM as combinations.
#include <fmt/core.h>

#include <algorithm>

#include "engine/model/warnings.hpp"
#include "io/nastran/analysis.hpp"

namespace trussengine::io::nastran {
namespace {

/// The sets that no LOAD or SPCADD takes up.
template <class Set>
std::vector<Id> outermost_sets(const std::map<Id, Set>& sets) {
  std::set<Id> inner;
  for (const auto& [id, set] : sets) {
    for (const Entry& part : set.parts) {
      inner.insert(part.target);
    }
  }
  std::vector<Id> ids;
  for (const auto& [id, set] : sets) {
    if (!inner.contains(id)) {
      ids.push_back(id);
    }
  }
  return ids;
}

/// A subcase's own LABEL if no other has it, else "subcase 3".
std::vector<std::string> subcase_names(const std::vector<Subcase>& subcases) {
  std::map<std::string, int> uses;
  std::vector<std::string> names;
  for (const Subcase& subcase : subcases) {
    names.push_back(fmt::format("subcase {}", subcase.id));
    uses[names.back()] += subcase.label == names.back() ? 0 : 1;
    ++uses[subcase.label];
  }
  for (std::size_t k = 0; k < names.size(); ++k) {
    names[k] = !subcases[k].label.empty() && uses[subcases[k].label] == 1 ? subcases[k].label : names[k];
  }
  return names;
}

/// The factors apply to the last subcases before the SUBCOM, in order.
Combination combination_of(const Reading& reading, const Subcase& subcom, const std::string& name) {
  const std::vector<LoadCase>& cases = reading.model.cases;
  const auto refuse = [&](std::string_view why) {
    reading.source.fault(subcom.line, fmt::format("SUBCOM {}: {}", subcom.id, why));
  };
  Combination combination{name, {}};
  if (subcom.factors.empty() || subcom.factors.size() > cases.size()) {
    refuse(fmt::format("its SUBSEQ has {} factors for {} subcases", subcom.factors.size(), cases.size()));
    return combination;
  }
  bool strained = subcom.temperature.set != 0 || subcom.deformation.set != 0;
  auto row = static_cast<Index>(cases.size() - subcom.factors.size());
  for (const double factor : subcom.factors) {
    strained = strained || (factor != 0 && !(cases[row].temperature.empty() && cases[row].misfit.empty()));
    combination.terms.push_back({row++, factor});
  }
  // Nastran would take the free strains from the SUBCOM's own sets, not from the sum.
  if (strained) {
    refuse("combining temperatures or DEFORM is not supported");
  }
  return combination;
}

void require_same_supports(const Reading& reading, const Subcase& subcase,
                           const std::vector<std::uint8_t>& first, const std::vector<std::uint8_t>& fixed) {
  const auto node = std::mismatch(first.begin(), first.end(), fixed.begin()).first - first.begin();
  if (node < std::ssize(first)) {
    reading.source.fault(subcase.line,
                         fmt::format("SUBCASE {}: supports (SPC) that differ between subcases are not "
                                     "supported; they differ at grid {}",
                                     subcase.id, reading.model.nodes.id[node]));
  }
}

template <class Set>
void warn_of_unselected(const Reading& reading, const std::map<Id, Set>& sets, std::string_view kind,
                        std::initializer_list<Choice Subcase::*> choices) {
  std::set<Id> used;
  for (const Subcase& subcase : reading.deck.subcases) {
    for (const auto choice : choices) {
      const auto found = sets.find((subcase.*choice).set);
      if (found == sets.end() || !used.insert(found->first).second) {
        continue;
      }
      if constexpr (requires { found->second.parts; }) {
        for (const Entry& part : found->second.parts) {
          used.insert(part.target);
        }
      }
    }
  }
  Tally unused;
  for (const auto& [id, set] : sets) {
    if (!used.contains(id)) {
      unused.add(id);
    }
  }
  if (unused.count > 0) {
    reading.source.warn({}, fmt::format("{}: not applied, since no subcase selects {}", unused.text(kind),
                                        unused.count == 1 ? "it" : "them"));
  }
}

}  // namespace

void supply_subcases(Deck& deck, const Source& source) {
  if (deck.first_mpc) {
    source.faults().fail(source.place(*deck.first_mpc), "MPC: multipoint constraints are not supported");
  }
  const std::vector<Id> constraints = outermost_sets(deck.constraints);
  if (constraints.size() > 1) {
    source.faults().fail({}, fmt::format("the deck has SPC sets {} and {}, but no case control to select one",
                                         constraints[0], constraints[1]));
  }
  Subcase subcase;
  subcase.constraints.set = constraints.empty() ? 0 : constraints[0];
  for (const Id set : outermost_sets(deck.loads)) {
    subcase.id = subcase.load.set = set;
    deck.subcases.push_back(subcase);
  }
  if (deck.subcases.empty()) {
    deck.subcases.push_back(subcase);
  }
  source.warn({},
              "there is no case control, so all constraints apply and each load set is a subcase of its own");
}

void add_cases(const Reading& reading) {
  const Deck& deck = reading.deck;
  const std::vector<std::string> names = subcase_names(deck.subcases);
  Id held_by = deck.subcases[0].constraints.set;
  Constraints constraints = gather_constraints(reading, deck.subcases[0].constraints);
  const std::vector<std::uint8_t> fixed = constraints.fixed;
  add_supports(reading, fixed);

  // A fault in a set would be listed again for each subcase that selects it.
  for (std::size_t k = 0; k < names.size() && reading.source.faults().empty(); ++k) {
    const Subcase& subcase = deck.subcases[k];
    if (subcase.is_combination) {
      reading.model.combinations.push_back(combination_of(reading, subcase, names[k]));
      continue;
    }
    if (subcase.constraints.set != held_by) {
      held_by = subcase.constraints.set;
      constraints = gather_constraints(reading, subcase.constraints);
      require_same_supports(reading, subcase, fixed, constraints.fixed);
    }
    LoadCase& load_case = reading.model.cases.emplace_back();
    load_case.name = names[k];
    load_case.settlements = settlements(reading, constraints, subcase.load);
    add_loads(reading, subcase, load_case);
  }
  warn_of_unselected(reading, deck.loads, "load set", {&Subcase::load});
  warn_of_unselected(reading, deck.constraints, "SPC set", {&Subcase::constraints});
  warn_of_unselected(reading, deck.temperatures, "temperature set",
                     {&Subcase::temperature, &Subcase::initial_temperature});
  warn_of_unselected(reading, deck.deformations, "DEFORM set", {&Subcase::deformation});
}

}  // namespace trussengine::io::nastran
