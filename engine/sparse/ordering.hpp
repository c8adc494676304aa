// Fill-reducing orders of a symmetric graph without self-edges. Each takes the nodes to be ordered,
// which may be fewer than the graph's, and returns them in the order of elimination.
#pragma once

#include "engine/sparse/graph.hpp"

namespace trussengine {

Buffer<Index> amd_order(const Graph& graph, std::span<const Index> nodes);

/// Nested dissection by cutting planes, in parallel. It is quick, and as good as any on a regular lattice.
Buffer<Index> dissection_order(const Graph& graph, std::span<const Index> nodes, std::span<const Vec3> points,
                               std::span<const Vec3> normals);

/// Nested dissection for any graph, in parallel. Each separator is the smallest within a wide band about
/// the middle of some direction: one of the `normals`, which may be none, or one that distances in the graph
/// give. `size` is the unknowns of a typical node, which says how much searching a cut repays.
Buffer<Index> flow_dissection_order(const Graph& graph, std::span<const Index> nodes,
                                    std::span<const Vec3> points, std::span<const Vec3> normals, double size);

}  // namespace trussengine
