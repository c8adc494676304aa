// The bulk data section: which cards are read, which are passed over and which are refused.
#include <fmt/core.h>

#include <algorithm>

#include "io/nastran/deck.hpp"
#include "io/nastran/entries.hpp"
#include "io/text/scan.hpp"

namespace trussengine::io::nastran {
namespace {

struct CardKind {
  std::string_view name;
  void (*read)(const Card&, Deck&);
  std::size_t most_fields;
};

constexpr std::size_t any_number = SIZE_MAX;

// The cards that come by the million stand first.
constexpr std::array<CardKind, 35> card_kinds{{
    {"GRID", read_grid, 8},
    {"CROD", read_rod, 4},
    {"CBAR", read_bar, 16},
    {"CBEAM", read_bar, 18},
    {"CONROD", read_conrod, 8},
    {"FORCE", read_force, 7},
    {"MOMENT", read_force, 7},
    {"PLOAD1", read_span_load, 8},
    {"GRDSET", read_grid, 8},
    {"CORD2R", read_frame, 11},
    {"CORD2C", read_frame, 11},
    {"CORD2S", read_frame, 11},
    {"BAROR", read_bar, 8},
    {"BEAMOR", read_bar, 8},
    {"CONM2", read_mass, 14},
    {"CELAS2", read_spring, 8},
    {"PROD", read_prod, 6},
    {"PBAR", read_pbar, 20},
    {"PBEAM", read_pbeam, any_number},
    {"PBARL", read_library_property, any_number},
    {"PBEAML", read_library_property, any_number},
    {"MAT1", read_material, 12},
    {"SPC", read_spc, 7},
    {"SPCD", read_spc, 7},
    {"SPC1", read_spc1, any_number},
    {"SPCADD", read_spcadd, any_number},
    {"GRAV", read_gravity, 7},
    {"LOAD", read_load_sum, any_number},
    {"TEMP", read_pairs, 7},
    {"DEFORM", read_pairs, 7},
    {"TEMPD", read_tempd, 8},
    {"TEMPRB", read_temprb, any_number},
    {"PARAM", read_parameter, 8},
    {"DEBUG", nullptr, 8},
    {"PLOTEL", nullptr, 8},
}};

// These cannot bear on a static answer, or only through a card or command that is refused.
constexpr std::string_view idle_cards =
    " EIGR EIGRL EIGB EIGC SEQGP NLPARM TSTEP FREQ FREQ1 FREQ2 DLOAD RLOAD1 RLOAD2 TLOAD1 TLOAD2 DAREA "
    "TABLED1 TABDMP1 MPC MPCADD PSHELL PSOLID PCOMP PSHEAR PELAS PBUSH PDAMP PMASS PTUBE MAT2 MAT4 MAT8 MAT9 "
    "SET1 USET USET1 CBARAO ASET ASET1 OMIT OMIT1 DESVAR DRESP1 DCONSTR DOPTPRM ECHOON ECHOOFF ";
constexpr std::string_view other_loads =
    " FORCE1 FORCE2 MOMENT1 MOMENT2 PLOAD PLOAD2 PLOAD4 RFORCE ACCEL ACCEL1 SLOAD ";

const CardKind* kind_of(std::string_view name) {
  const auto* kind = std::find_if(card_kinds.begin(), card_kinds.end(),
                                  [&](const CardKind& known) { return known.name == name; });
  return kind == card_kinds.end() ? nullptr : kind;
}

std::string why_refused(const std::string& name) {
  if (listed(" RBE1 RBE2 RBE3 RBAR RBAR1 RROD RTRPLT RSPLINE RJOINT ", name)) {
    return "rigid elements are not supported";
  }
  for (const std::string_view start : {"CQUAD", "CTRIA", "CSHEAR", "CHEXA", "CPENTA", "CTETRA", "CPYRAM"}) {
    if (name.starts_with(start)) {
      return "shells and solids are not supported";
    }
  }
  if (name.starts_with('=')) {
    return "cards made by replication are not supported";
  }
  if (name.find(' ') != std::string::npos) {
    return "fields must be 8 or 16 columns wide, or parted by commas";
  }
  return "this card is not supported";
}

/// False for a card that is not supported.
bool read_card(const Card& card, Deck& deck) {
  if (const CardKind* kind = kind_of(card.name)) {
    if (card.size() > kind->most_fields) {
      throw Refusal(fmt::format("\"{}\" stands after the card's last field", excerpt(card.fields.back())));
    }
    if (kind->read != nullptr) {
      kind->read(card, deck);
    }
  } else if (listed(other_loads, card.name)) {
    deck.loads[card.id(0, "SID")].unsupported.emplace(card.name, card.line);
  } else if (listed(idle_cards, card.name)) {
    if (card.name == "MPC" && !deck.first_mpc) {
      deck.first_mpc = card.line;
    }
    for (std::size_t k = 8; k < card.size(); k += 8) {
      if (kind_of(card.word(k)) != nullptr) {
        throw Refusal(fmt::format("an indented {} follows it as if it were a continuation", card.word(k)));
      }
    }
  } else {
    return card.name == "BEGIN BU" && card.word(0) == "LK";
  }
  return true;
}

/// ENDDATA ends the whole deck even from within an included file, which is seldom meant.
void check_end(Source& source, DeckLine end) {
  while (const auto text = end.file == 0 ? std::nullopt : source.peek()) {
    if (source.line().file != end.file && ascii_upper(first_word(*text)) != "ENDDATA") {
      source.warn(end, fmt::format("ENDDATA ends the deck, so nothing is read from {} on",
                                   source.place(source.line())));
      return;
    }
    source.take();
  }
}

}  // namespace

bool is_bulk_card(std::string_view name) { return kind_of(name) != nullptr || listed(idle_cards, name); }

void read_bulk(Source& source, Deck& deck) {
  // Each unsupported name is listed once, so that a thousand shells hide no other fault.
  std::set<std::string> refused;
  CardReader reader(source);
  while (!source.faults().full()) {
    const Card* card = reader.next();
    if (card == nullptr) {
      if (deck.needs_end) {
        source.warn({}, "there is no ENDDATA: the file may have been cut short");
      }
      return;
    }
    if (card->is_end()) {
      check_end(source, card->line);
      return;
    }
    try {
      if (!read_card(*card, deck) && refused.insert(card->name).second) {
        throw Refusal(why_refused(card->name));
      }
    } catch (const Refusal& refusal) {
      source.fault(card->line, fmt::format("{}: {}", card->title(), refusal.what()));
    }
  }
}

}  // namespace trussengine::io::nastran
