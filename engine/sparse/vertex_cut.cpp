#include "engine/sparse/vertex_cut.hpp"

#include <limits>
#include <utility>

namespace trussengine {
namespace {

/// By Menger's theorem the separator is as large as the most paths from low to high that share no node.
/// Those are a matching of exits to entries: a low node has an exit, a high node an entry, and a node between
/// has both, which are matched to each other while no path uses it. Push-relabel finds the largest matching.
class DisjointPaths {
 public:
  DisjointPaths(const Graph& graph, std::span<const Side> given) : given_(given) {
    keep_band(graph);
    for (std::vector<Index>& mates : mate_) {
      mates.resize(nodes_.size());
      for (Index k = 0; k < std::ssize(nodes_); ++k) {
        mates[k] = given[nodes_[k]] == Side::between ? k : unmatched;
      }
    }
    match();
  }

  /// The cut that lies nearest to one side. Alternating paths from there reach both halves of the nodes on
  /// that side, and one half of those in the separator.
  VertexCut cut_beside(Side near) {
    measure_from(near);
    const Side far = opposite(near);
    VertexCut cut{{given_.begin(), given_.end()}};
    for (Index k = 0; k < std::ssize(nodes_); ++k) {
      cut.sides[nodes_[k]] = distance_[k] < unreached    ? near
                             : given_[nodes_[k]] == near ? Side::between
                                                         : far;
    }
    for (Index k = 0; k < std::ssize(nodes_); ++k) {
      for (const Index other : distance_[k] < unreached ? band_[k] : std::span<const Index>()) {
        Side& side = cut.sides[nodes_[other]];
        side = side == far ? Side::between : side;
      }
    }
    for (const Side side : cut.sides) {
      ++cut.counts[static_cast<int>(side)];
    }
    return cut;
  }

 private:
  static constexpr Index unmatched = -1;
  static constexpr Index unreached = std::numeric_limits<Index>::max() / 2;

  static Side opposite(Side side) { return side == Side::low ? Side::high : Side::low; }
  std::vector<Index>& mates(Side side) { return mate_[static_cast<int>(side)]; }

  /// Only the nodes between, and those that face them or the other side, take part.
  void keep_band(const Graph& graph) {
    std::vector<Index> place(graph.size());
    const auto joins = [&](Index a, Index b) { return given_[a] != given_[b] || given_[a] == Side::between; };
    for (Index node = 0; node < std::ssize(given_); ++node) {
      if (given_[node] == Side::between || std::any_of(graph[node].begin(), graph[node].end(),
                                                       [&](Index other) { return joins(node, other); })) {
        place[node] = static_cast<Index>(nodes_.size());
        nodes_.push_back(node);
      }
    }
    for (const Index node : nodes_) {
      if (given_[node] == Side::between) {
        band_.target.push_back(place[node]);
      }
      for (const Index other : graph[node]) {
        if (joins(node, other)) {
          band_.target.push_back(place[other]);
        }
      }
      band_.start.push_back(std::ssize(band_.target));
    }
    queue_.resize(nodes_.size() + 1);
  }

  /// The lengths of alternating paths to the halves of one kind, from those of them that are unmatched.
  /// Entries count as high, and exits as low.
  void measure_from(Side side) {
    distance_.assign(nodes_.size(), unreached);
    std::size_t end = 0;
    for (Index k = 0; k < std::ssize(nodes_); ++k) {
      if (mates(side)[k] == unmatched && given_[nodes_[k]] != opposite(side)) {
        distance_[queue_[end++] = k] = 0;
      }
    }
    const std::vector<Index>& across = mates(opposite(side));
    for (std::size_t next = 0; next < end; ++next) {
      const Index from = queue_[next];
      for (const Index other : band_[from]) {
        if (const Index to = across[other]; to != unmatched && distance_[to] == unreached) {
          distance_[queue_[end++] = to] = distance_[from] + 1;
        }
      }
    }
  }

  /// An exit takes the entry that is nearest to a free one. Returns the exit that loses it, if any.
  Index push(Index exit) {
    Index best = unmatched;
    Index least = unreached;
    Index second = unreached;
    for (const Index entry : band_[exit]) {
      const Index distance = distance_[entry];
      second = std::min(second, std::max(least, distance));
      best = distance < least ? entry : best;
      least = std::min(least, distance);
    }
    if (best == unmatched) {
      return unmatched;
    }
    distance_[best] = std::min(second + 1, unreached);
    mates(Side::low)[exit] = best;
    const Index loser = std::exchange(mates(Side::high)[best], exit);
    if (loser != unmatched) {
      mates(Side::low)[loser] = unmatched;
    }
    return loser;
  }

  void match() {
    std::vector<Index> waiting;
    for (Index k = 0; k < std::ssize(nodes_); ++k) {
      if (given_[nodes_[k]] == Side::low) {
        waiting.push_back(k);
      }
    }
    while (!waiting.empty()) {
      // Pushes only raise the distances step by step; measuring afresh stops the exits that are cut off.
      measure_from(Side::high);
      for (std::size_t pushes = 0; !waiting.empty() && pushes <= nodes_.size() / 2;) {
        pushes += waiting.size();
        std::transform(waiting.begin(), waiting.end(), waiting.begin(),
                       [&](Index exit) { return push(exit); });
        std::erase(waiting, unmatched);
      }
    }
  }

  std::span<const Side> given_;
  std::vector<Index> nodes_;                // of the band
  Graph band_;                              // with an edge from each node between to itself
  std::array<std::vector<Index>, 2> mate_;  // of each exit, and of each entry
  std::vector<Index> distance_;
  std::vector<Index> queue_;
};

}  // namespace

VertexCut least_vertex_cut(const Graph& graph, std::span<const Side> given) {
  DisjointPaths paths(graph, given);
  VertexCut low = paths.cut_beside(Side::low);
  VertexCut high = paths.cut_beside(Side::high);
  const auto lesser_side = [](const VertexCut& cut) {
    return std::min(cut.count(Side::low), cut.count(Side::high));
  };
  return lesser_side(low) >= lesser_side(high) ? std::move(low) : std::move(high);
}

}  // namespace trussengine
