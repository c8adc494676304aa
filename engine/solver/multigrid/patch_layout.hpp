// Overlapping patches of a level's nodes: which nodes each has, the pattern of its factor, and the order in
// which the patches may run.
#pragma once

#include "engine/solver/multigrid/aggregation.hpp"

namespace trussengine::multigrid {

/// A position counts the nodes of one patch, from 0.
struct PatchLayout {
  Graph nodes;     // by patch, in the order of elimination
  Graph later;     // by entry of `nodes`: the positions that its column of the factor reaches
  Graph rim;       // by patch: the nodes outside it that it is tied to
  Graph rim_ties;  // by entry of `rim`: the positions that it is tied to
  // Patches that touch a common node run one after the other. These are each one's successors.
  std::vector<std::vector<int>> forward;
  std::vector<std::vector<int>> backward;
};

/// Each patch is one of the `cores`, grown by a layer of nodes, and by more up to `overlap` times its size.
/// The active nodes that no core has form further patches.
PatchLayout lay_out_patches(const Graph& graph, std::span<const float> coupling,
                            std::span<const std::uint8_t> active, Aggregates cores, double overlap);

}  // namespace trussengine::multigrid
