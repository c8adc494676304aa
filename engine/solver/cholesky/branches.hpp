// How threads share the tree of fronts. A branch is a whole subtree, which one thread works through.
// The fronts above the branches are the trunk: few and large, so that all threads can work on each.
#pragma once

#include "engine/solver/cholesky/fronts.hpp"

namespace trussengine {

struct Branches {
  Branches(const Fronts& fronts, int most_threads);

  int threads = 1;           // 1 means that the calling thread does everything
  std::vector<Range> list;   // of fronts; the most work first
  std::vector<Index> trunk;  // ascending
  double work = 0;           // of all fronts
};

/// Calls task(0) ... task(count - 1): in turn on the calling thread, unless they are `shared`.
template <class Task>
void run_tasks(bool shared, std::size_t count, const Task& task) {
  if (shared && count > 1) {
    parallel_tasks(count, task);
  } else {
    for (std::size_t k = 0; k < count; ++k) {
      task(k);
    }
  }
}

}  // namespace trussengine
