// How strongly a level's nodes are tied to each other.
#pragma once

#include "engine/runtime/vectorised.hpp"
#include "engine/solver/multigrid/level.hpp"

namespace trussengine::multigrid {

/// For each entry of the graph, the sum of the squares of its block; and its block in L, or -1.
struct Couplings {
  Buffer<float> size;
  Buffer<Offset> block;
};

template <class Real, int Size>
Couplings find_couplings(const ScaledMatrix<Real, Size>& matrix, const Graph& graph) {
  Couplings found{filled(graph.target.size(), 0.0F), filled<Offset>(graph.target.size(), -1)};
  const Graph& pattern = matrix.lower.pattern;
  vectorised_for(graph.size(), [&](std::size_t node) {
    Offset own = graph.start[node];
    for (Offset k = pattern.start[node]; k < pattern.start[node + 1]; ++k) {
      Row<Real, Size> squares{};
      unrolled<Size>([&](int r) {
        const Row<Real, Size> row = load_row<Size>(matrix.lower.blocks[k] + r * Size);
        squares += row * row;
      });
      Real sum = 0;
      unrolled<Size>([&](int c) { sum += squares[c]; });
      while (graph.target[own] != pattern.target[k]) {
        ++own;
      }
      for (const Offset entry : {own, graph.find(pattern.target[k], static_cast<Index>(node))}) {
        found.size[entry] = static_cast<float>(sum);
        found.block[entry] = k;
      }
    }
  });
  return found;
}

/// A node with so many neighbours that treating it like the rest would tie all of them together.
inline bool is_hub(const Graph& graph, std::size_t node) {
  return graph[node].size() > 100 && graph[node].size() * graph.size() > 8 * graph.target.size();
}

}  // namespace trussengine::multigrid
