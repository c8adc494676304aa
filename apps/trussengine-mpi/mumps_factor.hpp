// The Cholesky factor, by MUMPS through PETSc.
#pragma once

#include "apps/trussengine-mpi/shared_matrix.hpp"
#include "engine/solver/monitor.hpp"

namespace trussengine::mpi {

class MumpsFactor {
 public:
  /// Assembles and orders, which takes little memory beside the factor's.
  MumpsFactor(const SharedMatrix& stiffness, const Ranks& ranks, Monitor& monitor);

  /// What the matrix and the factor will take on this rank.
  [[nodiscard]] std::uint64_t bytes() const;

  /// Succeeds for a singular K too, with the least shift that gets past its pivots.
  void factorise();
  void solve(Vec b, Vec x) const { check(MatSolve(factor_, b, x)); }

 private:
  void analyse(double shift);
  /// One of the figures that MUMPS's manual calls INFOG, the same on all ranks.
  [[nodiscard]] PetscInt figure(PetscInt number) const;

  const SharedMatrix& stiffness_;
  const Ranks& ranks_;
  Monitor& monitor_;
  PetscInt spare_room_ = 30;  // percent, beyond MUMPS's estimate
  bool can_order_in_parallel_ = true;
  OwnedMat matrix_;
  OwnedMat factor_;
};

}  // namespace trussengine::mpi
