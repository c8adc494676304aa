#include "io/abaqus/outline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace trussengine::io::abaqus {
namespace {

enum class Role {
  structure,  // in a part, an instance or outside both
  set,        // likewise, and in a step
  global,     // outside parts and steps
  material,
  material_option,
  section_option,
  boundary,
  load,
  procedure,
  bracket
};

/// `parameters` lists all that may appear, as NAME or as NAME=ONE|OTHER where only some settings
/// leave the analysis linear and the answer ours to give.
struct Keyword {
  std::string_view key;
  Role role;
  std::string_view parameters{};
  Program only = Program::either;
};

constexpr Keyword keywords[] = {
    {"ELSET", Role::set, "ELSET GENERATE INSTANCE INTERNAL UNSORTED"},
    {"NSET", Role::set, "NSET ELSET GENERATE INSTANCE INTERNAL UNSORTED"},
    {"NODE", Role::structure, "NSET SYSTEM=R"},
    {"ELEMENT", Role::structure, "TYPE ELSET"},
    {"SOLIDSECTION", Role::structure, "ELSET MATERIAL ORIENTATION CONTROLS"},
    {"BEAMSECTION", Role::structure,
     "ELSET MATERIAL SECTION POISSON TEMPERATURE=GRADIENTS|VALUES LUMPED ROTARYINERTIA ORIENTATION OFFSET1 "
     "OFFSET2"},
    {"BEAMGENERALSECTION", Role::structure,
     "ELSET MATERIAL SECTION POISSON DENSITY ZERO LUMPED ROTARYINERTIA ORIENTATION OFFSET1 OFFSET2"},
    {"TRANSVERSESHEARSTIFFNESS", Role::section_option, "", Program::abaqus},
    {"RELEASE", Role::structure, "", Program::abaqus},
    {"SPRING", Role::structure, "ELSET ORIENTATION"},
    {"ORIENTATION", Role::structure, "NAME SYSTEM DEFINITION"},
    {"SYSTEM", Role::structure},
    {"TRANSFORM", Role::structure, "NSET TYPE=R|C|S"},
    {"HEADING", Role::global, "SPARSE"},
    {"INITIALCONDITIONS", Role::global, "TYPE=TEMPERATURE"},
    {"MATERIAL", Role::material, "NAME"},
    {"ELASTIC", Role::material_option, "TYPE=ISO|ISOTROPIC MODULI"},
    {"DENSITY", Role::material_option},
    {"EXPANSION", Role::material_option, "TYPE=ISO|ISOTROPIC ZERO"},
    {"BOUNDARY", Role::boundary, "OP=MOD|NEW TYPE=DISPLACEMENT"},
    {"CLOAD", Role::load, "OP=MOD|NEW FOLLOWER"},
    {"DLOAD", Role::load, "OP=MOD|NEW"},
    {"TEMPERATURE", Role::load, "OP=MOD|NEW"},
    {"STATIC", Role::procedure, "DIRECT SOLVER TIMERESET TOTALTIMEATSTART"},
    {"STEP", Role::bracket,
     "NAME NLGEOM=NO PERTURBATION INC INCF AMPLITUDE=RAMP|STEP UNSYMM SOLVER EXTRAPOLATION CONVERTSDI"},
    {"ENDSTEP", Role::bracket},
    {"LOADCASE", Role::bracket, "NAME", Program::abaqus},
    {"ENDLOADCASE", Role::bracket},
    {"PART", Role::bracket, "NAME", Program::abaqus},
    {"ENDPART", Role::bracket},
    {"ASSEMBLY", Role::bracket, "NAME", Program::abaqus},
    {"ENDASSEMBLY", Role::bracket},
    {"INSTANCE", Role::bracket, "NAME PART", Program::abaqus},
    {"ENDINSTANCE", Role::bracket},
};

/// Output, solver controls, and definitions that act only through something that is refused.
constexpr std::string_view passed_over =
    "OUTPUT NODEOUTPUT ELEMENTOUTPUT ENERGYOUTPUT CONTACTOUTPUT MODALOUTPUT INCREMENTATIONOUTPUT "
    "INTEGRATEDOUTPUT NODEPRINT ELPRINT ENERGYPRINT CONTACTPRINT SECTIONPRINT FACEPRINT MODALPRINT NODEFILE "
    "ELFILE ENERGYFILE CONTACTFILE SECTIONFILE MODALFILE ELEMENTMATRIXOUTPUT MATRIXOUTPUT FILEFORMAT "
    "PREPRINT PRINT MONITOR RESTART SECTIONPOINTS TIMEPOINTS CONTROLS SOLVERCONTROLS SURFACE AMPLITUDE "
    "PHYSICALCONSTANTS CONDUCTIVITY SPECIFICHEAT DAMPING";

/// Linear perturbations, which leave the state of the structure as they found it.
constexpr std::string_view side_procedures =
    "FREQUENCY BUCKLE COMPLEXFREQUENCY MODALDYNAMIC STEADYSTATEDYNAMICS RESPONSESPECTRUM RANDOMRESPONSE "
    "MATRIXGENERATE";

using enum ElementType::Kind;
constexpr ElementType element_types[] = {
    {"T2D2", bar, 2, 2},
    {"T3D2", bar, 3, 2},
    {"B21", timoshenko, 2, 2},
    {"B22", timoshenko, 2, 3, Program::abaqus},
    {"B23", euler, 2, 2, Program::abaqus},
    {"B31", timoshenko, 3, 2},
    {"B31R", timoshenko, 3, 2, Program::calculix},
    {"B32", timoshenko, 3, 3},
    {"B32R", timoshenko, 3, 3, Program::calculix},
    {"B33", euler, 3, 2, Program::abaqus},
    {"SPRING1", spring, 0, 1},
};

bool is_listed(std::string_view word, std::string_view list, char separator = ' ') {
  for (std::size_t begin = 0; begin < list.size();) {
    const std::size_t end = std::min(list.find(separator, begin), list.size());
    if (list.substr(begin, end - begin) == word) {
      return true;
    }
    begin = end + 1;
  }
  return false;
}

const Keyword& keyword_of(Deck& deck, const Card& card) {
  for (const Keyword& keyword : keywords) {
    if (keyword.key == card.key) {
      return keyword;
    }
  }
  deck.refuse(card.at, card.key == "INCLUDE" ? "*INCLUDE takes INPUT= and nothing else"
                                             : fmt::format("{} is not supported", card.typed));
}

/// Abaqus takes any start of a parameter's name that is unambiguous; such names are made whole here.
void check_parameters(Deck& deck, Card& card, const Keyword& keyword) {
  for (Card::Parameter& parameter : card.parameters) {
    std::string_view rule;
    int matches = 0;
    for (std::string_view rest = keyword.parameters; !rest.empty() && !parameter.name.empty();) {
      if (const std::string_view word = take_word(rest); word.starts_with(parameter.name)) {
        rule = word;
        ++matches;
        if (word.substr(0, word.find('=')) == parameter.name) {  // a whole name, though it starts another
          matches = 1;
          break;
        }
      }
    }
    const std::size_t equals = rule.find('=');
    if (matches != 1 || (equals != std::string_view::npos &&
                         !is_listed(squeezed(parameter.value), rule.substr(equals + 1), '|'))) {
      deck.refuse(card.at, fmt::format("{} with {}{}{} is not supported", card.typed, parameter.name,
                                       parameter.value.empty() ? "" : "=", parameter.value));
    }
    const std::string_view name = rule.substr(0, equals);
    parameter.name.clear();
    if (card.has(name)) {
      deck.refuse(card.at, fmt::format("{} has {} twice", card.typed, name));
    }
    parameter.name = name;
  }
}

void mark_program(Deck& deck, const Card& card) {
  const std::string& key = card.key;
  if (key == "ELEMENT") {
    deck.mark(element_type(deck, card).only, card.at);
  } else if (key == "PREPRINT") {
    deck.mark(Program::abaqus, card.at);
  } else if ((key == "STATIC" && card.has("SOLVER")) || card.has("OFFSET1") || card.has("OFFSET2") ||
             ((key == "NODEFILE" || key == "ELFILE") && card.has("OUTPUT")) ||
             (key == "BEAMSECTION" && squeezed(card.value("SECTION")) == "CIRC" &&
              Fields(deck, card, 0, 2).size() == 2)) {
    deck.mark(Program::calculix, card.at);
  }
}

class Outliner {
 public:
  explicit Outliner(Deck& deck) : deck_(deck) {}

  Outline run() {
    for (Card& card : deck_.cards()) {
      deck_.attempt([&] { add(card); });
    }
    if (!open_.empty()) {
      deck_.faults().add(deck_.place(open_.back()->at),
                         fmt::format("{} has no *END: is the file cut short?", open_.back()->typed));
    }
    deck_.faults().throw_if_any();
    for (Block& instance : outline_.scopes) {
      deck_.attempt([&] { add_part(instance); });
    }
    deck_.faults().throw_if_any();
    outline_.scopes.push_back({nullptr, std::move(outside_)});
    return std::move(outline_);
  }

 private:
  [[nodiscard]] std::string_view within() const {
    return open_.empty() ? std::string_view() : open_.back()->key;
  }
  [[nodiscard]] bool in_step() const { return within() == "STEP" || within() == "LOADCASE"; }
  [[nodiscard]] bool in_part() const { return within() == "PART" || within() == "INSTANCE"; }

  void expect(bool right, const Card& card, std::string_view where) {
    if (!right) {
      deck_.refuse(card.at, fmt::format("{} belongs {}", card.typed, where));
    }
  }

  void add(Card& card) {
    if (in_step() && passes_in_step(card)) {
      return;
    }
    if (is_listed(card.key, passed_over) && !(card.key == "RESTART" && card.has("READ"))) {
      mark_program(deck_, card);
      return;
    }
    const Keyword& keyword = keyword_of(deck_, card);
    deck_.attempt([&] {
      check_parameters(deck_, card, keyword);
      deck_.mark(keyword.only, card.at);
      mark_program(deck_, card);
    });
    file(card, keyword.role);
  }

  /// Of a step that is passed over, only the conditions are kept: CalculiX carries them on.
  bool passes_in_step(const Card& card) {
    Step& step = outline_.steps.back();
    if (step.procedure == nullptr && is_listed(card.key, side_procedures)) {
      step.procedure = &card;
    }
    if (step.procedure == nullptr || step.is_static() || card.key == "ENDSTEP" || card.key == "STEP") {
      return false;
    }
    if (card.key.starts_with("CHANGE") || is_listed(card.key, "MODELCHANGE EQUATION MPC")) {
      return false;  // these outlast the step, and are refused
    }
    if (is_listed(card.key, "BOUNDARY CLOAD DLOAD TEMPERATURE")) {
      step.cards.push_back(&card);
    }
    return true;
  }

  void file(Card& card, Role role) {
    const bool model_data = outline_.steps.empty();
    switch (role) {
      case Role::structure:
        expect(model_data, card, "before the first *STEP");
        section_ = card.key.starts_with("BEAM") ? &card : nullptr;
        [[fallthrough]];
      case Role::set:
        (within() == "PART"       ? *part_
         : within() == "INSTANCE" ? outline_.scopes.back().cards
                                  : outside_)
            .push_back(&card);
        break;
      case Role::material:
        material_ = &card;
        outline_.materials.push_back(&card);
        break;
      case Role::material_option:
        expect(material_ != nullptr && model_data, card, "after a *MATERIAL");
        material_->options.push_back(&card);
        break;
      case Role::section_option:
        expect(section_ != nullptr, card, "after a beam section");
        section_->options.push_back(&card);
        break;
      case Role::boundary:
      case Role::global:
        if (role == Role::global || !in_step()) {
          expect(model_data && (!in_part() || card.key == "HEADING"), card,
                 "outside parts, and not between or after steps");
          outside_.push_back(&card);
          break;
        }
        [[fallthrough]];
      case Role::load:
        expect(in_step(), card, "in a step");
        (within() == "STEP" ? outline_.steps.back().cards : outline_.steps.back().load_cases.back().cards)
            .push_back(&card);
        break;
      case Role::procedure:
        expect(within() == "STEP" && outline_.steps.back().procedure == nullptr, card, "once in a step");
        outline_.steps.back().procedure = &card;
        break;
      case Role::bracket:
        card.key.starts_with("END") ? close(card) : open(card);
        break;
    }
  }

  void open(const Card& card) {
    const std::string_view parent = card.key == "INSTANCE"   ? "ASSEMBLY"
                                    : card.key == "LOADCASE" ? "STEP"
                                                             : "";
    if (within() != parent) {
      deck_.faults().fail(deck_.place(card.at),
                          parent.empty() ? fmt::format("{} comes before the *END of {} on {}", card.typed,
                                                       open_.back()->typed, deck_.place(open_.back()->at))
                                         : fmt::format("{} belongs directly in *{}", card.typed, parent));
    }
    open_.push_back(&card);
    if (card.key == "STEP") {
      outline_.steps.emplace_back().head = &card;
    } else if (card.key == "LOADCASE") {
      outline_.steps.back().load_cases.push_back({&card, {}});
      expect(outline_.steps.back().head->has("PERTURBATION"), card, "in a PERTURBATION step");
    } else if (card.key == "INSTANCE") {
      outline_.scopes.push_back({&card, {}});
    } else if (card.key == "PART") {
      const auto [part, added] = parts_.try_emplace(name_key(card.value("NAME")));
      part_ = &part->second;
      if (!added) {
        deck_.refuse(card.at, fmt::format("part \"{}\" is defined twice", card.value("NAME")));
      }
    }
  }

  void close(const Card& card) {
    if (within() != std::string_view(card.key).substr(3)) {
      deck_.refuse(card.at, fmt::format("{} has nothing to end", card.typed));
    }
    const Card& head = *open_.back();
    open_.pop_back();
    section_ = nullptr;
    if (head.key == "STEP" && outline_.steps.back().procedure == nullptr) {
      deck_.refuse(head.at, "the step has no *STATIC");
    }
  }

  void add_part(Block& instance) {
    const Card& head = *instance.head;
    const auto part = parts_.find(name_key(deck_.required(head, "PART")));
    if (part == parts_.end()) {
      deck_.refuse(head.at, fmt::format("there is no part \"{}\"", head.value("PART")));
    }
    for (const Card* card : part->second) {
      deck_.spend(head.at, 10 * (1 + card->data.size()));
    }
    instance.cards.insert(instance.cards.begin(), part->second.begin(), part->second.end());
  }

  Deck& deck_;
  Outline outline_;
  Cards outside_;
  Cards open_;  // brackets that await their *END
  std::map<std::string, Cards> parts_;
  Cards* part_ = nullptr;
  Card* material_ = nullptr;
  Card* section_ = nullptr;
};

}  // namespace

const ElementType& element_type(Deck& deck, const Card& card) {
  std::string name = squeezed(deck.required(card, "TYPE"));
  if (name.ends_with('H')) {  // a hybrid element differs only in how it is solved
    name.pop_back();
  }
  for (const ElementType& type : element_types) {
    if (type.name == name) {
      return type;
    }
  }
  deck.refuse(card.at,
              fmt::format("element type {} is not supported: only two-node trusses, beams and SPRING1 are",
                          card.value("TYPE")));
}

Outline outline_of(Deck& deck) { return Outliner(deck).run(); }

}  // namespace trussengine::io::abaqus
