// The levels of multigrid together, as a preconditioner.
#pragma once

#include <memory>

#include "engine/solver/conjugate_gradients.hpp"

namespace trussengine::multigrid {

/// What the levels are to be, and what they learn as they are built.
struct Setup {
  bool patches = false;
  bool slides = false;
  std::function<void(std::uint64_t)> require_memory;
  Statistics* statistics = nullptr;
  std::uint64_t bytes = 0;
  std::uint64_t traffic = 0;  // of one cycle
  double least_pivot = 1;
  bool factorised = false;  // the coarsest level, which rounding can spoil beyond any shift
};

/// It keeps nothing of the structure.
std::unique_ptr<Preconditioner> make_hierarchy(const Structure& structure, bool single_precision,
                                               Setup& setup);

}  // namespace trussengine::multigrid
