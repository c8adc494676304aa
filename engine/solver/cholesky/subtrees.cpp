#include "engine/solver/cholesky/subtrees.hpp"

#include <cmath>

namespace trussengine {

Subtrees::Subtrees(const Fronts& fronts, int most_threads) {
  const auto count = static_cast<Index>(fronts.list.size());
  std::vector<double> below(count);  // the work of each subtree
  std::vector<Index> start(count);
  std::iota(start.begin(), start.end(), 0);
  for (Index k = 0; k < count; ++k) {
    const Front& front = fronts.list[k];
    work += front.work();
    below[k] += front.work();
    if (front.parent >= 0) {
      below[front.parent] += below[k];
      start[front.parent] = std::min(start[front.parent], start[k]);
    }
  }
  constexpr double least_shared = 2e7;
  constexpr double subtrees_a_thread = 8;  // so that the last to end keeps the others waiting little
  threads = work < least_shared ? 1 : most_threads;
  const double heaviest = threads == 1 ? HUGE_VAL : work / (subtrees_a_thread * threads);
  for (Index k = 0; k < count; ++k) {
    const Index parent = fronts.list[k].parent;
    if (below[k] > heaviest) {
      trunk.push_back(k);
    } else if (parent < 0 || below[parent] > heaviest) {
      list.push_back({start[k], k + 1});
    }
  }
  std::stable_sort(list.begin(), list.end(),
                   [&](Range a, Range b) { return below[a.end - 1] > below[b.end - 1]; });
}

}  // namespace trussengine
