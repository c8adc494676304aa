// What a Cholesky factor would cost, from one pass over the graph and without ordering it.
#pragma once

#include "engine/assembly/structure.hpp"

namespace trussengine {

struct FactorEstimate {
  double flops = 0;
  double entries = 0;
  double span = 1;  // the structure's, over its thickness
};

FactorEstimate estimate_factor(const Structure& structure);

/// The time of factorising and of solving that many right-hand sides, in flops of the dense kernels.
double factor_cost(const Structure& structure, double flops, double entries, std::size_t sides);

/// Likewise, of ordering and analysing.
double ordering_cost(const Structure& structure);

}  // namespace trussengine
