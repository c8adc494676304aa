// How threads share the tree of fronts. One thread works through each of the subtrees.
// The fronts above the subtrees are the trunk: few and large, so that all threads can work on each.
#pragma once

#include "engine/solver/cholesky/fronts.hpp"

namespace trussengine {

struct Subtrees {
  Subtrees(const Fronts& fronts, int most_threads);

  int threads = 1;           // 1 means that the calling thread does everything
  std::vector<Range> list;   // of fronts; the most work first
  std::vector<Index> trunk;  // ascending
  double work = 0;           // of all fronts
};

}  // namespace trussengine
