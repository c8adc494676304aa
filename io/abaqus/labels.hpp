// The numbers and sets of nodes, or of elements. Each instance numbers its own, so both are looked
// up in a scope: an index into Outline::scopes.
#pragma once

#include <unordered_map>

#include "engine/model/id_lookup.hpp"
#include "io/abaqus/outline.hpp"

namespace trussengine::io::abaqus {

class Labels {
 public:
  struct Set : NamedSet {
    bool tidy = true;      // sorted, each row once
    bool repeats = false;  // the deck listed a row twice
  };

  /// `noun` is "node" or "element".
  Labels(Deck& deck, const Outline& outline, std::string_view noun);

  /// Scopes must be filled one after another.
  Index add(std::size_t scope, Id id, DeckLine at);
  /// The set that a card adds to.
  Set& define(std::size_t scope, std::string_view name);
  /// Reads the data lines of *NSET or *ELSET.
  void read_set(std::size_t scope, const Card& card, Set& set);
  void extend(Set& set, std::span<const Index> rows, DeckLine at);

  /// The row of "12" or "Leg-1.12".
  Index row(std::size_t scope, std::string_view field, DeckLine at);
  /// The rows of such a number, or of a set. They are valid until the next call.
  const Set& select(std::size_t scope, std::string_view field, DeckLine at);
  /// Likewise for the first field of a data line, where a number is never a set's name.
  const Set& target(std::size_t scope, std::string_view field, DeckLine at);
  /// The scope that a card's INSTANCE names, or else `scope`.
  std::size_t scope_of(const Card& card, std::size_t scope);

  [[nodiscard]] std::size_t size() const { return ids_.size(); }
  [[nodiscard]] DeckLine line(Index row) const { return lines_[row]; }
  /// "node 12" or "node Leg-1.12"
  [[nodiscard]] std::string describe(Index row) const;
  /// The deck's numbers; where instances share some, raised by a power of ten for each instance.
  std::vector<Id> distinct_ids();
  /// Leaves the sets empty.
  std::vector<NamedSet> take_sets();

 private:
  struct Scope {
    std::string prefix;  // "Leg-1."
    IdLookup rows;
    Index first = 0;
  };
  static constexpr Index not_a_number = -2;

  [[nodiscard]] Index find(std::size_t scope, std::string_view field) const;
  void generate(std::size_t scope, const Fields& fields, Set& set);
  void tidy(Set& set, DeckLine at);

  Deck& deck_;
  std::string_view noun_;
  std::vector<Scope> scopes_;
  std::unordered_map<std::string, std::size_t> instances_;
  std::vector<Id> ids_;
  std::vector<DeckLine> lines_;
  std::deque<Set> sets_;
  std::unordered_map<std::string, Set*> named_;
  Set single_;
};

/// The least power of ten above every id.
Id power_of_ten_above(std::span<const Id> ids);

}  // namespace trussengine::io::abaqus
