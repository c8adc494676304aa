#include "engine/sparse/small_factor.hpp"

#include "engine/sparse/ordering.hpp"

namespace trussengine {

SmallFactor small_factor(const Graph& graph) {
  const auto count = static_cast<Index>(graph.size());
  std::vector<Index> place(count);
  std::iota(place.begin(), place.end(), 0);
  SmallFactor factor{amd_order(graph, place), {}};
  for (Index k = 0; k < count; ++k) {
    place[factor.order[k]] = k;
  }
  // A column reaches what its node is joined to, and what its children in the elimination tree reach.
  Graph& later = factor.later;
  later.start.reserve(count + 1);
  later.target.reserve(4 * graph.target.size());
  std::vector<Index> child(count, -1);
  std::vector<Index> sibling(count);
  std::vector<Index> met(count, -1);
  for (Index column = 0; column < count; ++column) {
    const auto reach = [&](Index position) {
      if (position > column && std::exchange(met[position], column) != column) {
        later.target.push_back(position);
      }
    };
    for (Index below = child[column]; below >= 0; below = sibling[below]) {
      for (Offset k = later.start[below]; k < later.start[below + 1]; ++k) {
        reach(later.target[k]);
      }
    }
    for (const Index other : graph[factor.order[column]]) {
      reach(place[other]);
    }
    const auto own = later.target.begin() + later.start.back();
    if (!std::is_sorted(own, later.target.end())) {
      std::sort(own, later.target.end());
    }
    if (own != later.target.end()) {
      sibling[column] = std::exchange(child[*own], column);
    }
    later.start.push_back(std::ssize(later.target));
  }
  return factor;
}

}  // namespace trussengine
