// The slides' correction, for the finest level's scaled unknowns.
#pragma once

#include "engine/runtime/vectorised.hpp"
#include "engine/solver/multigrid/level.hpp"
#include "engine/solver/multigrid/slides.hpp"

namespace trussengine::multigrid {

template <class Real, int Size>
class ScaledSlides {
 public:
  using Values = NodePair<Real, Size>;

  /// The geometry is the finest level's, before that is coarsened.
  template <class Wide>
  ScaledSlides(Slides slides, const Geometry<Wide, Size>& geometry)
      : slides_(std::move(slides)), shifts_(geometry.points.size()) {
    parallel_for(geometry.points.size(), [&](std::size_t node) {
      for (int k = 0; k < 3 * Size; ++k) {
        shifts_[node][k] = static_cast<Real>(geometry.rigid[node][k % Size * modes + k / Size]);
      }
    });
  }

  [[nodiscard]] std::size_t bytes() const { return slides_.bytes() + shifts_.bytes(); }

  /// `rest` is minus the residual.
  void correct(const Buffer<Values>& rest, Buffer<Values>& x) {
    vectorised_for(x.size(), [&](std::size_t node) {
      const NodePair<Real, 3> f = block_product<3, Size>(shifts_[node], rest[node]);
      slides_.load(node, {Pair{f[0][0], f[1][0]}, Pair{f[0][1], f[1][1]}, Pair{f[0][2], f[1][2]}});
    });
    slides_.solve();
    vectorised_for(x.size(), [&](std::size_t node) {
      const Slides::Triple shift = slides_.shift(node);
      NodePair<Real, 3> narrow{};
      unrolled<3>([&](int k) {
        unrolled<2>([&](int lane) { narrow[lane][k] = static_cast<Real>(shift[k][lane]); });
      });
      const Values step = transposed_product<3, Size>(shifts_[node], narrow);
      unrolled<2>([&](int lane) { x[node][lane] -= step[lane] * used_lanes<Real, Size>(); });
    });
  }

 private:
  Slides slides_;
  Blocks<Real, 3, Size> shifts_;  // a row for each unit translation: the scaled unknowns that make it
};

}  // namespace trussengine::multigrid
