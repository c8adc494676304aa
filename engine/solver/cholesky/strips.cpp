#include "engine/solver/cholesky/strips.hpp"

#include "engine/runtime/registers.hpp"
#include "engine/runtime/vectorised.hpp"

namespace trussengine {
namespace {

constexpr Index group_size = Strip::width * Strip::rows;
constexpr Index read_ahead = 2048;  // bytes

using Four = double __attribute__((vector_size(32), aligned(8), may_alias));

[[gnu::always_inline]] inline Four& four_at(double& first) { return reinterpret_cast<Four&>(first); }

/// A group of rows of a strip.
struct StripGroup {
  Four first;
  Four second;
  Four third;

  template <class Real>
  [[gnu::always_inline]] explicit StripGroup(const Real* l)
      : first{l[0], l[1], l[2], l[3]}, second{l[4], l[5], l[6], l[7]}, third{l[8], l[9], l[10], l[11]} {}
};

/// For two sides, u and v, which run over the front's rows up to `end`.
template <class Real>
[[gnu::always_inline]] inline void forward_strip(const Real* l, Index column, Index end, double* u,
                                                 double* v) {
  const auto solve = [l](double* x) {
    x[0] *= l[0];
    x[1] = (x[1] - l[1] * x[0]) * l[2];
    x[2] = (x[2] - l[3] * x[0] - l[4] * x[1]) * l[5];
    return std::array{x[0], x[1], x[2]};
  };
  const std::array<double, 3> a = solve(u + column);
  const std::array<double, 3> b = solve(v + column);
  l += Strip::head;
  for (Index row = Strip::first_row(column); row < end; row += Strip::rows, l += group_size) {
    __builtin_prefetch(l + read_ahead / sizeof(Real));
    const StripGroup group(l);
    four_at(u[row]) = four_at(u[row]) - group.first * a[0] - group.second * a[1] - group.third * a[2];
    four_at(v[row]) = four_at(v[row]) - group.first * b[0] - group.second * b[1] - group.third * b[2];
  }
}

/// From the last row up, so that the whole pass reads the factor in one direction.
template <class Real>
[[gnu::always_inline]] inline void back_strip(const Real* l, Index column, Index end, double* u, double* v) {
  const Index first = Strip::first_row(column);
  Four sums[6] = {};
  for (Index row = end - Strip::rows; row >= first; row -= Strip::rows) {
    const Real* values = l + Strip::head + Offset{row - first} * Strip::width;
    __builtin_prefetch(values - read_ahead / sizeof(Real));
    const StripGroup group(values);
    sums[0] += group.first * four_at(u[row]);
    sums[1] += group.second * four_at(u[row]);
    sums[2] += group.third * four_at(u[row]);
    sums[3] += group.first * four_at(v[row]);
    sums[4] += group.second * four_at(v[row]);
    sums[5] += group.third * four_at(v[row]);
  }
#pragma GCC unroll 2
  for (int side = 0; side < 2; ++side) {
    double* x = (side == 0 ? u : v) + column;
    const auto rest = [&](int k) {
      const Four& sum = sums[3 * side + k];
      return x[k] - ((sum[0] + sum[2]) + (sum[1] + sum[3]));
    };
    x[2] = rest(2) * l[5];
    x[1] = (rest(1) - l[4] * x[2]) * l[2];
    x[0] = (rest(0) - l[3] * x[2] - l[1] * x[1]) * l[0];
  }
}

/// Calls visit(strip, column) for each strip, in the order of a pass.
template <bool Forward, class Real, class Visit>
[[gnu::always_inline]] inline void for_strips(const Front& front, const Real* strip, const Visit& visit) {
  if constexpr (Forward) {
    for (Index column = 0; column < front.width; column += Strip::width) {
      visit(strip, column);
      strip += front.strip_size(column);
    }
  } else {
    strip += front.stored_before(front.width);
    for (Index column = round_up(front.width, Strip::width); (column -= Strip::width) >= 0;) {
      strip -= front.strip_size(column);
      visit(strip, column);
    }
  }
}

/// A strip with as many of eight sides as fill a register; `x` points at the first of those.
template <int Lanes>
struct SidesInLanes {
  using Numbers = typename Register<Lanes>::Type;
  double* x;

  [[gnu::always_inline]] Numbers& at(Index row) const {
    return *reinterpret_cast<Numbers*>(x + Offset{8} * row);
  }

  template <class Real>
  [[gnu::always_inline]] void forward(const Real* l, Index column, Index end) const {
    const Numbers a = at(column) *= double{l[0]};
    const Numbers b = at(column + 1) = (at(column + 1) - a * double{l[1]}) * double{l[2]};
    const Numbers c = at(column + 2) = (at(column + 2) - a * double{l[3]} - b * double{l[4]}) * double{l[5]};
    l += Strip::head;
    for (Index row = Strip::first_row(column); row < end; row += Strip::rows, l += group_size) {
      __builtin_prefetch(l + read_ahead / sizeof(Real));
#pragma GCC unroll 4
      for (Index r = 0; r < Strip::rows; ++r) {
        at(row + r) = at(row + r) - a * double{l[r]} - b * double{l[4 + r]} - c * double{l[8 + r]};
      }
    }
  }

  template <class Real>
  [[gnu::always_inline]] void back(const Real* l, Index column, Index end) const {
    const Index first = Strip::first_row(column);
    Numbers sums[6] = {};  // even and odd rows apart, so that no product waits for the last
    for (Index row = end - Strip::rows; row >= first; row -= Strip::rows) {
      const Real* values = l + Strip::head + Offset{row - first} * Strip::width;
      __builtin_prefetch(values - read_ahead / sizeof(Real));
#pragma GCC unroll 12
      for (Index k = 0; k < group_size; ++k) {
        sums[k % 6] += at(row + k / 3) * double{values[k % 3 * Strip::rows + k / 3]};
      }
    }
    const Numbers c = at(column + 2) = (at(column + 2) - (sums[2] + sums[5])) * double{l[5]};
    const Numbers b = at(column + 1) =
        (at(column + 1) - (sums[1] + sums[4]) - c * double{l[4]}) * double{l[2]};
    at(column) = (at(column) - (sums[0] + sums[3]) - c * double{l[3]} - b * double{l[1]}) * double{l[0]};
  }
};

template <bool Forward, class Real>
struct EightSides {
  const Front& front;
  const Real* strips;
  double* x;

  template <int Lanes>
  [[gnu::always_inline]] void run() const {
    const Index end = front.stored_height();
    for_strips<Forward>(
        front, strips, [&](const Real* strip, Index column) __attribute__((always_inline)) {
          for (int side = 0; side < 8; side += Lanes) {
            const SidesInLanes<Lanes> sides{x + side};
            Forward ? sides.forward(strip, column, end) : sides.back(strip, column, end);
          }
        });
  }
};

template <bool Forward, int Sides, class Real>
void substitute_front(const Front& front, const Real* strips, double* x) {
  if constexpr (Sides == 8) {
    with_widest_vectors(EightSides<Forward, Real>{front, strips, x});
  } else {
    vectorised([&, end = front.stored_height(), second = x + front.height()] {
      for_strips<Forward>(
          front, strips, [&](const Real* strip, Index column) __attribute__((always_inline)) {
            Forward ? forward_strip(strip, column, end, x, second)
                    : back_strip(strip, column, end, x, second);
          });
    });
  }
}

}  // namespace

template <int Sides, class Real>
void substitute_forward(const Front& front, const Real* strips, double* x) {
  substitute_front<true, Sides>(front, strips, x);
}

template <int Sides, class Real>
void substitute_back(const Front& front, const Real* strips, double* x) {
  substitute_front<false, Sides>(front, strips, x);
}

template void substitute_forward<2>(const Front&, const float*, double*);
template void substitute_forward<2>(const Front&, const double*, double*);
template void substitute_forward<8>(const Front&, const float*, double*);
template void substitute_forward<8>(const Front&, const double*, double*);
template void substitute_back<2>(const Front&, const float*, double*);
template void substitute_back<2>(const Front&, const double*, double*);
template void substitute_back<8>(const Front&, const float*, double*);
template void substitute_back<8>(const Front&, const double*, double*);

}  // namespace trussengine
