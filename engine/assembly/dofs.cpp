#include "engine/assembly/dofs.hpp"

#include <Eigen/Eigenvalues>
#include <unordered_map>

#include "engine/element/axes.hpp"
#include "engine/model/releases.hpp"

namespace trussengine {
namespace {

// Hinge axes within about 1e-6 of each other count as one: this is the square of that angle.
constexpr double least_hold = 1e-12;

/// For each node whose rotation is held about some axes only, the sum of a aᵀ over those axes a.
using PartialHolds = std::unordered_map<Index, Eigen::Matrix3d>;

void add_hold(PartialHolds& holds, Index node, const Vec3& axis) {
  const Eigen::Vector3d a(axis.data());
  holds.try_emplace(node, Eigen::Matrix3d::Zero()).first->second += a * a.transpose();
}

void add_released_beam(const Model& model, std::size_t member, std::span<const NodeDofs> nodes,
                       PartialHolds& holds) {
  const unsigned releases = acting_releases(model, member);
  const Axes axes = member_frame(model, member).axes;
  for (int end = 0; end < 2; ++end) {
    const Index node = model.members.nodes[member][end];
    if ((nodes[node].free & rotation_dofs) != 0) {
      continue;
    }
    if ((releases & torsion_releases) == 0) {
      add_hold(holds, node, axes[0]);
    }
    for (const BendingPlane& plane : {xy_plane, xz_plane}) {
      if (release_count(releases, plane) < 2 && !has_bit(releases, plane.ends[2 * end + 1])) {
        add_hold(holds, node, axes[plane.ends[1] - 3]);
      }
    }
  }
}

bool is_held(const Eigen::Matrix3d& hold, const Vec3& axis) {
  const Eigen::Vector3d a(axis.data());
  return a.dot(hold * a) > least_hold * hold.trace();
}

/// Frees the rotations among `open` that `hold` stiffens, turning those axes among themselves if
/// what is left out lies along none of them.
unsigned held_rotations(const Eigen::Matrix3d& hold, unsigned open, Axes& axes) {
  Eigen::Matrix3d basis = Eigen::Matrix3d::Zero();
  unsigned held = 0;
  for (int k = 0; k < 3; ++k) {
    if (has_bit(open, 3 + k) && is_held(hold, axes[k])) {
      basis.col(k) = Eigen::Vector3d(axes[k].data());
      held |= 8U << k;
    }
  }
  // Axes that are not in question get an eigenvalue above all others, and so come last.
  Eigen::Matrix3d reduced = basis.transpose() * hold * basis;
  for (int k = 0; k < 3; ++k) {
    reduced(k, k) += has_bit(held, 3 + k) ? 0 : 2 * hold.trace();
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(reduced);
  if (eigen.eigenvalues()[0] > least_hold * hold.trace()) {
    return held;
  }
  for (int k = 0, mode = 0; k < 3; ++k) {
    if (has_bit(held, 3 + k)) {
      Eigen::Map<Eigen::Vector3d>(axes[k].data()) = basis * eigen.eigenvectors().col(mode);
      held &= eigen.eigenvalues()[mode++] > least_hold * hold.trace() ? all_dofs : ~(8U << k);
    }
  }
  return held;
}

/// A force on a node that no member reaches must show as a mechanism, and not vanish.
void free_loaded_strays(const Model& model, unsigned possible, std::span<NodeDofs> nodes) {
  if (std::all_of(nodes.begin(), nodes.end(), [](const NodeDofs& node) { return node.free != 0; })) {
    return;
  }
  for (const LoadCase& load_case : model.cases) {
    for (const NodalValue& force : load_case.forces) {
      nodes[force.node].free |= linear_part(force.value) == Vec3{} ? 0 : possible & translation_dofs;
    }
  }
}

}  // namespace

Vec6 DofMap::part(std::size_t node, unsigned mask, const Vec6& value) const {
  const NodeAxes& own = axes_of(node);
  Vec3 linear{};
  Vec3 angular{};
  for (int k = 0; k < 3; ++k) {
    if (has_bit(mask, k)) {
      linear += dot(own.linear[k], linear_part(value)) * own.linear[k];
    }
    if (has_bit(mask, 3 + k)) {
      angular += dot(own.angular[k], angular_part(value)) * own.angular[k];
    }
  }
  return join(linear, angular);
}

void DofMap::gather(std::size_t node, const double* global, double* unknowns) const {
  const NodeDofs& own = nodes[node];
  for (int k = 0; k < stride; ++k) {
    if (has_bit(own.free, k)) {
      const double* triple = global + (k < 3 ? 0 : 3);
      *unknowns++ =
          own.axes == 0 ? global[k] : dot(axes[own.axes].direction(k), {triple[0], triple[1], triple[2]});
    }
  }
}

void DofMap::scatter(std::size_t node, const double* unknowns, double* global) const {
  const NodeDofs& own = nodes[node];
  if (own.axes == 0) {
    for (int k = 0; k < stride; ++k) {
      global[k] = has_bit(own.free, k) ? *unknowns++ : 0;
    }
    return;
  }
  std::fill_n(global, stride, 0.0);
  for (int k = 0; k < stride; ++k) {
    if (has_bit(own.free, k)) {
      const double amount = *unknowns++;
      for (int c = 0; c < 3; ++c) {
        global[(k < 3 ? 0 : 3) + c] += amount * axes[own.axes].direction(k)[c];
      }
    }
  }
}

DofMap number_dofs(const Model& model, std::span<const Support> supports) {
  const Members& members = model.members;
  const unsigned possible = model.dimension == 2 ? plane_dofs : all_dofs;
  DofMap dofs;
  dofs.possible = possible;
  dofs.nodes = filled(model.nodes.size(), NodeDofs{});

  std::vector<std::size_t> released;
  for (std::size_t member = 0; member < members.size(); ++member) {
    const bool beam = members.kind[member] == MemberKind::beam;
    const bool rigid = beam && release_of(members, member) == 0;
    for (const Index node : members.nodes[member]) {
      dofs.nodes[node].free |= possible & (rigid ? all_dofs : translation_dofs);
    }
    dofs.stride = beam ? 6 : dofs.stride;
    if (beam && !rigid) {
      released.push_back(member);
    }
  }
  free_loaded_strays(model, possible, dofs.nodes);
  PartialHolds holds;
  for (const std::size_t member : released) {
    add_released_beam(model, member, dofs.nodes, holds);
  }

  for (const Support& support : supports) {
    NodeDofs& node = dofs.nodes[support.node];
    for (int k = 3; k < 6; ++k) {
      if (support.spring[k] > 0 && has_bit(possible, k) && (node.free & rotation_dofs) == 0) {
        add_hold(holds, support.node, support.axes[k - 3]);
        dofs.stride = 6;
      }
    }
    node.fixed = support.fixed & possible;
    node.idle = node.fixed & rotation_dofs & ~node.free;
    node.free = (node.free | (possible & translation_dofs)) & ~node.fixed;
    if (support.axes != global_axes) {
      // Axes that were typed with few digits must not leak motion into a fixed direction.
      const Axes exact = axes_from(support.axes[0], support.axes[1]);
      node.axes = static_cast<Index>(dofs.axes.size());
      dofs.axes.push_back({exact, exact});
    }
  }

  for (const auto& [row, hold] : holds) {
    NodeDofs& node = dofs.nodes[row];
    NodeAxes own = dofs.axes[node.axes];
    for (int k = 0; k < 3; ++k) {
      node.idle &= is_held(hold, own.angular[k]) ? ~(8U << k) : all_dofs;
    }
    node.free |= held_rotations(hold, possible & ~node.fixed, own.angular);
    if (own.angular != own.linear) {
      node.axes = static_cast<Index>(dofs.axes.size());
      dofs.axes.push_back(own);
    }
  }
  return dofs;
}

}  // namespace trussengine
