// The shape of a Cholesky factor, from the graph and the order alone.
#pragma once

#include "engine/sparse/graph.hpp"

namespace trussengine {

/// Of a graph's nodes in postorder, so that a subtree is a run of positions that ends at its root.
struct EliminationTree {
  Buffer<Index> order;
  Buffer<Index> parent;  // a position, or -1
  Buffer<Index> below;   // the unknowns of later nodes that its columns of the factor reach
};

/// `sizes` gives each node's number of unknowns, and `order` may lack some nodes. It takes a time
/// nearly linear in the graph, however large the factor.
EliminationTree elimination_tree(const Graph& graph, std::span<const std::uint8_t> sizes,
                                 std::span<const Index> order);

}  // namespace trussengine
