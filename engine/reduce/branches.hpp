// The parts of a structure that statics can eliminate: trees that dangle from one node, and chains
// of beams between two. Only a node without supports, springs and bars goes, and only where a beam
// without releases holds it to a node nearer to those that stay. So no mechanism is eliminated.
#pragma once

#include "engine/assembly/structure.hpp"

namespace trussengine {

/// A node that goes, and the beam that holds it: a row of the structure's beams.
struct BranchStep {
  Index node;
  Index beam;
};

/// Two cantilevers, the arms, whose tips are joined by one more beam, which may have releases.
/// One arm may be empty. In a loop both joints are the same node.
struct Chain {
  std::array<Index, 2> joints;
  std::array<Index, 3> bounds;  // of the arms, in Branches::steps
  Index closer;
};

struct Branches {
  /// The steps of the trees, then those of the chains. Each comes after the step of the node that holds it.
  Buffer<BranchStep> steps;
  /// The bounds of the trees' steps. All that dangles from one node is one tree; that node may be in a chain.
  Buffer<Index> trees = Buffer<Index>(1, 0);
  Buffer<Chain> chains;

  [[nodiscard]] std::size_t tree_count() const { return trees.size() - 1; }
  [[nodiscard]] std::span<const BranchStep> tree(std::size_t k) const {
    return {steps.data() + trees[k], steps.data() + trees[k + 1]};
  }
  [[nodiscard]] std::span<const BranchStep> arm(const Chain& chain, std::size_t side) const {
    return {steps.data() + chain.bounds[side], steps.data() + chain.bounds[side + 1]};
  }
};

inline Index other_end(const Beam& beam, Index node) { return beam.nodes[0] ^ beam.nodes[1] ^ node; }

/// Whether the beam resists every deformation that the model's nodes can give it.
bool fully_stiff(const Beam& beam, const DofMap& dofs);

/// Whether enough might go to repay a second structure. It reads only the graph.
bool worth_reducing(const Structure& structure);

/// The same for any number of threads.
Branches find_branches(const Structure& structure);

}  // namespace trussengine
