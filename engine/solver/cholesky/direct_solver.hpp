// The direct solver: Cholesky on K_ff.
#pragma once

#include <optional>

#include "engine/solver/cholesky/cholesky.hpp"
#include "engine/solver/linear_solver.hpp"
#include "engine/solver/memory_budget.hpp"
#include "engine/solver/monitor.hpp"

namespace trussengine {

class DirectSolver : public LinearSolver {
 public:
  /// Orders and analyses. The first solve factorises. Unless `storage` says what to begin with, it is
  /// chosen from the factor's size and the memory.
  DirectSolver(const Structure& structure, const MemoryBudget& memory, Monitor& monitor,
               std::optional<Storage> storage = {});

  /// At the peak, beyond the structure and the systems themselves.
  [[nodiscard]] std::size_t bytes(std::size_t systems) const;
  [[nodiscard]] const Cholesky& cholesky() const { return cholesky_; }

  void solve(std::span<System> systems) override;
  /// Changes from floats to doubles, or throws Error(resources) if those do not fit. After that, makes the
  /// factor a preconditioner, for a K whose rounding spoils a few of its softest modes.
  bool strengthen() override;

 private:
  [[nodiscard]] std::size_t bytes_with(Storage storage, std::size_t systems) const;
  [[nodiscard]] Storage best_storage() const;
  void factorise();

  const Structure& structure_;
  MemoryBudget memory_;
  Monitor& monitor_;
  Cholesky cholesky_;
  Storage storage_;
  bool factorised_ = false;
  bool iterate_ = false;
};

}  // namespace trussengine
