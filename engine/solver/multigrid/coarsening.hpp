// Smoothed aggregation: from one level, the prolongator P and the next level's matrix Pᵀ A P.
#pragma once

#include "engine/solver/multigrid/aggregation.hpp"
#include "engine/solver/multigrid/couplings.hpp"

namespace trussengine::multigrid {

template <class Real, int Size>
struct Transfer {
  BlockRows<Real, Size, modes> prolongator;
  Schedule schedule;  // for loops over the fine nodes that write to the coarse ones
};

template <class Real, int Size>
struct Coarsened {
  Transfer<Real, Size> transfer;
  ScaledMatrix<Real, modes> matrix;
  std::unique_ptr<Geometry<Real, modes>> geometry;
};

/// `largest` is the largest eigenvalue of the scaled matrix. reserve(bytes) is told of the memory
/// that is about to be taken.
template <class Real, int Size>
Coarsened<Real, Size> coarsen(const ScaledMatrix<Real, Size>& matrix, Geometry<Real, Size>& geometry,
                              Couplings couplings, const Aggregates& aggregates, double largest,
                              const std::function<void(std::uint64_t)>& reserve);

}  // namespace trussengine::multigrid
