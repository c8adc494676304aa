// The order within a leaf of nested dissection.
#pragma once

#include "engine/sparse/graph.hpp"

namespace trussengine {

/// Reorders a few nodes by exact minimum degree. Their other neighbours count as nodes that come later.
void order_by_degree(const Graph& graph, std::span<Index> nodes);

}  // namespace trussengine
