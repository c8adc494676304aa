#include "io/abaqus/labels.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace trussengine::io::abaqus {

Labels::Labels(Deck& deck, const Outline& outline, std::string_view noun)
    : deck_(deck), noun_(noun), scopes_(outline.scopes.size()) {
  for (std::size_t k = 0; k + 1 < scopes_.size(); ++k) {
    const Card& head = *outline.scopes[k].head;
    const std::string_view name = head.value("NAME");
    scopes_[k].prefix = fmt::format("{}.", name);
    if (name.empty() || !instances_.emplace(name_key(name), k).second) {
      deck.faults().fail(deck.place(head.at), "each *INSTANCE needs a NAME of its own");
    }
  }
}

Index Labels::add(std::size_t scope, Id id, DeckLine at) {
  Scope& own = scopes_[scope];
  const auto row = static_cast<Index>(size());
  if (own.rows.size() == 0) {
    own.first = row;
  }
  if (!own.rows.insert(id, row)) {
    const Index other = own.rows.find(id);
    deck_.refuse(at, fmt::format("{} is already defined on {}", describe(other), deck_.place(lines_[other])));
  }
  ids_.push_back(id);
  lines_.push_back(at);
  return row;
}

Labels::Set& Labels::define(std::size_t scope, std::string_view name) {
  std::string whole = scopes_[scope].prefix + std::string(name);
  Set*& set = named_[name_key(whole)];
  if (set == nullptr) {
    set = &sets_.emplace_back();
    set->name = std::move(whole);
  }
  set->tidy = false;
  return *set;
}

void Labels::extend(Set& set, std::span<const Index> rows, DeckLine at) {
  deck_.spend(at, rows.size());
  set.rows.insert(set.rows.end(), rows.begin(), rows.end());
  set.tidy = false;
}

std::size_t Labels::scope_of(const Card& card, std::size_t scope) {
  if (!card.has("INSTANCE")) {
    return scope;
  }
  const auto found = instances_.find(name_key(card.value("INSTANCE")));
  if (found == instances_.end()) {
    deck_.refuse(card.at, fmt::format("there is no instance \"{}\"", card.value("INSTANCE")));
  }
  return found->second;
}

void Labels::read_set(std::size_t scope, const Card& card, Set& set) {
  scope = scope_of(card, scope);
  const bool ranges = card.has("GENERATE");
  each_line(deck_, card, [&](const Fields& fields) {
    if (ranges) {
      generate(scope, fields, set);
      return;
    }
    for (std::size_t k = 0; k < fields.size(); ++k) {
      if (fields[k].empty()) {
        continue;
      }
      if (const Index row = find(scope, fields[k]); row >= 0) {
        extend(set, {&row, 1}, fields.at());
      } else if (row == IdLookup::missing) {
        deck_.warn_once(fields.at(), "a set lists a number that is not defined; all such are left out");
      } else if (const Set& other = select(scope, fields[k], fields.at()); &other != &set) {
        extend(set, other.rows, fields.at());
        set.repeats = set.repeats || other.repeats;
      }
    }
  });
}

/// A range may hold numbers that are not defined. One that is longer than the scope is not walked.
void Labels::generate(std::size_t scope, const Fields& fields, Set& set) {
  fields.at_most(3);
  const Id first = fields.id(0);
  const Id last = fields.id(1);
  const Id stride = fields[2].empty() ? 1 : fields.id(2);
  if (last < first) {
    deck_.refuse(fields.at(), fmt::format("the range from {} to {} runs backwards", first, last));
  }
  const Scope& own = scopes_[scope];
  const auto defined = static_cast<Id>(own.rows.size());
  const Id count = (last - first) / stride + 1;
  deck_.spend(fields.at(), std::min(count, defined));
  for (Id k = 0; k < std::min(count, defined); ++k) {
    const Id id = count <= defined ? first + k * stride : ids_[own.first + k];
    const Index row = own.rows.find(id);
    if (row != IdLookup::missing && id >= first && id <= last && (id - first) % stride == 0) {
      set.rows.push_back(row);
    }
  }
}

Index Labels::find(std::size_t scope, std::string_view field) const {
  if (const auto id = parse_integer(field)) {
    return scopes_[scope].rows.find(*id);
  }
  const std::string key = name_key(field);
  const std::size_t dot = key.rfind('.');
  if (dot == std::string::npos) {
    return not_a_number;
  }
  const auto instance = instances_.find(key.substr(0, dot));
  const auto id = parse_integer(std::string_view(key).substr(dot + 1));
  return instance != instances_.end() && id ? scopes_[instance->second].rows.find(*id) : not_a_number;
}

Index Labels::row(std::size_t scope, std::string_view field, DeckLine at) {
  const Index found = find(scope, field);
  if (found < 0) {
    deck_.refuse(at, found == not_a_number
                         ? fmt::format("\"{}\" is not the number of a {}", field, noun_)
                         : fmt::format("{} {}{} is not defined", noun_, scopes_[scope].prefix, field));
  }
  return found;
}

const Labels::Set& Labels::select(std::size_t scope, std::string_view field, DeckLine at) {
  const auto found = named_.find(name_key(scopes_[scope].prefix + std::string(field)));
  if (found != named_.end()) {
    tidy(*found->second, at);
    deck_.spend(at, found->second->rows.size());
    return *found->second;
  }
  if (find(scope, field) == not_a_number) {
    deck_.refuse(at, fmt::format("there is no {} set \"{}{}\"", noun_, scopes_[scope].prefix, field));
  }
  single_.rows = {row(scope, field, at)};
  return single_;
}

const Labels::Set& Labels::target(std::size_t scope, std::string_view field, DeckLine at) {
  if (!parse_integer(field)) {
    return select(scope, field, at);
  }
  single_.rows = {row(scope, field, at)};
  return single_;
}

void Labels::tidy(Set& set, DeckLine at) {
  if (!set.tidy) {
    deck_.spend(at, set.rows.size());
    std::sort(set.rows.begin(), set.rows.end());
    const auto end = std::unique(set.rows.begin(), set.rows.end());
    set.repeats = set.repeats || end != set.rows.end();
    set.rows.erase(end, set.rows.end());
    set.tidy = true;
  }
}

std::string Labels::describe(Index row) const {
  const auto own = std::find_if(scopes_.begin(), scopes_.end(),
                                [&](const Scope& scope) { return scope.rows.find(ids_[row]) == row; });
  return fmt::format("{} {}{}", noun_, own->prefix, ids_[row]);
}

std::vector<Id> Labels::distinct_ids() {
  std::vector<Id> ids = ids_;
  IdLookup seen;
  if (scopes_.size() == 1 || std::all_of(ids.begin(), ids.end(), [&](Id id) { return seen.insert(id, 0); })) {
    return ids;
  }
  const Id stride = power_of_ten_above(ids);
  for (std::size_t k = 0; k + 1 < scopes_.size(); ++k) {
    for (Id& id : std::span(ids).subspan(scopes_[k].first, scopes_[k].rows.size())) {
      id += stride * static_cast<Id>(k + 1);
    }
  }
  deck_.warn({},
             fmt::format("instances share {0} numbers, so {0} n of the k-th instance has the id {1} k + n",
                         noun_, stride));
  return ids;
}

std::vector<NamedSet> Labels::take_sets() {
  std::vector<NamedSet> sets;
  for (Set& set : sets_) {
    tidy(set, {});
    sets.push_back({std::move(set.name), std::move(set.rows)});
  }
  return sets;
}

Id power_of_ten_above(std::span<const Id> ids) {
  Id power = 10;
  for (const Id id : ids) {
    while (power <= id) {
      power *= 10;
    }
  }
  return power;
}

}  // namespace trussengine::io::abaqus
