#include "engine/reduce/series.hpp"

#include "engine/element/blocks.hpp"

namespace trussengine {
namespace {

using Symmetric6 = std::array<Vec6, 6>;

/// A force and a moment, in the order and with the signs of Natural.
Vec6 natural_order(const Vec3& force, const Vec3& moment) {
  return {force[0], moment[0], force[1], moment[2], force[2], -moment[1]};
}

double product(const Vec6& a, const Vec6& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// The chain's element without its stiffness. Along the chord, a straight chain's great axial stiffness
/// stays apart from its bending. In a plane model y stays in the plane.
General chain_frame(const Structure& structure, const Branches& branches, const Chain& chain) {
  const Beam& closer = structure.beams.elements[chain.closer];
  const Vec3 chord = structure.coordinates[chain.joints[1]] - structure.coordinates[chain.joints[0]];
  General element{chain.joints, closer.x, closer.y, chord, closer.length, {}};
  for (Index k = chain.bounds[0]; k < chain.bounds[2]; ++k) {
    element.length += structure.beams.elements[branches.steps[k].beam].length;
  }
  if (norm(chord) > 1e-6 * element.length) {
    const Axes axes = axes_from(chord, std::abs(dot(unit(chord), closer.y)) < 0.8 ? closer.y : closer.x);
    element.x = axes[0];
    element.y = axes[1];
  }
  return element;
}

/// A beam's axes and midpoint in the axes of a chain's element, from the middle of its chord.
struct Placement {
  Axes axes;
  Vec3 middle;

  Placement(const Structure& structure, const General& element, const Beam& beam) {
    const Axes frame{element.x, element.y, z_axis(element)};
    const Vec3 x = to_local(frame, beam.x);
    const Vec3 y = to_local(frame, beam.y);
    axes = {x, y, cross(x, y)};
    const Vec3 start = structure.coordinates[beam.nodes[0]] - structure.coordinates[element.nodes[0]];
    middle = to_local(frame, start - 0.5 * element.chord) + 0.5 * beam.length * x;
  }
};

/// F += b bᵀ / k for each of the beam's stiffnesses k, where b gives its force from the chain's forces.
/// Only the lower triangle is kept.
void add_flexibility(const Beam& beam, const Placement& place, Symmetric6& flexibility) {
  const auto add = [&](const Vec6& b, double stiffness) {
    const double inverse = stiffness > 0 ? 1 / stiffness : 0;  // 0 out of a model's plane
#pragma GCC unroll 6
    for (std::size_t r = 0; r < 6; ++r) {
#pragma GCC unroll 6
      for (std::size_t c = 0; c <= r; ++c) {
        flexibility[r][c] += inverse * b[r] * b[c];
      }
    }
  };
  const Vec3 against_force{beam.axial, beam.xy.sway, beam.xz.sway};
  const Vec3 against_moment{beam.torsion, beam.xz.bend, beam.xy.bend};
  for (std::size_t k = 0; k < 3; ++k) {
    add(natural_order(place.axes[k], {}), against_force[k]);
    add(natural_order(cross(place.middle, place.axes[k]), place.axes[k]), against_moment[k]);
  }
}

/// The columns B of the forces that a chain can carry, and the closer's own flexibility C under each.
struct Carried {
  std::size_t count = 0;
  std::array<Vec6, 6> forces{};
  Vec6 flexibility{};
};

Carried all_forces(const DofMap& dofs) {
  constexpr unsigned in_plane = 0b001'101;  // axial, sway_y and bend_y
  Carried carried;
  for (int k = 0; k < 6; ++k) {
    if (dofs.possible != plane_dofs || has_bit(in_plane, k)) {
      carried.forces[carried.count++][k] = 1;
    }
  }
  return carried;
}

Carried forces_through(const Beam& closer, const Placement& place) {
  Carried carried;
  const auto add = [&](const Vec3& force, const Vec3& moment, double stiffness) {
    if (stiffness > 0) {
      carried.forces[carried.count] = natural_order(force, moment + cross(place.middle, force));
      carried.flexibility[carried.count++] = 1 / stiffness;
    }
  };
  const auto add_plane = [&](const BendingStiffness& k, const Vec3& across, const Vec3& about) {
    add(across, k.mixed != 0 ? k.mixed / k.sway * about : Vec3{}, k.sway);
    add({}, about, k.mixed != 0 ? 0 : k.bend);
  };
  add(place.axes[0], {}, closer.axial);
  add({}, place.axes[0], closer.torsion);
  add_plane(closer.xy, place.axes[1], place.axes[2]);
  add_plane(closer.xz, place.axes[2], -1 * place.axes[1]);
  return carried;
}

/// K = B (C + Bᵀ F B)⁻¹ Bᵀ. With L D Lᵀ for the bracket it is the sum of w wᵀ / d over the columns w of
/// B L⁻ᵀ, so it is semidefinite and has the closer's rank. False if a pivot keeps under six digits.
bool invert_in_series(Symmetric6 flexibility, Carried carried, General& element) {
  constexpr double least_pivot = 1e-10;
  for (std::size_t r = 0; r < 6; ++r) {
    for (std::size_t c = 0; c < r; ++c) {
      flexibility[c][r] = flexibility[r][c];
    }
  }
  Symmetric6 bracket{};
  Vec6 whole{};
  for (std::size_t r = 0; r < carried.count; ++r) {
    Vec6 yield{};
    for (std::size_t k = 0; k < 6; ++k) {
      yield[k] = product(flexibility[k], carried.forces[r]);
    }
    for (std::size_t c = 0; c <= r; ++c) {
      bracket[r][c] = product(yield, carried.forces[c]);
    }
    whole[r] = bracket[r][r] += carried.flexibility[r];
  }
  for (std::size_t k = 0; k < carried.count; ++k) {
    if (!(bracket[k][k] > least_pivot * whole[k])) {
      return false;
    }
    const double inverse = 1 / bracket[k][k];
    const Vec6& w = carried.forces[k];
    for (std::size_t r = k + 1; r < carried.count; ++r) {
      const double factor = bracket[r][k] * inverse;
      for (std::size_t c = k + 1; c <= r; ++c) {
        bracket[r][c] -= factor * bracket[c][k];
      }
      for (std::size_t c = 0; c < 6; ++c) {
        carried.forces[r][c] -= factor * w[c];
      }
    }
    for (std::size_t r = 0; r < 6; ++r) {
      for (std::size_t c = 0; c <= r; ++c) {
        element.stiffness[packed_at(r, c)] += inverse * w[r] * w[c];
      }
    }
  }
  return true;
}

/// Releases may let a whole arm swing about its joint. If nothing else holds the joint, its stiffness against
/// turning would then be rounding alone, of either sign, and no solver could tell what that mechanism is.
bool frees_a_joint(const General& element, const Chain& chain) {
  const auto swings = [&](int side) {
    const Block<6> k = general_block(element, side, side);
    return k[21] + k[28] + k[35] <= 1e-12 * (k[0] + k[7] + k[14]) * element.length * element.length;
  };
  return (chain.bounds[0] < chain.bounds[1] && swings(0)) || (chain.bounds[1] < chain.bounds[2] && swings(1));
}

}  // namespace

std::optional<General> chain_element(const Structure& structure, const Branches& branches,
                                     const Chain& chain) {
  General element = chain_frame(structure, branches, chain);
  Symmetric6 flexibility{};
  const auto add = [&](const Beam& beam) { add_flexibility(beam, {structure, element, beam}, flexibility); };
  for (Index k = chain.bounds[0]; k < chain.bounds[2]; ++k) {
    add(structure.beams.elements[branches.steps[k].beam]);
  }
  const Beam& closer = structure.beams.elements[chain.closer];
  const bool stiff = fully_stiff(closer, structure.dofs);
  if (stiff) {
    add(closer);
  }
  const Carried carried =
      stiff ? all_forces(structure.dofs) : forces_through(closer, {structure, element, closer});
  const bool sound =
      invert_in_series(flexibility, carried, element) && (stiff || !frees_a_joint(element, chain));
  return sound ? std::optional(element) : std::nullopt;
}

std::optional<Beam> as_plain_beam(const General& element, const Beam& closer) {
  // The rounding of a straight strut's coordinates, over its radius of gyration, with room to spare.
  constexpr double rounding = 1e-11;
  const double length = norm(element.chord);
  if (!(length > 0.5 * element.length)) {
    return {};
  }
  // In a Beam, only a hinge couples sway and bend.
  const auto hinged = [&](std::size_t r, std::size_t c) {
    return r == c + 1 && ((r == 3 && closer.xy.mixed != 0) || (r == 5 && closer.xz.mixed != 0));
  };
  for (std::size_t r = 0; r < 6; ++r) {
    for (std::size_t c = 0; c < r; ++c) {
      const double coupling = std::abs(element.entry(r, c));
      const double full = std::sqrt(element.entry(r, r)) * std::sqrt(element.entry(c, c));
      if (!(std::abs(coupling - (hinged(r, c) ? full : 0)) <= rounding * full)) {
        return {};
      }
    }
  }
  const auto plane = [&](std::size_t k) {
    return BendingStiffness{element.entry(k, k), hinged(k + 1, k) ? element.entry(k + 1, k) : 0,
                            element.entry(k + 1, k + 1)};
  };
  return Beam{element.nodes,       element.x,           element.y, length,
              element.entry(0, 0), element.entry(1, 1), plane(2),  plane(4)};
}

}  // namespace trussengine
