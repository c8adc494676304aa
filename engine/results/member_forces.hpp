// A member's end forces from its nodes' motions and its own loads.
#pragma once

#include <trussengine/solve.hpp>

#include "engine/assembly/loading.hpp"
#include "engine/model/geometry.hpp"

namespace trussengine {

inline Vec6 motion_of(const CaseResult& result, Index node) {
  return join(result.displacement[node], result.rotation.empty() ? Vec3{} : result.rotation[node]);
}

struct MemberForces {
  MemberFrame frame;
  Vec12 ends;  // in member axes
  /// The force that the nodes' motions and the free elongation would each cause alone. The end
  /// forces are differences of such terms, and carry their rounding.
  double gross;
};

/// Leaves the member's span loads in `spans`.
MemberForces member_forces(const Model& model, const Loading& loading, const CaseResult& result,
                           std::size_t member, std::vector<SpanLoad>& spans);

}  // namespace trussengine
