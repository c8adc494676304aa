// K_ff block by block, in any order, for a solver that assembles it where it needs it.
#pragma once

#include "engine/assembly/stiffness_matrix.hpp"

namespace trussengine {

class StiffnessBlocks {
 public:
  /// `shift` is that of DiagonalBlocks::free_block.
  StiffnessBlocks(const Structure& structure, double shift);

  /// The block of a node with itself or a neighbour, on their free DOFs, with rows of 6.
  [[nodiscard]] Block<6> operator()(Index row, Index column) const;

  [[nodiscard]] static std::size_t bytes(const Structure& structure);

 private:
  /// An element of any kind. Those between the same two nodes form a list.
  struct Link {
    const void* element;
    void (*add)(const void* element, Index row, Block<6>& sum);
    Offset next;  // or -1
  };

  const Structure& structure_;
  DiagonalBlocks diagonal_;
  double shift_;
  Buffer<Link> links_;
  Buffer<Offset> first_link_;  // by the graph's edge from its owner; -1 for the other way
};

}  // namespace trussengine
