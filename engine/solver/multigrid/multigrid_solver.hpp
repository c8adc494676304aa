// The iterative solver: conjugate gradients with smoothed-aggregation multigrid.
#pragma once

#include <memory>

#include "engine/solver/conjugate_gradients.hpp"

namespace trussengine {

/// Is told the bytes that the solver is about to hold, and throws if they are too many.
using MemoryCheck = std::function<void(std::uint64_t)>;

class MultigridSolver : public LinearSolver {
 public:
  /// The first solve builds the hierarchy.
  MultigridSolver(const Structure& structure, Patience patience, MemoryCheck require_memory,
                  Monitor& monitor);

  /// An estimate, beyond the structure and the systems themselves.
  static std::uint64_t predicted_bytes(const Structure& structure);

  void solve(std::span<System> systems) override;
  /// Changes from the mixed form to the plain one, or else from single precision to double.
  bool strengthen() override;
  bool strengthen_to(Patience patience);
  /// Frees the hierarchy until the next solve.
  void release() { hierarchy_.reset(); }

  /// The bytes that one iteration reads and writes, at the least, once the hierarchy is built.
  [[nodiscard]] std::uint64_t iteration_traffic() const;

 private:
  /// False if rounding spoilt the coarsest level.
  bool build_hierarchy();

  const Structure& structure_;
  Patience patience_;
  MemoryCheck require_memory_;
  Monitor& monitor_;
  bool single_precision_;
  bool mixed_;
  std::uint64_t cycle_traffic_ = 0;
  std::unique_ptr<Preconditioner> hierarchy_;
};

}  // namespace trussengine
