// The processes that write one file together. All make the same calls in the same order, each with its
// own rows. One process alone is the usual crew.
#pragma once

#include <string>

#include "engine/results/fields.hpp"
#include "engine/runtime/team.hpp"
#include "io/hdf5/source.hpp"

namespace trussengine::io::h5 {

/// What one process holds of a model. For a process alone, both are the whole model.
struct Holding {
  const Model& slab;                   // its slice of each table, as in the file
  const Model& part;                   // some nodes, every member at them, and those members' other nodes
  std::size_t own_members = SIZE_MAX;  // the part's first members, which no other part counts
};

class Crew : public Team {
 public:
  static const Crew& alone();

  /// Whether the file is written through parallel HDF5, which `attach` sets in a file access list.
  [[nodiscard]] virtual bool parallel() const { return false; }
  virtual void attach(std::int64_t /*access*/) const {}

  [[nodiscard]] virtual Slice slice() const { return {}; }
  [[nodiscard]] bool first() const { return slice().index == 0; }
  /// Waits for all, and throws if one has failed.
  virtual void meet() const {}
  [[nodiscard]] virtual std::string text_of_first(const std::string& text) const { return text; }

  /// Where this process's `count` rows lie, if each one's follow those of the one before.
  [[nodiscard]] virtual Rows share(std::size_t count) const { return Rows::all(count); }
  /// From values for the nodes or members of the part, those for the slab's.
  [[nodiscard]] virtual Source for_slab(Location /*location*/, const Source& source) const { return source; }
};

inline const Crew& Crew::alone() {
  static const Crew one;
  return one;
}

}  // namespace trussengine::io::h5
