#include "engine/solver/cholesky/plan.hpp"

#include "engine/sparse/cut_directions.hpp"
#include "engine/sparse/ordering.hpp"

namespace trussengine {
namespace {

// Costs are counted in flops of the BLAS, as measured against it on one core.
constexpr double entry_cost = 600;       // clearing, scattering and solving with an entry of the factor
constexpr double metis_edge_cost = 4e4;  // for each edge of the graph
constexpr double amd_edge_cost = 4e3;

struct Candidate {
  CholeskyPlan plan;
  double flops = 0;
  double entries = 0;

  [[nodiscard]] double cost() const { return flops + entry_cost * entries; }
};

Candidate assess(std::string name, const Graph& graph, std::span<const std::uint8_t> sizes,
                 const Buffer<Index>& order) {
  Candidate candidate{{std::move(name), elimination_tree(graph, sizes, order)}};
  const EliminationTree& tree = candidate.plan.tree;
  for (std::size_t k = 0; k < order.size(); ++k) {
    const double size = sizes[tree.order[k]];
    const double height = tree.below[k] + size / 2;
    candidate.flops += size * height * height;
    candidate.entries += size * height;
  }
  return candidate;
}

/// Tries the quick orders first, and a slow one only where it might save more than it costs.
Candidate best_order(const Graph& graph, std::span<const std::uint8_t> sizes, std::span<const Index> nodes,
                     std::span<const Vec3> points) {
  constexpr std::size_t least_dissected = 1000;
  const auto edges = static_cast<double>(graph.target.size());
  const bool geometric = !points.empty() && nodes.size() >= least_dissected;
  const CutDirections cuts = geometric ? find_cut_directions(graph, points) : CutDirections{};
  Candidate best = geometric ? assess("geometric nested dissection", graph, sizes,
                                      dissection_order(graph, nodes, points, cuts.normals))
                             : assess("AMD", graph, sizes, amd_order(graph, nodes));
  const auto consider = [&](Candidate other) {
    if (other.cost() < best.cost()) {
      best = std::move(other);
    }
  };
  // Planes cut a regular lattice as well as METIS does, unless a few far-reaching members spoil them;
  // then the factor is so costly that trying is cheap.
  if (geometric && !cuts.regular && best.cost() > 5 * amd_edge_cost * edges) {
    consider(assess("AMD", graph, sizes, amd_order(graph, nodes)));
  }
  if (best.cost() > (cuts.regular ? 150 : 4) * metis_edge_cost * edges) {
    consider(assess("METIS", graph, sizes, metis_order(graph, nodes)));
  }
  return best;
}

}  // namespace

CholeskyPlan plan_cholesky(const Graph& graph, std::span<const std::uint8_t> sizes,
                           std::span<const Vec3> points) {
  std::vector<Index> nodes;
  for (Index node = 0; node < std::ssize(sizes); ++node) {
    if (sizes[node] > 0) {
      nodes.push_back(node);
    }
  }
  return best_order(graph, sizes, nodes, points).plan;
}

}  // namespace trussengine
