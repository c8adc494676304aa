// Groups nodes by merging the most strongly tied pairs first, again and again. Unlike an aggregate about a
// root, such a cluster has the size that is asked for, and does not cut a stiff tie to keep a soft one.
#pragma once

#include "engine/solver/multigrid/aggregation.hpp"

namespace trussengine::multigrid {

class Clustering {
 public:
  /// `coupling` has a size for each entry of the graph, the same both ways; 0 joins nothing.
  /// Both must outlive it.
  Clustering(const Graph& graph, std::span<const float> coupling);

  /// Merges the clusters so far into ones of up to about `most` nodes. A node with no ties is in none.
  Aggregates grow(Index most);

 private:
  /// For each cluster, the one that it merges into, which merges into itself.
  using Leaders = Buffer<Index>;

  [[nodiscard]] float score(Index cluster, Offset entry) const;
  [[nodiscard]] Leaders pair_up(Index most) const;
  [[nodiscard]] Leaders adopt_crumbs(Index most) const;
  void merge(Leaders leader);

  const Graph* graph_;  // of the clusters
  std::span<const float> coupling_;
  Buffer<Index> nodes_;    // by cluster: how many it has
  Buffer<Index> of_node_;  // its cluster
  Graph own_graph_;
  Buffer<float> own_coupling_;
};

}  // namespace trussengine::multigrid
