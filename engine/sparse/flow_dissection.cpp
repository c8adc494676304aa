#include <bit>
#include <cmath>

#include "engine/model/geometry.hpp"
#include "engine/sparse/minimum_degree.hpp"
#include "engine/sparse/ordering.hpp"
#include "engine/sparse/vertex_cut.hpp"

namespace trussengine {
namespace {

/// Some nodes with the edges among them, numbered afresh.
struct Region {
  Graph graph;
  std::vector<Index> nodes;  // in the whole graph
};

/// The subgraph on `kept`. `place` is -1 for all of the graph's nodes, before and after.
Graph subgraph(const Graph& graph, std::span<const Index> kept, std::vector<Index>& place) {
  std::size_t edges = 0;
  for (Index k = 0; k < std::ssize(kept); ++k) {
    place[kept[k]] = k;
    edges += graph[kept[k]].size();
  }
  Graph part{Buffer<Offset>(kept.size() + 1), Buffer<Index>(edges)};
  Offset end = part.start[0] = 0;
  for (std::size_t k = 0; k < kept.size(); ++k) {
    for (const Index other : graph[kept[k]]) {
      part.target[end] = place[other];
      end += place[other] >= 0 ? 1 : 0;
    }
    part.start[k + 1] = end;
  }
  part.target.resize(end);
  for (const Index node : kept) {
    place[node] = -1;
  }
  return part;
}

/// Breadth first through the nodes whose `steps` are negative. Returns them as it reached them.
std::vector<Index> spread_from(const Graph& graph, Index start, std::vector<float>& steps) {
  std::vector<Index> reached{start};
  steps[start] = 0;
  for (std::size_t k = 0; k < reached.size(); ++k) {
    for (const Index other : graph[reached[k]]) {
      if (steps[other] < 0) {
        steps[other] = steps[reached[k]] + 1;
        reached.push_back(other);
      }
    }
  }
  return reached;
}

using Heights = std::vector<float>;  // by node of a region

/// Differences of the distances from nodes that lie far apart. They follow a shape that is bent or folded.
/// The region is connected, and numbered breadth first.
void add_graph_heights(const Graph& graph, int landmarks, std::vector<Heights>& heights) {
  std::vector<Heights> distances;
  Heights nearest(graph.size(), HUGE_VALF);
  for (auto next = static_cast<Index>(graph.size() - 1); std::ssize(distances) < landmarks;) {
    Heights steps(graph.size(), -1);
    spread_from(graph, next, steps);
    for (const Heights& other : distances) {
      std::transform(steps.begin(), steps.end(), other.begin(), heights.emplace_back(steps.size()).begin(),
                     std::minus<>());
    }
    std::transform(steps.begin(), steps.end(), nearest.begin(), nearest.begin(),
                   [](float a, float b) { return std::min(a, b); });
    next = static_cast<Index>(std::max_element(nearest.begin(), nearest.end()) - nearest.begin());
    distances.push_back(std::move(steps));
  }
}

float sampled_median(const Heights& heights) {
  Heights sample;
  const std::size_t step = std::min<std::size_t>(1 + heights.size() / 64, 61);
  for (std::size_t k = 0; k < heights.size(); k += step) {
    sample.push_back(heights[k]);
  }
  std::nth_element(sample.begin(), sample.begin() + std::ssize(sample) / 2, sample.end());
  return sample[sample.size() / 2];
}

/// Lower for a smaller separator and for better balance.
double cut_cost(double separator, double low, double high) {
  const double all = separator + low + high;
  return low * high > 0 ? separator * all * all / (low * high) : HUGE_VAL;
}

struct Halving {
  std::size_t direction;
  double separator;
  double cost;
};

/// What cutting at each median would give, the best first. All directions go at once, as bits.
std::vector<Halving> rank_directions(const Graph& graph, const std::vector<Heights>& heights) {
  std::vector<std::uint32_t> above(graph.size());
  std::vector<Index> high(heights.size());
  for (std::size_t d = 0; d < heights.size(); ++d) {
    const float median = sampled_median(heights[d]);
    for (std::size_t k = 0; k < graph.size(); ++k) {
      above[k] |= heights[d][k] > median ? 1U << d : 0;
    }
    high[d] = static_cast<Index>(
        std::count_if(heights[d].begin(), heights[d].end(), [&](float h) { return h > median; }));
  }
  std::vector<Index> separator(heights.size());
  for (std::size_t k = 0; k < graph.size(); ++k) {
    std::uint32_t reach = 0;
    for (const Index other : graph[k]) {
      reach |= above[other];
    }
    for (reach &= ~above[k]; reach != 0; reach &= reach - 1) {
      ++separator[std::countr_zero(reach)];
    }
  }
  std::vector<Halving> ranking;
  for (std::size_t d = 0; d < heights.size(); ++d) {
    const double size = separator[d];
    ranking.push_back({d, size, cut_cost(size, static_cast<double>(graph.size() - high[d]) - size, high[d])});
  }
  std::stable_sort(ranking.begin(), ranking.end(),
                   [](const Halving& a, const Halving& b) { return a.cost < b.cost; });
  return ranking;
}

/// The lowest and the highest nodes are given their sides, and `band` nodes about the median are left open.
std::vector<Side> sides_beyond(const Heights& heights, std::size_t band) {
  std::vector<std::pair<float, Index>> ranked(heights.size());
  for (Index k = 0; k < std::ssize(heights); ++k) {
    ranked[k] = {heights[k], k};
  }
  const auto outside = static_cast<std::ptrdiff_t>(heights.size() - band) / 2;
  std::nth_element(ranked.begin(), ranked.begin() + outside, ranked.end());
  std::nth_element(ranked.begin() + outside, ranked.end() - outside, ranked.end());
  std::vector<Side> sides(heights.size(), Side::between);
  for (std::ptrdiff_t k = 0; k < outside; ++k) {
    sides[ranked[k].second] = Side::low;
    sides[ranked.rbegin()[k].second] = Side::high;
  }
  return sides;
}

class FlowDissection {
 public:
  FlowDissection(const Graph& graph, std::span<const Vec3> points, std::span<const Vec3> normals, double size)
      : graph_(graph), points_(points), normals_(normals), size_(size) {
    if (const double diagonal = points.empty() ? 0 : bounding_box(points).diagonal(); diagonal > 0) {
      scale_ = 1 / diagonal;
    }
  }

  /// Orders a region's nodes into `order`: each part that the separator leaves, and then the separator.
  void order_parts(Region region, std::span<const Side> sides, std::span<Index> order) const {
    constexpr std::size_t leaf = 96;
    std::vector<float> steps(sides.size(), -1);
    std::size_t end = order.size();
    for (std::size_t k = 0; k < sides.size(); ++k) {
      if (sides[k] == Side::between) {
        steps[k] = 0;
        order[--end] = region.nodes[k];
      }
    }
    std::vector<std::pair<Region, std::span<Index>>> parts;
    std::vector<Index> place(sides.size(), -1);
    for (Index k = 0; k < std::ssize(sides); ++k) {
      if (steps[k] < 0) {
        const std::vector<Index> part = spread_from(region.graph, k, steps);
        const std::span<Index> own = order.subspan(end -= part.size(), part.size());
        std::transform(part.begin(), part.end(), own.begin(), [&](Index node) { return region.nodes[node]; });
        if (part.size() <= leaf) {
          order_by_degree(graph_, own);
        } else {
          parts.emplace_back(Region{subgraph(region.graph, part, place), {own.begin(), own.end()}}, own);
        }
      }
    }
    region = {};
    run_tasks(large(order.size()), parts.size(), [&](std::size_t k) {
      const VertexCut cut = best_cut(parts[k].first);
      order_parts(std::move(parts[k].first), cut.sides, parts[k].second);
    });
  }

 private:
  static bool large(std::size_t nodes) { return nodes > 2000; }

  [[nodiscard]] std::vector<Heights> heights_in(const Region& region) const {
    std::vector<Heights> heights(normals_.size(), Heights(region.nodes.size()));
    for (std::size_t k = 0; k < region.nodes.size() && !normals_.empty(); ++k) {
      const Vec3 offset = scale_ * (points_[region.nodes[k]] - points_[region.nodes[0]]);
      for (std::size_t d = 0; d < normals_.size(); ++d) {
        heights[d][k] = static_cast<float>(dot(normals_[d], offset));
      }
    }
    add_graph_heights(region.graph, (normals_.empty() ? 3 : 2) + (large(region.nodes.size()) ? 2 : 0),
                      heights);
    return heights;
  }

  [[nodiscard]] VertexCut best_cut(const Region& region) const {
    const std::vector<Heights> heights = heights_in(region);
    const std::vector<Halving> ranking = rank_directions(region.graph, heights);
    // A trial costs in proportion to the nodes, and saves a share of the cube of the separator.
    const auto nodes = static_cast<double>(region.nodes.size());
    const double worth = std::pow(size_ * ranking[0].separator, 3) / (5e4 * nodes);
    std::vector<VertexCut> cuts(std::min(ranking.size(), static_cast<std::size_t>(std::log2(2 + worth))));
    run_tasks(large(region.nodes.size()), cuts.size(), [&](std::size_t k) {
      // A wider band finds a smaller separator, but may leave the sides less even, and has longer paths.
      const double band = std::min(0.38 * nodes, 16 * ranking[k].separator);
      cuts[k] = least_vertex_cut(region.graph,
                                 sides_beyond(heights[ranking[k].direction], static_cast<std::size_t>(band)));
    });
    const auto cost = [](const VertexCut& cut) {
      return cut_cost(cut.count(Side::between), cut.count(Side::low), cut.count(Side::high));
    };
    return std::move(*std::min_element(
        cuts.begin(), cuts.end(), [&](const VertexCut& a, const VertexCut& b) { return cost(a) < cost(b); }));
  }

  const Graph& graph_;
  std::span<const Vec3> points_;
  std::span<const Vec3> normals_;
  double scale_ = 1;  // keeps heights within the range of a float
  double size_;       // unknowns a node
};

}  // namespace

Buffer<Index> flow_dissection_order(const Graph& graph, std::span<const Index> nodes,
                                    std::span<const Vec3> points, std::span<const Vec3> normals,
                                    double size) {
  std::vector<Index> place(graph.size(), -1);
  Buffer<Index> order(nodes.size());
  FlowDissection(graph, points, normals, size)
      .order_parts({subgraph(graph, nodes, place), {nodes.begin(), nodes.end()}},
                   std::vector<Side>(nodes.size(), Side::low), order);
  return order;
}

}  // namespace trussengine
