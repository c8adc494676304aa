// Preconditioned conjugate gradients on two systems at once. An iteration is bound by memory
// traffic, so the second one costs little; for a single load case it is the test for mechanisms.
#pragma once

#include "engine/solver/linear_solver.hpp"
#include "engine/solver/monitor.hpp"
#include "engine/solver/tensions.hpp"

namespace trussengine {

/// A symmetric positive definite M, near to the inverse of K. Vectors run over the structure's nodes.
class Preconditioner {
 public:
  virtual ~Preconditioner() = default;

  /// Finds z = M r, keeps it, and returns rᵀ z.
  virtual Pair apply(const Pair* r) = 0;
  /// p = z + beta p
  virtual void update_direction(Pair* p, Pair beta) = 0;
};

struct Patience {
  int iterations = 0;      // at most, for a pair of systems
  double left = HUGE_VAL;  // give up as soon as the rate says that more than these are still to come
};

/// With `tensions` it iterates on the mixed form, and the preconditioner is that of K_soft.
void conjugate_gradients(const Structure& structure, Preconditioner& preconditioner,
                         std::span<System> systems, Patience patience, Monitor& monitor,
                         Tensions* tensions = nullptr);

/// Marks the systems as stalled, with solutions of zero.
void give_up(std::span<System> systems);

/// The bytes that one product with K reads and writes, at the least.
inline std::size_t product_traffic(const Structure& structure) {
  return structure.bars.elements.size() * sizeof(Bar) + structure.beams.elements.size() * sizeof(Beam) +
         structure.generals.elements.size() * sizeof(General) + 3 * structure.vector_size() * sizeof(Pair);
}

/// The iteration's own vectors.
inline std::size_t conjugate_gradient_bytes(const Structure& structure) {
  return 4 * structure.vector_size() * sizeof(Pair);
}

}  // namespace trussengine
