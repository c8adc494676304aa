// The numeric factorisation. Each sum is taken in an order that the fronts alone fix, so the factor has
// the same bits for any number of threads.
#pragma once

#include <functional>

#include "engine/solver/cholesky/subtrees.hpp"

namespace trussengine {

/// blocks(row, column) gives the block of a node with itself or with a neighbour in the graph, in the top
/// left corner of an array with rows of 6. It is asked for each edge once, either way round.
using MatrixBlocks = std::function<std::array<double, 36>(Index, Index)>;

/// L Lᵀ = S A S, where the powers of two in S bring the diagonal near to 1. That rounds nothing, and
/// keeps L within the range of a float in any units.
template <class Real>
struct Factor {
  Buffer<double> scale;  // S, by unknown
  Buffer<Real> strips;
};

/// Computes in double precision, whatever it stores. False if the matrix is not positive definite.
/// `progress`, if given, receives the share of the work that is done, on the calling thread.
template <class Real>
bool factorise_fronts(const Fronts& fronts, const Subtrees& subtrees, const MatrixBlocks& blocks,
                      const std::function<void(double)>& progress, Factor<Real>& factor);

/// The most that the strips and the fronts take together on the way.
std::size_t factorising_bytes(const Fronts& fronts, const Subtrees& subtrees, std::size_t entry_bytes);

}  // namespace trussengine
