// The analysis's solver, on PETSc: MUMPS for plates and small models, and conjugate gradients with GAMG for
// solids.
#pragma once

#include <optional>

#include "apps/trussengine-mpi/mumps_factor.hpp"
#include "engine/equations/memory.hpp"
#include "engine/solver/linear_solver.hpp"

namespace trussengine::mpi {

/// It gives no estimate of a case's error, so the refinement measures that by one more correction.
class PetscSolver : public LinearSolver {
 public:
  /// Chooses, and fills in the monitor's statistics. Throws Error(resources) if no choice fits.
  PetscSolver(const Part& part, const Structure& structure, Solver wanted, const MemoryPlan& memory,
              const Ranks& ranks, Monitor& monitor);

  void solve(std::span<System> systems) override;
  bool strengthen() override;

 private:
  /// When conjugate gradients stop.
  struct Goal {
    double relative = 0;
    double absolute = 0;
    double margin = 1;
    int most_iterations = 0;
    double first_residual = 0;
  };

  /// False if the factor does not fit and is not `required`.
  bool use_factor(const std::string& reason, bool required);
  void use_multigrid(const std::string& reason);
  bool reserve(std::uint64_t solver_bytes, std::string_view what, bool required);
  void set_up_iteration();
  /// Returns the number of iterations.
  int iterate(System& system, double scale, int most_iterations);
  KSPConvergedReason judge(KSP ksp, PetscInt iteration, double residual);

  const Part& part_;
  const Structure& structure_;
  MemoryBudget memory_;
  const Ranks& ranks_;
  Monitor& monitor_;
  SharedMatrix stiffness_;
  OwnedVec b_;
  OwnedVec x_;
  std::optional<MumpsFactor> factor_;
  OwnedKsp ksp_;
  bool factorised_ = false;
  bool iterating_ = false;
  bool may_change_ = false;
  bool tried_harder_ = false;
  double softest_ = 1;  // the least eigenvalue of the preconditioned K that any solve has seen
  Goal goal_;
};

}  // namespace trussengine::mpi
