// Substitution with one front's strips of L, in place on a vector over the front's rows.
#pragma once

#include "engine/solver/cholesky/fronts.hpp"

namespace trussengine {

/// Two sides lie one after the other, so that a vector register takes several rows. Eight lie row by row.
template <int Sides>
struct SidesLayout {
  static constexpr std::size_t row_step = Sides == 2 ? 1 : Sides;
  static constexpr std::size_t side_step(Index height) { return Sides == 2 ? height : 1; }
};

/// `Sides` is 2 or 8. `x` is aligned to a cache line, and its padding rows are zero.
template <int Sides, class Real>
void substitute_forward(const Front& front, const Real* strips, double* x);
template <int Sides, class Real>
void substitute_back(const Front& front, const Real* strips, double* x);

}  // namespace trussengine
