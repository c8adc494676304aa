// A member's stiffness as node blocks in global axes, made when needed and never stored.
#pragma once

#include "engine/element/general.hpp"

namespace trussengine {

/// Row-major.
template <int Size>
using Block = std::array<double, static_cast<std::size_t>(Size) * Size>;

/// The forces at end `row` (0 or 1) for unit motions of end `column`.
template <int Size>
Block<Size> stiffness_block(const Bar& bar, int row, int column) {
  Block<Size> block{};
  const double stiffness = row == column ? bar.axial : -bar.axial;
#pragma GCC unroll 3
  for (int r = 0; r < 3; ++r) {
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      block[r * Size + c] = stiffness * (bar.x[r] * bar.x[c]);
    }
  }
  return block;
}

template <int Size>
Block<Size> stiffness_block(const Beam& beam, int row, int column) {
  static_assert(Size == 6);
  const Vec3& x = beam.x;
  const Vec3& y = beam.y;
  const Vec3 z = z_axis(beam);
  // An end's deflection enters the sway, and its slope the bend, with the sign of that end;
  // its slope enters the sway with -L/2.
  const double s = row == 0 ? -1 : 1;
  const double t = column == 0 ? -1 : 1;
  const double h = -0.5 * beam.length;
  const auto force_by_slope = [&](const BendingStiffness& k) { return s * (k.sway * h + k.mixed * t); };
  const auto moment_by_deflection = [&](const BendingStiffness& k) { return t * (k.sway * h + k.mixed * s); };
  const auto moment_by_slope = [&](const BendingStiffness& k) {
    return k.sway * h * h + k.mixed * h * (s + t) + k.bend * s * t;
  };
  Block<6> block;
#pragma GCC unroll 3
  for (int r = 0; r < 3; ++r) {
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      const double xx = x[r] * x[c];
      const double yy = y[r] * y[c];
      const double zz = z[r] * z[c];
      const double yz = y[r] * z[c];
      const double zy = z[r] * y[c];
      block[r * 6 + c] = s * t * (beam.axial * xx + beam.xy.sway * yy + beam.xz.sway * zz);
      block[r * 6 + c + 3] = force_by_slope(beam.xy) * yz - force_by_slope(beam.xz) * zy;
      block[(r + 3) * 6 + c] = moment_by_deflection(beam.xy) * zy - moment_by_deflection(beam.xz) * yz;
      block[(r + 3) * 6 + c + 3] =
          s * t * beam.torsion * xx + moment_by_slope(beam.xy) * zz + moment_by_slope(beam.xz) * yy;
    }
  }
  return block;
}

/// Out of line, which keeps the flattened kernels small.
Block<6> general_block(const General& element, int row, int column);

template <int Size>
Block<Size> stiffness_block(const General& element, int row, int column) {
  static_assert(Size == 6);
  return general_block(element, row, column);
}

}  // namespace trussengine
