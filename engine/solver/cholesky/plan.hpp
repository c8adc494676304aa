// The choice of the order in which a matrix is factorised.
#pragma once

#include <string>

#include "engine/sparse/elimination_tree.hpp"

namespace trussengine {

struct CholeskyPlan {
  std::string ordering;  // its name
  EliminationTree tree;
};

/// Orders the nodes that have unknowns. `points` may be empty.
CholeskyPlan plan_cholesky(const Graph& graph, std::span<const std::uint8_t> sizes,
                           std::span<const Vec3> points);

}  // namespace trussengine
