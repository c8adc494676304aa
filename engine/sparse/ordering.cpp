#include "engine/sparse/ordering.hpp"

#include <amd.h>

namespace trussengine {

Buffer<Index> amd_order(const Graph& graph, std::span<const Index> nodes) {
  const Buffer<Index> place = places_of(nodes, graph.size());
  std::vector<Offset> start{0};
  std::vector<Offset> target;
  target.reserve(graph.target.size() + 1);  // AMD refuses a null pointer
  for (const Index node : nodes) {
    for (const Index other : graph[node]) {
      if (place[other] >= 0) {
        target.push_back(place[other]);
      }
    }
    start.push_back(std::ssize(target));
  }
  std::vector<Offset> permutation(nodes.size());
  if (!nodes.empty() && amd_l_order(std::ssize(nodes), start.data(), target.data(), permutation.data(),
                                    nullptr, nullptr) < AMD_OK) {
    throw std::bad_alloc();
  }
  Buffer<Index> order(nodes.size());
  std::transform(permutation.begin(), permutation.end(), order.begin(), [&](Offset k) { return nodes[k]; });
  return order;
}

}  // namespace trussengine
