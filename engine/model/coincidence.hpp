// Nodes that were surely meant to be one.
#pragma once

#include <span>
#include <trussengine/model.hpp>

namespace trussengine {

/// The rising rows of the points that lie within `distance` of others, but for the first of each cluster.
/// It takes one sort, and is meant for distances far below the points' usual spacing.
std::vector<Index> repeated_points(std::span<const Vec3> points, double distance);

}  // namespace trussengine
