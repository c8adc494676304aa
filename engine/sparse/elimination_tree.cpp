#include "engine/sparse/elimination_tree.hpp"

#include <utility>

namespace trussengine {
namespace {

/// Each position adopts the trees so far of its earlier neighbours.
Buffer<Index> find_parents(const Graph& graph, std::span<const Index> order) {
  const Buffer<Index> place = places_of(order, graph.size());
  Buffer<Index> parent(order.size(), -1);
  Buffer<Index> shortcut(order.size(), -1);
  for (Index k = 0; k < std::ssize(order); ++k) {
    for (const Index other : graph[order[k]]) {
      for (Index at = place[other]; at >= 0 && at < k; at = std::exchange(shortcut[at], k)) {
        parent[at] = shortcut[at] < 0 ? k : parent[at];
      }
    }
  }
  return parent;
}

EliminationTree in_postorder(std::span<const Index> order, const Buffer<Index>& parent) {
  const auto count = static_cast<Index>(order.size());
  Buffer<Index> size(count, 1);
  for (Index k = 0; k < count; ++k) {
    if (parent[k] >= 0) {
      size[parent[k]] += size[k];
    }
  }
  // Going down, each subtree takes the last positions that are left in its parent's.
  EliminationTree tree{Buffer<Index>(count), Buffer<Index>(count), Buffer<Index>(count, 0)};
  Buffer<Index> position(count);
  Buffer<Index> left(count);
  Index left_for_roots = count;
  for (Index k = count - 1; k >= 0; --k) {
    Index& end = parent[k] < 0 ? left_for_roots : left[parent[k]];
    position[k] = left[k] = end - 1;
    end -= size[k];
    tree.order[position[k]] = order[k];
    tree.parent[position[k]] = parent[k] < 0 ? -1 : position[parent[k]];
  }
  return tree;
}

/// A row of the factor fills the paths from its earlier neighbours up to itself. Its size is added where
/// a path starts, and taken off where that meets the path before, so that sums over subtrees count it once.
void count_below(const Graph& graph, std::span<const std::uint8_t> sizes, EliminationTree& tree) {
  const auto count = static_cast<Index>(tree.order.size());
  const Buffer<Index> place = places_of(tree.order, graph.size());
  Buffer<Index> previous(count, -1);
  Buffer<Index> link(count);
  std::iota(link.begin(), link.end(), 0);
  const auto first_open_ancestor = [&](Index at) {
    while (link[at] != at) {
      at = link[at] = link[link[at]];
    }
    return at;
  };
  for (Index k = 0; k < count; ++k) {
    for (const Index other : graph[tree.order[k]]) {
      if (const Index row = place[other]; row > k) {
        const Index before = std::exchange(previous[row], k);
        tree.below[k] += sizes[other];
        tree.below[before < 0 ? row : first_open_ancestor(before)] -= sizes[other];
      }
    }
    if (tree.parent[k] >= 0) {
      link[k] = tree.parent[k];
      tree.below[tree.parent[k]] += tree.below[k];
    }
  }
}

}  // namespace

EliminationTree elimination_tree(const Graph& graph, std::span<const std::uint8_t> sizes,
                                 std::span<const Index> order) {
  EliminationTree tree = in_postorder(order, find_parents(graph, order));
  count_below(graph, sizes, tree);
  return tree;
}

}  // namespace trussengine
