// Chooses between Cholesky and multigrid, and changes over if the choice turns out badly.
#pragma once

#include <memory>

#include "engine/solver/linear_solver.hpp"
#include "engine/solver/memory_budget.hpp"
#include "engine/solver/monitor.hpp"

namespace trussengine {

class DirectSolver;
class MultigridSolver;

/// What each solver would cost, from one pass over the graph. Times are in flops of the BLAS.
struct CostEstimate {
  double factor_flops = 0;
  double factor_entries = 0;
  double cholesky = 0;
  double multigrid = 0;
  double iteration = 0;  // one of multigrid's, for a pair of systems
};
CostEstimate estimate_costs(const Structure& structure, std::size_t cases);

class ChosenSolver : public LinearSolver {
 public:
  /// Fills in the monitor's statistics. Takes little memory until the first solve.
  ChosenSolver(const Structure& structure, Solver wanted, std::size_t cases, const MemoryBudget& memory,
               Monitor& monitor);
  ~ChosenSolver() override;

  /// Throws Error(resources) if the chosen solver does not fit.
  void require_memory() const;

  void solve(std::span<System> systems) override;
  bool strengthen() override;

 private:
  /// Analyses, and returns the solver's bytes.
  std::uint64_t analyse_direct();
  void use_direct(std::string reason);
  void use_multigrid(std::string reason, int iterations);

  const Structure& structure_;
  MemoryBudget memory_;
  Monitor& monitor_;
  bool may_change_ = false;
  std::unique_ptr<DirectSolver> direct_;
  std::unique_ptr<MultigridSolver> multigrid_;
};

}  // namespace trussengine
