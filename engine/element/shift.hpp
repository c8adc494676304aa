// The stiffness against a shift of one node, without any turn. It tells how stiffly nodes are tied at a
// fraction of the cost of whole blocks.
#pragma once

#include "engine/element/blocks.hpp"
#include "engine/model/geometry.hpp"

namespace trussengine {

/// A symmetric 3×3 matrix in global axes, as a lower triangle packed by rows.
struct ShiftStiffness {
  std::array<double, 6> k;

  /// Adds a spring.
  void add(double stiffness, const Vec3& a) {
    const Vec3 b = stiffness * a;
    *this += {{a[0] * b[0], a[1] * b[0], a[1] * b[1], a[2] * b[0], a[2] * b[1], a[2] * b[2]}};
  }
  void operator+=(const ShiftStiffness& other) {
    std::transform(k.begin(), k.end(), other.k.begin(), k.begin(), std::plus<>());
  }

  [[nodiscard]] double trace() const { return k[0] + k[2] + k[5]; }
  [[nodiscard]] Vec3 times(const Vec3& v) const {
    return {k[0] * v[0] + k[1] * v[1] + k[3] * v[2], k[1] * v[0] + k[2] * v[1] + k[4] * v[2],
            k[3] * v[0] + k[4] * v[1] + k[5] * v[2]};
  }
};

template <class Element>
ShiftStiffness shift_stiffness(const Element& element) {
  const Block<6> block = stiffness_block<6>(element, 0, 0);
  return {{block[0], block[6], block[7], block[12], block[13], block[14]}};
}

/// The force on the second node for a unit tension, when the element deforms by its elongation alone.
template <class Element>
Vec3 pull_of(const Element& element) {
  if constexpr (std::is_same_v<Element, General>) {
    const double axial = element.entry(0, 0);
    return axial > 0 ? element.x + (element.entry(2, 0) / axial) * element.y +
                           (element.entry(4, 0) / axial) * z_axis(element)
                     : element.x;
  } else {
    return element.x;
  }
}

/// The stiffness against sway that is left when the tension is let go: the mean of two planes'.
template <class Element>
double sway_stiffness(const Element& element) {
  if constexpr (std::is_same_v<Element, General>) {
    const Vec3 pull = pull_of(element);
    const double trace = element.entry(0, 0) + element.entry(2, 2) + element.entry(4, 4);
    return std::max(0.0, trace - element.entry(0, 0) * dot(pull, pull)) / 2;
  } else if constexpr (std::is_same_v<Element, Beam>) {
    return (element.xy.sway + element.xz.sway) / 2;
  } else {
    return 0;
  }
}

}  // namespace trussengine
