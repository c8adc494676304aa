#include "engine/solver/cholesky/front_stacks.hpp"

namespace trussengine {

FrontStacks::FrontStacks(const Fronts& fronts, const Subtrees& subtrees)
    : fronts_(fronts), places_(fronts.list.size()) {
  for (std::size_t k = places_.size(); k-- > 0;) {
    const Index parent = fronts.list[k].parent;
    places_[k].odd = parent >= 0 && !places_[parent].odd;
  }
  Depths depths{};
  for (const Range subtree : subtrees.list) {
    places_[subtree.end - 1].ends_subtree = true;
    for (Index front = subtree.begin; front < subtree.end; ++front) {
      subtree_size_ = std::max(subtree_size_, push(front, depths));
    }
  }
  for (const Index front : subtrees.trunk) {
    trunk_size_ = std::max(trunk_size_, push(front, depths));
  }
}

Offset FrontStacks::stacked_size(Index front) const {
  return ends_subtree(front) ? 0 : update_size(fronts_.list[front]);
}

Offset FrontStacks::push(Index front, Depths& depths) {
  Place& place = places_[front];
  const int side = place.odd ? 1 : 0;
  place.depth = depths[side];
  depths[side] += stacked_size(front);
  const Offset needed = depths[0] + depths[1] + panel_size(fronts_.list[front]);
  for (Index child = fronts_.list[front].first_child; child >= 0; child = fronts_.list[child].next_sibling) {
    depths[1 - side] -= stacked_size(child);
  }
  return needed;
}

double* FrontStacks::update(Index front, Buffer<double>& stacks) const {
  const Place& place = places_[front];
  return stacks.data() + (place.odd ? std::ssize(stacks) - place.depth - stacked_size(front) : place.depth);
}

double* FrontStacks::panel(Index front, Buffer<double>& stacks) const {
  return update(front, stacks) +
         (places_[front].odd ? -panel_size(fronts_.list[front]) : stacked_size(front));
}

}  // namespace trussengine
