// K u, taken from the members' deformations.
#pragma once

#include "engine/assembly/loading.hpp"
#include "engine/assembly/structure.hpp"
#include "engine/runtime/vectorised.hpp"

namespace trussengine {

/// Adds to `forces` what the members and springs take under the motion u, and returns its product with u.
/// T is double or a short vector of several cases. law(element, member, deformation) gives a member's
/// natural force, and may change the deformation that it works through.
template <int Stride, class T, class Law>
T add_forces_by_law(const Structure& structure, const T* u, T* forces, const Law& law) {
  std::vector<T> energies(structure.schedule.chunks(), T{});
  structure.schedule.forward([&](std::size_t begin, std::size_t end) {
    T energy{};
    vectorised([&] {
      structure.for_elements<Stride>(begin, end, [&](const auto& stored, Index member) {
        const auto element = stored;  // which the writes below cannot alias
        const std::size_t i = element.nodes[0] * std::size_t{Stride};
        const std::size_t j = element.nodes[1] * std::size_t{Stride};
        auto strain = deformation(element, u + i, u + j);
        const auto force = law(stored, member, strain);
        energy += work(force, strain);
        add_end_forces(element, force, forces + i, forces + j);
      });
    });
    if (begin < end) {
      energies[structure.schedule.chunk_of(begin)] = energy;
    }
  });
  T total = std::accumulate(energies.begin(), energies.end(), T{});
  for (const Spring& spring : structure.springs) {
    const std::size_t at = spring.node * std::size_t{Stride} + spring.offset;
    const T stretch = along(spring.axis, u[at], u[at + 1], u[at + 2]);
    for (std::size_t k = 0; k < 3; ++k) {
      forces[at + k] += (spring.stiffness * spring.axis[k]) * stretch;
    }
    total += spring.stiffness * stretch * stretch;
  }
  return total;
}

/// Adds K u to `forces`, less what the members' free elongations relieve, and returns uᵀ K u.
/// elongation(member) gives a T.
template <int Stride, class T, class Elongation>
T add_internal_forces(const Structure& structure, const T* u, T* forces, const Elongation& elongation) {
  return add_forces_by_law<Stride>(structure, u, forces,
                                   [&](const auto& element, Index member, auto& strain) {
                                     axial_part(strain) -= elongation(member);
                                     return natural_force(element, strain);
                                   });
}

/// Removes from a vector over the nodes all that does not lie along a free DOF.
template <class T>
void keep_free(const Structure& structure, T* vector) {
  const int stride = structure.stride();
  parallel_for(structure.constrained.size(), [&](std::size_t k) {
    const Index node = structure.constrained[k];
    const NodeDofs& own = structure.dofs.nodes[node];
    T* values = vector + static_cast<std::size_t>(node) * stride;
    for (int offset = 0; offset < stride; offset += 3) {
      const std::array<T, 3> given{values[offset], values[offset + 1], values[offset + 2]};
      std::fill_n(values + offset, 3, T{});
      for (int dof = offset; dof < offset + 3; ++dof) {
        if (has_bit(own.free, dof)) {
          const Vec3& axis = structure.dofs.axes[own.axes].direction(dof);
          const T amount = along(axis, given[0], given[1], given[2]);
          for (int c = 0; c < 3; ++c) {
            values[offset + c] += axis[c] * amount;
          }
        }
      }
    }
  });
}

/// The nodal loads less the fixed-end forces of the span loads, on all DOFs.
Vector applied_loads(const Model& model, const Structure& structure, const Loading& loading,
                     Vector spare = {});

/// The settlements, and zero elsewhere.
Vector prescribed_motion(const Model& model, const Structure& structure, const Loading& loading,
                         Vector spare = {});

/// loads - K u on the free DOFs. No loads count as zeros; `loading` gives the free elongations.
void find_residual(const Structure& structure, std::span<const double> loads, const Loading* loading,
                   const Vector& u, Vector& residual);

void add_to(Vector& sum, const Vector& step);

/// The largest translation, or rotation times the typical length.
double motion_norm(const Structure& structure, std::span<const double> u);
/// The largest force, or moment over the typical length.
double force_norm(const Structure& structure, std::span<const double> forces);

}  // namespace trussengine
