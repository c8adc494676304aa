// Where the fronts live while they are worked on, fixed beforehand so that the peak is known.
//
// An update waits on a stack for its parent. Two stacks grow towards each other in one array, and
// generations take them in turn, so that a front is made beside its children and nothing is moved.
// The panel of its pivots' columns lies on top of its update until it is stored. Each thread has such an
// array for its subtrees and the trunk has one; the update that a subtree ends with has memory of its own.
#pragma once

#include "engine/solver/cholesky/subtrees.hpp"

namespace trussengine {

inline Tiles panel_tiles(const Front& front, double* values) { return {values, {0, front.border_row()}}; }
inline Tiles update_tiles(const Front& front, double* values) {
  return {values, {front.border_row(), front.height()}};
}
inline Offset panel_size(const Front& front) { return panel_tiles(front, nullptr).size(front.height()); }
inline Offset update_size(const Front& front) { return update_tiles(front, nullptr).size(front.height()); }

class FrontStacks {
 public:
  FrontStacks(const Fronts& fronts, const Subtrees& subtrees);

  /// In numbers.
  [[nodiscard]] Offset subtree_size() const { return subtree_size_; }
  [[nodiscard]] Offset trunk_size() const { return trunk_size_; }

  [[nodiscard]] bool ends_subtree(Index front) const { return places_[front].ends_subtree; }
  [[nodiscard]] double* update(Index front, Buffer<double>& stacks) const;
  [[nodiscard]] double* panel(Index front, Buffer<double>& stacks) const;

 private:
  struct Place {
    Offset depth = 0;  // in its stack
    bool odd = false;
    bool ends_subtree = false;
  };
  using Depths = std::array<Offset, 2>;

  [[nodiscard]] Offset stacked_size(Index front) const;
  /// Returns the array that this front needs.
  Offset push(Index front, Depths& depths);

  const Fronts& fronts_;
  std::vector<Place> places_;
  Offset subtree_size_ = 0;
  Offset trunk_size_ = 0;
};

}  // namespace trussengine
