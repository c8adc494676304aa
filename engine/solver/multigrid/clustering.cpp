#include "engine/solver/multigrid/clustering.hpp"

#include <cmath>

namespace trussengine::multigrid {

Clustering::Clustering(const Graph& graph, std::span<const float> coupling)
    : graph_(&graph), coupling_(coupling), nodes_(filled<Index>(graph.size(), 1)), of_node_(graph.size()) {
  std::iota(of_node_.begin(), of_node_.end(), 0);
}

/// Ties between large clusters are many, which alone must not make them grow on and on.
float Clustering::score(Index cluster, Offset entry) const {
  return coupling_[entry] /
         std::sqrt(static_cast<float>(nodes_[cluster]) * static_cast<float>(nodes_[graph_->target[entry]]));
}

/// A pair forms only over a tie that is nearly the best of both; the others wait for the next round.
Clustering::Leaders Clustering::pair_up(Index most) const {
  constexpr float near_best = 0.5F;
  const Graph& graph = *graph_;
  const auto fits = [&](Index cluster, Offset k) {
    return nodes_[cluster] + nodes_[graph.target[k]] <= most;
  };
  Buffer<float> least(graph.size());  // infinite once it is paired
  Leaders leader(graph.size());
  parallel_for(graph.size(), [&](std::size_t row) {
    const auto cluster = static_cast<Index>(row);
    float best = 0;
    for (Offset k = graph.start[row]; k < graph.start[row + 1]; ++k) {
      best = fits(cluster, k) ? std::max(best, score(cluster, k)) : best;
    }
    least[row] = best > 0 ? near_best * best : HUGE_VALF;
    leader[row] = cluster;
  });
  for (Index cluster = 0; cluster < std::ssize(leader); ++cluster) {
    Index mate = -1;
    float best = least[cluster];
    for (Offset k = graph.start[cluster]; k < graph.start[cluster + 1] && best != HUGE_VALF; ++k) {
      if (const float own = score(cluster, k);
          own > best && own > least[graph.target[k]] && fits(cluster, k)) {
        best = own;
        mate = graph.target[k];
      }
    }
    if (mate >= 0) {
      leader[std::max(cluster, mate)] = std::min(cluster, mate);
      least[cluster] = least[mate] = HUGE_VALF;
    }
  }
  return leader;
}

/// Crumbs are left between full clusters, and about a hub, which takes only one mate a round. Each joins the
/// larger neighbour that it is tied to most.
Clustering::Leaders Clustering::adopt_crumbs(Index most) const {
  const Graph& graph = *graph_;
  const auto rank = [&](Index cluster) { return std::pair{nodes_[cluster], -cluster}; };
  Leaders leader(graph.size());
  parallel_for(graph.size(), [&](std::size_t row) {
    const auto cluster = leader[row] = static_cast<Index>(row);
    float best = 0;
    for (Offset k = graph.start[row]; k < graph.start[row + 1] && nodes_[row] <= most / 6; ++k) {
      if (coupling_[k] > best && rank(graph.target[k]) > rank(cluster)) {
        best = coupling_[k];
        leader[row] = graph.target[k];
      }
    }
  });
  for (Index& own : leader) {
    while (leader[own] != own) {
      own = leader[own];
    }
  }
  return leader;
}

void Clustering::merge(Leaders leader) {
  const Graph& graph = *graph_;
  Buffer<Index> number(leader.size());
  Index count = 0;
  for (Index cluster = 0; cluster < std::ssize(leader); ++cluster) {
    number[cluster] = leader[cluster] == cluster ? count++ : -1;
  }
  parallel_for(leader.size(), [&](std::size_t cluster) { leader[cluster] = number[leader[cluster]]; });
  parallel_for(of_node_.size(), [&](std::size_t node) { of_node_[node] = leader[of_node_[node]]; });
  const Graph parts = members_of(leader, count);
  const auto for_ties = [&](std::size_t merged, const auto& visit) {
    for (const Index part : parts[merged]) {
      for (Offset k = graph.start[part]; k < graph.start[part + 1]; ++k) {
        if (const Index other = leader[graph.target[k]]; other != leader[part] && coupling_[k] > 0) {
          visit(other, coupling_[k]);
        }
      }
    }
  };
  Graph joined = collect_rows(count, [&](std::size_t merged, std::vector<Index>& row) {
    for_ties(merged, [&](Index other, float /*coupling*/) { row.push_back(other); });
  });
  Buffer<float> sums = filled(joined.target.size(), 0.0F);
  Buffer<Index> nodes = filled<Index>(count, 0);
  parallel_for(count, [&](std::size_t merged) {
    for_ties(merged, [&](Index other, float coupling) { sums[joined.find(merged, other)] += coupling; });
    for (const Index part : parts[merged]) {
      nodes[merged] += nodes_[part];
    }
  });
  own_graph_ = std::move(joined);
  own_coupling_ = std::move(sums);
  nodes_ = std::move(nodes);
  graph_ = &own_graph_;
  coupling_ = own_coupling_;
}

Aggregates Clustering::grow(Index most) {
  for (std::size_t before = SIZE_MAX; nodes_.size() < before - before / 32;) {
    before = nodes_.size();
    merge(pair_up(most));
  }
  merge(adopt_crumbs(most));
  Aggregates found{Buffer<Index>(of_node_.size())};
  Buffer<Index> number(nodes_.size());
  for (std::size_t cluster = 0; cluster < nodes_.size(); ++cluster) {
    const bool tied = nodes_[cluster] > 1 || !(*graph_)[cluster].empty();
    number[cluster] = tied ? static_cast<Index>(found.count++) : -1;
  }
  parallel_for(of_node_.size(), [&](std::size_t node) { found.of_node[node] = number[of_node_[node]]; });
  return found;
}

}  // namespace trussengine::multigrid
