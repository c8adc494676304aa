// One step along a cantilever: loads go inwards by equilibrium, and motions outwards by adding up small
// deformations. Neither multiplies a motion by a stiffness, so short stiff beams cost no digits.
#pragma once

#include "engine/reduce/branches.hpp"

namespace trussengine {

inline Vec6 sum_of(const Vec6& a, const Vec6& b) {
  return join(linear_part(a) + linear_part(b), angular_part(a) + angular_part(b));
}

inline Vec6 opposite_of(const Vec6& a) { return join(-1 * linear_part(a), -1 * angular_part(a)); }

/// The same load, about the point from which `reach` leads to it.
inline Vec6 moved_load(const Vec6& load, const Vec3& reach) {
  return join(linear_part(load), angular_part(load) + cross(reach, linear_part(load)));
}

/// The same rigid motion, at the point that `reach` leads to.
inline Vec6 moved_motion(const Vec6& motion, const Vec3& reach) {
  return join(linear_part(motion) + cross(angular_part(motion), reach), angular_part(motion));
}

/// A step's beam, as a cantilever from the node that holds it.
class Cantilever {
 public:
  Cantilever(const Structure& structure, const BranchStep& step)
      : beam_(structure.beams.elements[step.beam]),
        root_(other_end(beam_, step.node)),
        reach_((root_ == beam_.nodes[0] ? beam_.length : -beam_.length) * beam_.x) {}

  [[nodiscard]] Index root() const { return root_; }
  /// From the root to the tip.
  [[nodiscard]] const Vec3& reach() const { return reach_; }

  /// The tip's motion under a load on it, while the root is held. Of a beam with releases, it is one
  /// of the motions that a load which it can carry may cause.
  [[nodiscard]] Vec6 deflection(const Vec6& load) const {
    const Axes axes{beam_.x, beam_.y, z_axis(beam_)};
    const auto yield = [&](const Vec3& action, const Vec3& stiffness) {
      Vec3 local = to_local(axes, action);
      for (std::size_t k = 0; k < 3; ++k) {
        local[k] = stiffness[k] > 0 ? local[k] / stiffness[k] : 0;
      }
      return to_global(axes, local);
    };
    // With a hinge, sway and bend are one deformation, which the sway alone can stand for.
    const auto bend = [](const BendingStiffness& k) { return k.mixed == 0 ? k.bend : 0; };
    const Vec6 midspan = moved_load(load, 0.5 * reach_);
    return moved_motion(join(yield(linear_part(midspan), {beam_.axial, beam_.xy.sway, beam_.xz.sway}),
                             yield(angular_part(midspan), {beam_.torsion, bend(beam_.xz), bend(beam_.xy)})),
                        0.5 * reach_);
  }

 private:
  const Beam& beam_;
  Index root_;
  Vec3 reach_;
};

}  // namespace trussengine
