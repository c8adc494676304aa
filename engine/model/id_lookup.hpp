// From the ids in a file to rows.
#pragma once

#include <trussengine/model.hpp>
#include <unordered_map>
#include <vector>

namespace trussengine {

/// Files mostly number from 1 with few gaps, so such ids index a flat table; the rest are hashed.
class IdLookup {
 public:
  static constexpr Index missing = -1;

  /// False, and no change, if `id` has a row already.
  bool insert(Id id, Index row);

  /// The row of `id`, or `missing`.
  [[nodiscard]] Index find(Id id) const {
    const auto slot = static_cast<std::size_t>(id);
    if (slot < flat_.size() && flat_[slot] != missing) {
      return flat_[slot];
    }
    const auto found = hashed_.find(id);
    return found == hashed_.end() ? missing : found->second;
  }

  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::vector<Index> flat_;
  std::unordered_map<Id, Index> hashed_;
  std::size_t size_ = 0;
};

}  // namespace trussengine
