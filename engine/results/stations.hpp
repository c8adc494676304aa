// Forces and deflections along a member.
#pragma once

#include <span>
#include <trussengine/solve.hpp>

namespace trussengine {

struct Station {
  double at = 0;  // a fraction of the length
  /// N Vy Vz T My Mz in member axes: what the part beyond the station exerts on the part before
  /// it. Under a point load, the value just beyond it (at the second node, just before).
  Vec6 force{};
  Vec3 deflection{};  // the displacement of the member's axis, in member axes
};

/// For each of `members`, `count` >= 2 evenly spaced stations. `result` is result `index` of the model.
std::vector<std::vector<Station>> member_stations(const Model& model, std::size_t index,
                                                  const CaseResult& result, std::span<const Index> members,
                                                  int count);

}  // namespace trussengine
