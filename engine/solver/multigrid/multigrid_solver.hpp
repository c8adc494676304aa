// The iterative solver: conjugate gradients with multigrid, which changes to a sturdier recipe if it stalls.
#pragma once

#include <memory>

#include "engine/solver/conjugate_gradients.hpp"
#include "engine/solver/memory_budget.hpp"
#include "engine/solver/multigrid/recipe.hpp"

namespace trussengine {

/// Costs are in flops of the Cholesky factorisation, for `sides` right-hand sides in all.
class MultigridSolver : public LinearSolver {
 public:
  /// The first solve builds the hierarchy. `span` is the structure's over its thickness.
  MultigridSolver(const Structure& structure, double span, std::size_t sides, const MemoryBudget& memory,
                  Monitor& monitor);

  [[nodiscard]] const multigrid::Recipe& recipe() const { return recipe_; }
  /// An estimate, beyond the structure and the systems themselves.
  [[nodiscard]] std::uint64_t predicted_bytes() const { return recipe_bytes(structure_, recipe_); }
  [[nodiscard]] double expected_cost() const { return cost_of(recipe_); }
  /// Of what `strengthen` would change to; infinite if there is nothing.
  [[nodiscard]] double cost_of_strengthening() const;
  /// What another solver would cost. An iteration gives up once it expects to need more than that.
  void set_rival(double cost) { rival_ = cost; }

  void solve(std::span<System> systems) override;
  bool strengthen() override;
  /// Frees the hierarchy until the next solve.
  void release();

  /// The bytes that one iteration reads and writes, at the least, once the hierarchy is built.
  [[nodiscard]] std::uint64_t iteration_traffic() const;

 private:
  [[nodiscard]] double cost_of(const multigrid::Recipe& recipe) const;
  [[nodiscard]] std::optional<multigrid::Recipe> next_recipe() const;
  [[nodiscard]] Patience patience() const;
  /// False if rounding spoilt it.
  bool build_hierarchy();
  bool prepare();
  /// Gives up something that only saves time, to save memory. False if there is nothing left.
  bool slim_down();

  const Structure& structure_;
  double span_;
  double pairs_;
  MemoryBudget memory_;
  Monitor& monitor_;
  multigrid::Recipe recipe_;
  bool patches_fit_ = true;  // as far as is known
  bool strengthened_ = false;
  double rival_ = HUGE_VAL;
  std::uint64_t cycle_traffic_ = 0;
  std::unique_ptr<Preconditioner> hierarchy_;
  std::optional<Tensions> tensions_;
};

}  // namespace trussengine
