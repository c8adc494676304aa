// Chooses between Cholesky and multigrid, and changes over if the choice turns out badly.
#pragma once

#include <memory>

#include "engine/solver/linear_solver.hpp"
#include "engine/solver/memory_budget.hpp"
#include "engine/solver/monitor.hpp"

namespace trussengine {

struct FactorEstimate;
class DirectSolver;
class MultigridSolver;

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
  void choose(const FactorEstimate& estimate);
  /// Orders and analyses, and returns the cost of what remains; infinite if the factor
  /// does not fit.
  double analyse_direct();
  void use_direct(std::string reason);
  void use_multigrid(std::string reason, double rival);

  const Structure& structure_;
  MemoryBudget memory_;
  Monitor& monitor_;
  std::size_t cases_;
  bool automatic_;
  double rival_ = HUGE_VAL;  // while iterating: the cost of changing to Cholesky
  std::unique_ptr<DirectSolver> direct_;
  std::unique_ptr<MultigridSolver> multigrid_;
};

}  // namespace trussengine
