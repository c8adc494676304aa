#include "engine/solver/solver_choice.hpp"

#include <fmt/core.h>

#include <utility>

#include "engine/runtime/wording.hpp"
#include "engine/solver/cholesky/direct_solver.hpp"
#include "engine/solver/factor_estimate.hpp"
#include "engine/solver/multigrid/multigrid_solver.hpp"

namespace trussengine {

ChosenSolver::ChosenSolver(const Structure& structure, Solver wanted, std::size_t cases,
                           const MemoryBudget& memory, Monitor& monitor)
    : structure_(structure),
      memory_(memory),
      monitor_(monitor),
      cases_(cases),
      automatic_(wanted == Solver::automatic) {
  const FactorEstimate estimate = estimate_factor(structure);
  // The test for mechanisms is one more right-hand side.
  multigrid_ = std::make_unique<MultigridSolver>(structure, estimate.span, cases + 1, memory, monitor);
  if (wanted == Solver::multigrid) {
    use_multigrid("as asked", HUGE_VAL);
  } else if (wanted == Solver::cholesky) {
    analyse_direct();
    use_direct("as asked");
  } else {
    choose(estimate);
  }
}

ChosenSolver::~ChosenSolver() = default;

void ChosenSolver::choose(const FactorEstimate& estimate) {
  constexpr double trifle = 1e9;  // a few hundredths of a second
  constexpr double risk = 1.1;    // the factor's cost is the surer figure
  const double iterating = multigrid_->expected_cost();
  const double bearable = std::max(risk * iterating, trifle);
  double flops = estimate.flops;
  double factorising =
      ordering_cost(structure_) + factor_cost(structure_, flops, estimate.entries, cases_ + 1);
  const bool small = factorising <= trifle;
  // The estimate cuts along the axes, and a good order can be several times cheaper.
  constexpr double at_best = 0.3;
  constexpr double as_a_rule = 0.6;
  if (at_best * factorising <= bearable) {
    factorising = analyse_direct();
    flops = direct_->cholesky().flops();
  } else {
    factorising *= as_a_rule;
    flops *= as_a_rule;
  }
  const std::string factor = fmt::format("the factor would take about {:.1e} flops", flops);
  const std::string for_cases = "for " + counted(cases_, "case");
  if (factorising <= bearable || (direct_ && !memory_.fits(multigrid_->predicted_bytes()))) {
    use_direct(small ? "the model is small"
                     : fmt::format("{}, which should be quicker than multigrid {}", factor, for_cases));
  } else if (std::isinf(factorising)) {
    use_multigrid("the factor does not fit in memory", HUGE_VAL);
  } else {
    use_multigrid(fmt::format("{}; multigrid should be {:.1f} times as quick {}", factor,
                              factorising / iterating, for_cases),
                  factorising);
  }
}

double ChosenSolver::analyse_direct() {
  monitor_.start("order");
  direct_ = std::make_unique<DirectSolver>(structure_, memory_, monitor_);
  const Cholesky& cholesky = direct_->cholesky();
  return memory_.fits(direct_->bytes(memory_.systems))
             ? factor_cost(structure_, cholesky.flops(), static_cast<double>(cholesky.entries()), cases_ + 1)
             : HUGE_VAL;
}

void ChosenSolver::use_direct(std::string reason) {
  Statistics& statistics = monitor_.statistics;
  statistics.solver = "cholesky";
  statistics.reason = std::move(reason);
  statistics.levels = 0;
  statistics.predicted_memory = memory_.peak(direct_->bytes(memory_.systems));
  record_factor(direct_->cholesky(), statistics);
}

void ChosenSolver::use_multigrid(std::string reason, double rival) {
  direct_.reset();
  multigrid_->set_rival(rival_ = rival);
  Statistics& statistics = monitor_.statistics;
  statistics.solver = "multigrid";
  statistics.reason = std::move(reason);
  statistics.predicted_memory = memory_.peak(multigrid_->predicted_bytes());
}

void ChosenSolver::require_memory() const {
  const std::uint64_t iterating = multigrid_->predicted_bytes();
  memory_.require(direct_ ? direct_->bytes(memory_.systems) : iterating,
                  direct_ ? "the Cholesky solve" : "multigrid",
                  memory_.fits(iterating) ? "multigrid would fit (--solver multigrid)"
                                          : "free some memory, or raise the limit");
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
    try {
      return direct_->strengthen();
    } catch (const Error& error) {
      if (error.status() != Status::resources || !automatic_ ||
          !memory_.fits(multigrid_->predicted_bytes())) {
        throw;
      }
      use_multigrid("the factor fits in memory only in single precision, which proved too coarse", HUGE_VAL);
      return true;
    }
  }
  // One recipe has failed, so the next must promise much.
  constexpr double distrust = 2;
  if (std::isinf(rival_) || distrust * multigrid_->cost_of_strengthening() < rival_) {
    return multigrid_->strengthen();
  }
  const bool for_the_rival = rival_ < multigrid_->cost_of_strengthening();
  multigrid_->release();
  if (std::isfinite(analyse_direct())) {
    use_direct(fmt::format("multigrid was converging too slowly after {} iterations, and the factor fits",
                           monitor_.statistics.iterations));
  } else {
    use_multigrid(monitor_.statistics.reason + "; it is slow here, but the factor does not fit in memory",
                  HUGE_VAL);
    // An iteration that gave up for the factor's sake starts again as it was, with more patience.
    if (!for_the_rival) {
      multigrid_->strengthen();
    }
  }
  return true;
}

}  // namespace trussengine
