// The general two-node element: any symmetric positive semidefinite stiffness between two nodes.
//
// Its six natural deformations are those of a beam, in the same order and with the same signs. Picture
// a rigid arm from each node to the point halfway between them: the deformations are the shift and the
// turn of the second arm against the first at that point, in the element's axes. Those axes need not
// follow the chord, and the nodes may coincide.
#pragma once

#include "engine/element/stiffness.hpp"

namespace trussengine {

/// Where an entry lies in a lower triangle that is packed by rows.
constexpr std::size_t packed_at(std::size_t row, std::size_t column) { return row * (row + 1) / 2 + column; }

struct General {
  static constexpr int stride = 6;
  std::array<Index, 2> nodes;
  Vec3 x;
  Vec3 y;
  Vec3 chord;                                     // from the first node to the second, in global axes
  double length;                                  // positive: what makes its turns comparable to its shifts
  std::array<double, packed_at(6, 0)> stiffness;  // rows and columns in the order of Natural

  [[nodiscard]] double entry(std::size_t row, std::size_t column) const {
    return stiffness[row > column ? packed_at(row, column) : packed_at(column, row)];
  }
};

template <class T>
std::array<T, 6> as_array(const Natural<T>& n) {
  return {n.axial, n.torsion, n.sway_y, n.bend_y, n.sway_z, n.bend_z};
}
template <class T>
Natural<T> as_natural(const std::array<T, 6>& a) {
  return {a[0], a[1], a[2], a[3], a[4], a[5]};
}

inline double axial_stiffness(const General& element) { return element.stiffness[0]; }

template <class T>
Natural<T> deformation(const General& element, const T* first, const T* second) {
  std::array<T, 3> shift;
  std::array<T, 3> turn;
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const int a = (k + 1) % 3;
    const int b = (k + 2) % 3;
    shift[k] = (second[k] - first[k]) - 0.5 * (element.chord[b] * (second[3 + a] + first[3 + a]) -
                                               element.chord[a] * (second[3 + b] + first[3 + b]));
    turn[k] = second[3 + k] - first[3 + k];
  }
  const auto part = [](const Vec3& axis, const std::array<T, 3>& v) { return along(axis, v[0], v[1], v[2]); };
  const Vec3 z = z_axis(element);
  return {part(element.x, shift), part(element.x, turn), part(element.y, shift),
          part(z, turn),          part(z, shift),        -part(element.y, turn)};
}

template <class T>
Natural<T> natural_force(const General& element, const Natural<T>& deformation) {
  const std::array<T, 6> d = as_array(deformation);
  std::array<T, 6> force{};
#pragma GCC unroll 6
  for (std::size_t r = 0; r < 6; ++r) {
#pragma GCC unroll 6
    for (std::size_t c = 0; c < 6; ++c) {
      force[r] += element.entry(r, c) * d[c];
    }
  }
  return as_natural(force);
}

template <class T>
void add_end_forces(const General& element, const Natural<T>& f, T* first, T* second) {
  const Vec3 z = z_axis(element);
  std::array<T, 3> force;
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    force[k] = element.x[k] * f.axial + element.y[k] * f.sway_y + z[k] * f.sway_z;
  }
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const int a = (k + 1) % 3;
    const int b = (k + 2) % 3;
    const T opposed = element.x[k] * f.torsion - element.y[k] * f.bend_z + z[k] * f.bend_y;
    const T shared = 0.5 * (element.chord[b] * force[a] - element.chord[a] * force[b]);
    first[k] -= force[k];
    second[k] += force[k];
    first[3 + k] += shared - opposed;
    second[3 + k] += shared + opposed;
  }
}

/// As a length. What the element does not resist does not count.
double deformation_size(const General& element, const Natural<double>& deformation);

/// Resists the same deformations, each with a stiffness of about 1 once its turns are multiplied by `length`.
General equalised(General element, double length);

}  // namespace trussengine
