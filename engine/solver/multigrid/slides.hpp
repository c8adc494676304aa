// The correction along a frame's slides, beside that from the coarse level. It is the sum of two solves.
// One takes each slide alone, with an unknown for each of its slots, and so finds how it stretches. The other
// takes all slides together, with one unknown for each, and so finds how they drag each other along.
#pragma once

#include <memory>

#include "engine/solver/cholesky/cholesky.hpp"
#include "engine/solver/linear_solver.hpp"
#include "engine/solver/multigrid/slide_search.hpp"

namespace trussengine::multigrid {

class Slides {
 public:
  using Triple = std::array<Pair, 3>;  // a force or a shift in global axes, for two systems

  /// It solves with K over `stiffness`.
  Slides(const Structure& structure, double stiffness);

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] std::size_t bytes() const;

  /// Load every node, solve, and then read the shifts. Different nodes may be taken at the same time.
  void load(std::size_t node, const Triple& force) {
    look_ahead(node);
    for (const Slot& slot : slots_[node]) {
      if (slot.place >= 0) {
        values_[slot.place] = along(widened(slot.direction), force[0], force[1], force[2]);
      }
    }
  }
  void solve();
  [[nodiscard]] Triple shift(std::size_t node) const {
    look_ahead(node);
    Triple sum{};
    for (const Slot& slot : slots_[node]) {
      for (std::size_t k = 0; k < 3 && slot.place >= 0; ++k) {
        sum[k] += static_cast<double>(slot.direction[k]) * values_[slot.place];
      }
    }
    return sum;
  }

 private:
  struct Slot {
    Direction direction;
    Index place;  // in `values_`, or -1
  };
  class Builder;

  /// A node's slots lie far apart, each in its own slide.
  void look_ahead(std::size_t node) const {
    for (const Slot& slot : slots_[std::min(node + 8, slots_.size() - 1)]) {
      __builtin_prefetch(&values_[std::max(slot.place, 0)]);
    }
  }
  void solve_alone(std::size_t slide);

  Buffer<std::array<Slot, slots_per_node>> slots_;
  Buffer<Offset> first_;  // by slide: its first place. Its slots follow in the order of elimination
  Buffer<Pair> values_;
  // Each slide's own matrix is L D Lᵀ.
  Graph later_;  // by place, and counted from the slide's first
  Buffer<float> lower_;
  Buffer<double> flexibility_;         // 1 / D
  std::vector<Pair> totals_;           // by slide
  std::vector<std::uint8_t> dragged_;  // by slide: 1 if it takes part in the second solve
  std::unique_ptr<Cholesky> together_;
};

}  // namespace trussengine::multigrid
