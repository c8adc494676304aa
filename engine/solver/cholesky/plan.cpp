#include "engine/solver/cholesky/plan.hpp"

#include "engine/sparse/cut_directions.hpp"
#include "engine/sparse/ordering.hpp"

namespace trussengine {
namespace {

// Times, in flops of a large front.
constexpr double entry_cost = 400;      // fresh memory, assembling and solving with an entry of the factor
constexpr double flow_node_cost = 2e5;  // dissecting by least cuts

double cost_of(const EliminationTree& tree, std::span<const std::uint8_t> sizes) {
  double cost = 0;
  for (std::size_t k = 0; k < tree.order.size(); ++k) {
    const double size = sizes[tree.order[k]];
    const double height = tree.below[k] + size / 2;
    cost += size * height * (height + entry_cost);
  }
  return cost;
}

}  // namespace

/// A quick order comes first, and the slow one only where it might save more than it costs.
CholeskyPlan plan_cholesky(const Graph& graph, std::span<const std::uint8_t> sizes,
                           std::span<const Vec3> points) {
  std::vector<Index> nodes;
  double unknowns = 0;
  for (Index node = 0; node < std::ssize(sizes); ++node) {
    if (sizes[node] > 0) {
      nodes.push_back(node);
      unknowns += sizes[node];
    }
  }
  const auto plan = [&](const char* name, const Buffer<Index>& order) {
    return CholeskyPlan{name, elimination_tree(graph, sizes, order)};
  };
  constexpr std::size_t least_cut_by_planes = 1000;
  const CutDirections cuts = !points.empty() && nodes.size() >= least_cut_by_planes
                                 ? find_cut_directions(graph, points)
                                 : CutDirections{};
  CholeskyPlan quick =
      cuts.regular ? plan("geometric nested dissection", dissection_order(graph, nodes, points, cuts.normals))
                   : plan("AMD", amd_order(graph, nodes));
  // Planes cut a regular lattice best, unless a few far-reaching members spoil them; then the factor is
  // so costly that trying is cheap.
  const double cost = cost_of(quick.tree, sizes);
  const auto count = static_cast<double>(nodes.size());
  if (cost <= (cuts.regular ? 30 : 2.5) * flow_node_cost * count) {
    return quick;
  }
  CholeskyPlan slow = plan("nested dissection by least cuts",
                           flow_dissection_order(graph, nodes, points, cuts.normals, unknowns / count));
  return cost_of(slow.tree, sizes) < cost ? std::move(slow) : std::move(quick);
}

}  // namespace trussengine
