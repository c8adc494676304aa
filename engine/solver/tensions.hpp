// The mixed form of K x = b, for members that are far stiffer along themselves than their surroundings.
//
// Such a structure's soft modes are the many motions that stretch none of those members. No coarse level can
// hold them, so the iterations on K grow with the root of the contrast. Here each such member's tension t is
// an unknown of its own, as pressure is for a solid that cannot be compressed:
//
//   [K_rest  Bᵀ    ] [x]   [b]        B x: the elongations
//   [B       -1 / k] [t] = [0]        k:   the axial stiffnesses
//
// Multigrid then need only invert K_soft, in which each k is lowered to s. Bᵀ s times the second row is added
// to the first, and a direction is stored as (p, t - s B p). That leaves the preconditioner
// diag(K_soft, -1 / s), and the recurrences of conjugate gradients as they were. Neither matrix is definite,
// so the error falls unevenly, and an answer must be confirmed by a correction.
#pragma once

#include "engine/solver/linear_solver.hpp"

namespace trussengine {

/// The tensions' share of an iteration on two systems.
class Tensions {
 public:
  /// `shares` are those of soft_shares.
  Tensions(const Structure& structure, std::span<const double> shares);

  /// At the most.
  static std::size_t bytes(const Structure& structure);
  /// The root of the mean square of k / s.
  [[nodiscard]] double softening() const { return softening_; }

  void restart();
  /// Follows p to its new direction, adds the product to q, and returns the product with the direction.
  Pair multiply(const Pair* p, Pair beta, Pair* q);
  /// Takes the step, and returns the residual's product with its preconditioned self.
  Pair advance(Pair alpha);

 private:
  struct Strut {
    Pair residual;
    Pair direction;
    Pair product;
    double soft;         // s
    double flexibility;  // 1 / k
  };

  const Structure& structure_;
  double softening_ = 1;
  Buffer<Index> strut_of_;  // by element_index; -1 for a member that keeps its stiffness
  Buffer<Strut> struts_;
};

}  // namespace trussengine
