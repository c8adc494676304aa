// The mixed form of K x = b, for slender lattices that bend.
//
// Their soft modes are the many mechanisms of the same frame with pinned joints, which no coarse level
// can hold, so the iterations on K grow in proportion to the struts' slenderness. Here each beam's
// tension t is an unknown of its own, as pressure is for a solid that cannot be compressed:
//
//   [K_bending  Bᵀ    ] [x]   [b]        B x: the elongations
//   [B          -1 / k] [t] = [0]        k:   the axial stiffnesses
//
// Multigrid then need only invert K_soft, in which each k is lowered to s, a few times the beam's
// stiffness against sway. Bᵀ s times the second row is added to the first, and a direction is stored as
// (p, t - s B p). That leaves the preconditioner diag(K_soft, -1 / s), and the recurrences of conjugate
// gradients as they were. Neither matrix is definite, so the error falls unevenly, and an answer
// must be confirmed by a correction.
#pragma once

#include "engine/solver/linear_solver.hpp"

namespace trussengine {

/// Whether the beams are slender, and too few to hold the nodes by their axial stiffness.
bool suits_mixed_form(const Structure& structure);

/// The structure whose matrix is K_soft.
Structure softened(Structure structure);

/// The tensions' share of an iteration on two systems.
class Tensions {
 public:
  explicit Tensions(const Structure& structure);

  static std::size_t bytes(const Structure& structure);
  /// A typical k / s.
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
  double softening_;
  Buffer<Strut> struts_;  // one for each of the structure's beams
};

}  // namespace trussengine
