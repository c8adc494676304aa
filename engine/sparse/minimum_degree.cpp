#include "engine/sparse/minimum_degree.hpp"

#include <bit>
#include <limits>

#include "engine/runtime/vectorised.hpp"

namespace trussengine {
namespace {

/// For each node, the set of itself and its neighbours, as bits. The nodes' own bits come first.
struct NeighbourSets {
  std::size_t words;
  std::vector<std::uint64_t> bits;

  /// `nodes` ascend.
  NeighbourSets(const Graph& graph, std::span<const Index> nodes) {
    std::vector<std::pair<Index, std::size_t>> edges;  // the neighbour, and the row
    for (std::size_t row = 0; row < nodes.size(); ++row) {
      edges.emplace_back(nodes[row], row);
      for (const Index other : graph[nodes[row]]) {
        edges.emplace_back(other, row);
      }
    }
    std::sort(edges.begin(), edges.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    std::vector<std::size_t> columns(edges.size());
    std::size_t own = 0;
    std::size_t count = nodes.size();
    for (std::size_t k = 0; k < edges.size(); ++k) {
      const bool repeats = k > 0 && edges[k].first == edges[k - 1].first;
      columns[k] = repeats                                              ? columns[k - 1]
                   : own < nodes.size() && edges[k].first == nodes[own] ? own++
                                                                        : count++;
    }
    words = (count + 63) / 64;
    bits.resize(nodes.size() * words);
    for (std::size_t k = 0; k < edges.size(); ++k) {
      (*this)[edges[k].second][columns[k] / 64] |= std::uint64_t{1} << columns[k] % 64;
    }
  }

  std::uint64_t* operator[](std::size_t row) { return bits.data() + row * words; }

  /// Adds one row's set to another's, and returns the size of that.
  int unite(std::size_t row, std::size_t other) {
    int size = 0;
    for (std::size_t w = 0; w < words; ++w) {
      size += std::popcount((*this)[row][w] |= (*this)[other][w]);
    }
    return size;
  }
};

}  // namespace

void order_by_degree(const Graph& graph, std::span<Index> nodes) {
  std::vector<Index> sorted(nodes.begin(), nodes.end());
  std::sort(sorted.begin(), sorted.end());
  NeighbourSets sets(graph, sorted);
  std::vector<int> degree(sorted.size());
  vectorised([&] {
    for (std::size_t row = 0; row < sorted.size(); ++row) {
      degree[row] = sets.unite(row, row);
    }
    for (Index& next : nodes) {
      const std::size_t pivot = std::min_element(degree.begin(), degree.end()) - degree.begin();
      next = sorted[pivot];
      degree[pivot] = std::numeric_limits<int>::max();
      const std::uint64_t others = ~(std::uint64_t{1} << pivot % 64);
      sets[pivot][pivot / 64] &= others;
      for (std::size_t w = 0; w * 64 < sorted.size(); ++w) {
        for (std::uint64_t rest = sets[pivot][w]; rest != 0; rest &= rest - 1) {
          if (const std::size_t row = w * 64 + std::countr_zero(rest); row < sorted.size()) {
            sets[row][pivot / 64] &= others;
            degree[row] = sets.unite(row, pivot);
          }
        }
      }
    }
  });
}

}  // namespace trussengine
