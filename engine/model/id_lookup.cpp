#include "engine/model/id_lookup.hpp"

namespace trussengine {

bool IdLookup::insert(Id id, Index row) {
  if (find(id) != missing) {
    return false;
  }
  // The flat table may take about the memory that hashing the same ids would.
  const auto slot = static_cast<std::size_t>(id);
  if (slot >= flat_.size() && slot < 1024 + 10 * size_) {
    flat_.resize(slot + 1, missing);
  }
  if (slot < flat_.size()) {
    flat_[slot] = row;
  } else {
    hashed_.emplace(id, row);
  }
  ++size_;
  return true;
}

}  // namespace trussengine
