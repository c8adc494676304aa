#include "engine/sparse/ordering.hpp"

#include <amd.h>
#include <metis.h>

#include <csignal>
#include <mutex>

namespace trussengine {
namespace {

/// The subgraph on `nodes`, in a library's index type.
template <class Integer>
struct Subgraph {
  std::vector<Integer> start{0};
  std::vector<Integer> target;

  Subgraph(const Graph& graph, std::span<const Index> nodes) {
    const Buffer<Index> place = places_of(nodes, graph.size());
    target.reserve(graph.target.size() + 1);
    for (const Index node : nodes) {
      for (const Index other : graph[node]) {
        if (place[other] >= 0) {
          target.push_back(place[other]);
        }
      }
      start.push_back(static_cast<Integer>(target.size()));
    }
  }
};

template <class Integer>
Buffer<Index> permuted(std::span<const Index> nodes, const std::vector<Integer>& permutation) {
  Buffer<Index> order(nodes.size());
  std::transform(permutation.begin(), permutation.end(), order.begin(), [&](Integer k) { return nodes[k]; });
  return order;
}

}  // namespace

Buffer<Index> amd_order(const Graph& graph, std::span<const Index> nodes) {
  const Subgraph<Offset> part(graph, nodes);
  std::vector<Offset> permutation(nodes.size());
  if (!nodes.empty() && amd_l_order(std::ssize(nodes), part.start.data(), part.target.data(),
                                    permutation.data(), nullptr, nullptr) < AMD_OK) {
    throw std::bad_alloc();
  }
  return permuted(nodes, permutation);
}

Buffer<Index> metis_order(const Graph& graph, std::span<const Index> nodes) {
  static std::mutex one_at_a_time;  // METIS shares rand() and its signal handlers
  Subgraph<idx_t> part(graph, nodes);
  if (part.target.empty()) {
    return {nodes.begin(), nodes.end()};
  }
  auto count = static_cast<idx_t>(nodes.size());
  std::vector<idx_t> permutation(nodes.size());
  std::vector<idx_t> inverse(nodes.size());
  const std::lock_guard lock(one_at_a_time);
  // While it runs, METIS takes SIGTERM for an error of its own, and it restores the handler without its
  // flags.
  struct sigaction own {};
  sigaction(SIGTERM, nullptr, &own);
  const int status = METIS_NodeND(&count, part.start.data(), part.target.data(), nullptr, nullptr,
                                  permutation.data(), inverse.data());
  sigaction(SIGTERM, &own, nullptr);
  if (status == METIS_ERROR) {
    std::raise(SIGTERM);
  }
  if (status != METIS_OK) {
    throw std::bad_alloc();
  }
  return permuted(nodes, permutation);
}

}  // namespace trussengine
