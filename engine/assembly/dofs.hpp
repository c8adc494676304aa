// The free/fixed partition: which of each node's six motions are unknown, which a support
// prescribes, and which are left out because nothing gives them stiffness.
#pragma once

#include <cstdint>
#include <span>
#include <trussengine/model.hpp>

#include "engine/model/geometry.hpp"
#include "engine/model/queries.hpp"
#include "engine/runtime/buffer.hpp"

namespace trussengine {

/// The axes that a node's translations and rotations are taken along. They are its support's, but
/// for rotation axes that are turned to set a skew hinge's axis apart.
struct NodeAxes {
  Axes linear = global_axes;
  Axes angular = global_axes;

  [[nodiscard]] const Vec3& direction(int dof) const { return dof < 3 ? linear[dof] : angular[dof - 3]; }
};

struct NodeDofs {
  std::uint8_t free;  // masks over ux..rz in the node's axes
  std::uint8_t fixed;
  std::uint8_t idle;  // the fixed rotations that nothing gives stiffness: they stay 0
  Index axes;         // a row of DofMap::axes; 0 is the global axes
};

struct DofMap {
  int stride = 3;  // numbers a node in a vector over the nodes: 6 if any beam or rotation exists
  unsigned possible = all_dofs;  // those of a plane, in a plane model
  Buffer<NodeDofs> nodes;
  std::vector<NodeAxes> axes{NodeAxes{}};

  [[nodiscard]] const NodeAxes& axes_of(std::size_t node) const { return axes[nodes[node].axes]; }

  /// The part of a node's vector, in global axes, that lies along the DOFs of `mask`.
  [[nodiscard]] Vec6 part(std::size_t node, unsigned mask, const Vec6& value) const;

  /// Writes the components of `stride` global numbers along the node's free DOFs, and the reverse.
  void gather(std::size_t node, const double* global, double* unknowns) const;
  void scatter(std::size_t node, const double* unknowns, double* global) const;
};

/// `supports` are the model's, merged.
DofMap number_dofs(const Model& model, std::span<const Support> supports);

/// A node's numbers from a vector over the nodes, with zero rotations if the stride has none.
inline Vec6 node_values(const double* vector, int stride, std::size_t node) {
  Vec6 values{};
  std::copy_n(vector + node * stride, stride, values.begin());
  return values;
}

}  // namespace trussengine
