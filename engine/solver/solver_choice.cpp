#include "engine/solver/solver_choice.hpp"

#include <fmt/core.h>

#include <bit>
#include <utility>

#include "engine/solver/cholesky/direct_solver.hpp"
#include "engine/solver/multigrid/multigrid_solver.hpp"

namespace trussengine {
namespace {

constexpr int most_iterations = 3000;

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

CostEstimate estimate_costs(const Structure& structure, std::size_t cases) {
  const auto unknowns = static_cast<double>(structure.unknowns());
  const auto nodes = static_cast<double>(structure.nodes());
  const double stride = structure.stride();
  const std::vector<double> cuts = cut_sizes(structure);

  // Each cut is a front whose border is half of its parent's front.
  CostEstimate cost;
  std::vector<double> border(cuts.size());
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    border[k] = k == 1 ? 0 : cuts[k / 2] + border[k / 2] / 2;
    cost.factor_flops += cuts[k] * (cuts[k] * cuts[k] / 3 + cuts[k] * border[k] + border[k] * border[k]);
    cost.factor_entries += cuts[k] * (cuts[k] / 2 + border[k]);
  }
  cost.factor_entries += 15 * stride * unknowns;
  const auto systems = static_cast<double>(cases + 1);
  cost.cholesky = cost.factor_flops + cost.factor_entries * (600 + 20 * systems) + 2e4 * nodes;

  // A plate t nodes thick has cuts of sqrt(t × nodes). The iterations grow with the root of its span
  // over its thickness, and are more for beams that meet few others, since those bend.
  const double thickness = std::max(std::pow(cuts[1] / std::max(unknowns, 1.0), 2) * nodes, 1e-6);
  const double slenderness = std::sqrt(nodes / thickness) / thickness;
  const double degree = static_cast<double>(structure.graph.target.size()) / nodes;
  const double iterations = (suits_mixed_form(structure)  ? 90
                             : stride == 6 && degree < 10 ? 45
                                                          : 20) *
                            std::max(1.0, std::sqrt(slenderness / 20));
  cost.iteration = nodes * stride * (stride * (degree + 10) * 35 + 500);
  cost.multigrid = cost.iteration * (10 + iterations * std::ceil(systems / 2));
  return cost;
}

ChosenSolver::ChosenSolver(const Structure& structure, Solver wanted, std::size_t cases,
                           const MemoryBudget& memory, Monitor& monitor)
    : structure_(structure), memory_(memory), monitor_(monitor) {
  if (wanted == Solver::multigrid) {
    use_multigrid("as asked", most_iterations);
    return;
  }
  if (wanted == Solver::cholesky) {
    analyse_direct();
    use_direct("as asked");
    return;
  }
  constexpr double trifle = 1e9;  // a few hundredths of a second
  constexpr double risk = 1.15;   // the factor's cost is the surer figure
  const CostEstimate cost = estimate_costs(structure, cases);
  const std::string factor = fmt::format("the factor would take about {:.1e} flops", cost.factor_flops);
  const std::string for_cases = fmt::format("for {} case{}", cases, cases == 1 ? "" : "s");
  if (cost.cholesky > std::max(risk * cost.multigrid, trifle)) {
    // Iterate for as long as the factor would take; then change to it, if it fits.
    const double affordable = cost.cholesky / cost.iteration / std::ceil(static_cast<double>(cases + 1) / 2);
    use_multigrid(fmt::format("{}; multigrid should be {:.1f} times as quick {}", factor,
                              cost.cholesky / cost.multigrid, for_cases),
                  static_cast<int>(std::clamp<double>(affordable, 100, most_iterations)));
    may_change_ = true;
  } else if (memory.fits(analyse_direct()) || !memory.fits(MultigridSolver::predicted_bytes(structure))) {
    use_direct(cost.cholesky <= trifle
                   ? "the model is small"
                   : fmt::format("{}, which should be quicker than multigrid {}", factor, for_cases));
  } else {
    use_multigrid("the factor does not fit in memory", most_iterations);
  }
}

ChosenSolver::~ChosenSolver() = default;

std::uint64_t ChosenSolver::analyse_direct() {
  monitor_.start("order");
  direct_ = std::make_unique<DirectSolver>(structure_, memory_, monitor_);
  return direct_->bytes(memory_.systems);
}

void ChosenSolver::use_direct(std::string reason) {
  Statistics& statistics = monitor_.statistics;
  statistics.solver = "cholesky";
  statistics.reason = std::move(reason);
  statistics.levels = 0;
  statistics.predicted_memory = memory_.peak(direct_->bytes(memory_.systems));
  record_factor(direct_->cholesky(), statistics);
}

void ChosenSolver::use_multigrid(std::string reason, int iterations) {
  direct_.reset();
  const auto require = [this](std::uint64_t bytes) {
    memory_.require(bytes, "multigrid", "free some memory, or solve fewer cases at a time");
  };
  multigrid_ = std::make_unique<MultigridSolver>(
      structure_, Patience{iterations, iterations < most_iterations}, require, monitor_);
  Statistics& statistics = monitor_.statistics;
  statistics.solver = "multigrid";
  statistics.reason = std::move(reason);
  statistics.predicted_memory = memory_.peak(MultigridSolver::predicted_bytes(structure_));
}

void ChosenSolver::require_memory() const {
  const std::uint64_t iterating = MultigridSolver::predicted_bytes(structure_);
  const std::uint64_t needed = direct_ ? direct_->bytes(memory_.systems) : iterating;
  const bool multigrid_fits = memory_.fits(iterating);
  memory_.require(
      needed, direct_ ? "the Cholesky solve" : "multigrid",
      multigrid_fits ? "multigrid would fit (--solver multigrid)" : "free some memory, or raise the limit");
}

void ChosenSolver::solve(std::span<System> systems) {
  if (direct_) {
    direct_->solve(systems);
  } else {
    multigrid_->solve(systems);
  }
  monitor_.start("refine");
}

bool ChosenSolver::strengthen() {
  if (direct_) {
    return direct_->strengthen();
  }
  if (std::exchange(may_change_, false)) {
    multigrid_->release();
    if (memory_.fits(analyse_direct())) {
      use_direct(fmt::format("multigrid stalled after {} iterations, and the factor fits",
                             monitor_.statistics.iterations));
      return true;
    }
    direct_.reset();
    monitor_.statistics.reason += "; it is slow here, but the factor does not fit in memory";
  }
  return multigrid_->strengthen_to({most_iterations, false});
}

}  // namespace trussengine
