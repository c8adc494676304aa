// Bars and beams in terms of their natural deformations: those that a rigid motion leaves at zero.
// Forces found this way keep their digits where a product with the 12×12 matrix would cancel.
#pragma once

#include <algorithm>
#include <cmath>
#include <trussengine/model.hpp>

#include "engine/element/axes.hpp"
#include "engine/model/releases.hpp"

namespace trussengine {

using Vec12 = std::array<double, 12>;  // ux..rz at the first node, then at the second

/// One bending plane, with deflection v and slope t. Its deformations are
///   sway = v2 - v1 - L (t1 + t2) / 2   and   bend = t2 - t1,
/// and they give the shear force and the moment at midspan through this symmetric 2×2 matrix.
struct BendingStiffness {
  double sway;
  double mixed;  // 0 unless one end moment is released
  double bend;
};

/// N, T, then the shear and midspan moment of the xy and of the xz plane; or their deformations.
template <class T>
struct Natural {
  T axial;
  T torsion;
  T sway_y;
  T bend_y;
  T sway_z;
  T bend_z;
};

struct Bar {
  static constexpr int stride = 3;
  std::array<Index, 2> nodes;
  Vec3 x;
  double axial;  // EA / L
};

struct Beam {
  static constexpr int stride = 6;
  std::array<Index, 2> nodes;
  Vec3 x;
  Vec3 y;
  double length;
  double axial;
  double torsion;
  BendingStiffness xy;
  BendingStiffness xz;
};

Bar make_bar(const Model& model, std::size_t member);
/// Takes a bar too, as a beam without bending or torsion.
Beam make_beam(const Model& model, std::size_t member, const MemberFrame& frame);

/// EI and 1 / GAs of a member in one plane; the second is 0 for Euler-Bernoulli.
struct Rigidity {
  double bending;
  double shear_flexibility;
};
Rigidity rigidity(const Model& model, std::size_t member, const BendingPlane& plane);

inline double axial_stiffness(const Bar& bar) { return bar.axial; }
inline double axial_stiffness(const Beam& beam) { return beam.axial; }

// In the kernels below T is double, or a short vector that holds several load cases.
// `first` and `second` point at a node's ux..rz, or its forces, in global axes.

template <class T>
T along(const Vec3& axis, const T& a, const T& b, const T& c) {
  return axis[0] * a + axis[1] * b + axis[2] * c;
}

template <class T>
T deformation(const Bar& bar, const T* first, const T* second) {
  return along<T>(bar.x, second[0] - first[0], second[1] - first[1], second[2] - first[2]);
}

template <class Element>
Vec3 z_axis(const Element& element) {
  const Vec3& x = element.x;
  const Vec3& y = element.y;
  return {x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0]};
}

template <class T>
Natural<T> deformation(const Beam& beam, const T* first, const T* second) {
  const Vec3 z = z_axis(beam);
  const auto gap = [&](const Vec3& axis, int k) {
    return along<T>(axis, second[k] - first[k], second[k + 1] - first[k + 1], second[k + 2] - first[k + 2]);
  };
  const auto turn = [&](const Vec3& axis) {
    return (0.5 * beam.length) *
           along<T>(axis, second[3] + first[3], second[4] + first[4], second[5] + first[5]);
  };
  // The slope in the xz plane is minus the rotation about y.
  return {gap(beam.x, 0), gap(beam.x, 3),           gap(beam.y, 0) - turn(z),
          gap(z, 3),      gap(z, 0) + turn(beam.y), -gap(beam.y, 3)};
}

template <class T>
T natural_force(const Bar& bar, const T& elongation) {
  return bar.axial * elongation;
}

template <class T>
Natural<T> natural_force(const Beam& beam, const Natural<T>& d) {
  return {beam.axial * d.axial,
          beam.torsion * d.torsion,
          beam.xy.sway * d.sway_y + beam.xy.mixed * d.bend_y,
          beam.xy.mixed * d.sway_y + beam.xy.bend * d.bend_y,
          beam.xz.sway * d.sway_z + beam.xz.mixed * d.bend_z,
          beam.xz.mixed * d.sway_z + beam.xz.bend * d.bend_z};
}

/// The axial entry of what `deformation` or `natural_force` returns.
template <class T>
T& axial_part(T& value) {
  return value;
}
template <class T>
T& axial_part(Natural<T>& value) {
  return value.axial;
}

/// Force times deformation: twice the strain energy.
template <class T>
T work(const T& force, const T& deformation) {
  return force * deformation;
}
template <class T>
T work(const Natural<T>& f, const Natural<T>& d) {
  return f.axial * d.axial + f.torsion * d.torsion + f.sway_y * d.sway_y + f.bend_y * d.bend_y +
         f.sway_z * d.sway_z + f.bend_z * d.bend_z;
}

inline double deformation_size(const Bar& /*bar*/, double elongation) { return std::abs(elongation); }

/// As a length. What a release frees does not count.
inline double deformation_size(const Beam& beam, const Natural<double>& d) {
  const auto bending = [&](const BendingStiffness& k, double sway, double bend) {
    if (k.mixed != 0) {
      return std::abs(sway + k.mixed / k.sway * bend);
    }
    return std::max(k.sway > 0 ? std::abs(sway) : 0, k.bend > 0 ? beam.length * std::abs(bend) : 0);
  };
  return std::max({beam.axial > 0 ? std::abs(d.axial) : 0,
                   beam.torsion > 0 ? beam.length * std::abs(d.torsion) : 0,
                   bending(beam.xy, d.sway_y, d.bend_y), bending(beam.xz, d.sway_z, d.bend_z)});
}

/// Adds what the two nodes exert on the member.
template <class T>
void add_end_forces(const Bar& bar, const T& force, T* first, T* second) {
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const T pull = bar.x[k] * force;
    first[k] -= pull;
    second[k] += pull;
  }
}

template <class T>
void add_end_forces(const Beam& beam, const Natural<T>& f, T* first, T* second) {
  const Vec3 z = z_axis(beam);
  const T about_y = (0.5 * beam.length) * f.sway_z;
  const T about_z = (-0.5 * beam.length) * f.sway_y;
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const T force = beam.x[k] * f.axial + beam.y[k] * f.sway_y + z[k] * f.sway_z;
    const T opposed = beam.x[k] * f.torsion - beam.y[k] * f.bend_z + z[k] * f.bend_y;
    const T shared = beam.y[k] * about_y + z[k] * about_z;
    first[k] -= force;
    second[k] += force;
    first[3 + k] += shared - opposed;
    second[3 + k] += shared + opposed;
  }
}

/// The same forces in member axes.
Vec12 local_end_forces(const Natural<double>& force, double length);

}  // namespace trussengine
