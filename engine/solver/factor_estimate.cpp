#include "engine/solver/factor_estimate.hpp"

#include <bit>

namespace trussengine {
namespace {

/// The structure's chunks come from halving it again and again. These are the unknowns along each
/// of those cuts: the first, then the two of its halves, and so on, from index 1.
std::vector<double> cut_sizes(const Structure& structure) {
  const Schedule& schedule = structure.schedule;
  const std::size_t chunks = schedule.chunks();
  const auto add = [&](std::vector<double>& cuts, std::size_t node) {
    const std::span<const Index> neighbours = structure.graph[node];
    const std::size_t own = schedule.chunk_of(node);
    const std::size_t last = neighbours.empty() ? own : schedule.chunk_of(neighbours.back());
    if (last > own) {
      cuts[(chunks + own) >> std::bit_width(own ^ last)] += structure.sizes[node];
    }
  };
  return parallel_reduce(structure.nodes(), std::vector<double>(chunks + 1), add,
                         [](std::vector<double>& total, const std::vector<double>& part) {
                           std::transform(total.begin(), total.end(), part.begin(), total.begin(),
                                          std::plus<>());
                         });
}

}  // namespace

FactorEstimate estimate_factor(const Structure& structure) {
  const auto unknowns = static_cast<double>(structure.unknowns());
  const auto nodes = static_cast<double>(structure.nodes());
  const std::vector<double> cuts = cut_sizes(structure);

  // Each cut is a front whose border is half of its parent's front.
  FactorEstimate estimate;
  std::vector<double> border(cuts.size());
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    border[k] = k == 1 ? 0 : cuts[k / 2] + border[k / 2] / 2;
    estimate.flops += cuts[k] * (cuts[k] * cuts[k] / 3 + cuts[k] * border[k] + border[k] * border[k]);
    estimate.entries += cuts[k] * (cuts[k] / 2 + border[k]);
  }
  estimate.entries += 15 * structure.stride() * unknowns;

  // A plate t nodes thick has cuts of sqrt(t × nodes).
  const double thickness = std::max(std::pow(cuts[1] / std::max(unknowns, 1.0), 2) * nodes, 1e-6);
  estimate.span = std::sqrt(nodes / thickness) / thickness;
  return estimate;
}

double factor_cost(const Structure& structure, double flops, double entries, std::size_t sides) {
  return flops + entries * (700 + 40 * static_cast<double>(sides)) +
         2e4 * static_cast<double>(structure.nodes());
}

double ordering_cost(const Structure& structure) { return 6e4 * static_cast<double>(structure.nodes()); }

}  // namespace trussengine
