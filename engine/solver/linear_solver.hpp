// The one interface that the analysis solves K x = b through. A solver need not be exact, nor
// notice a singular K: the analysis refines its answers and tests for mechanisms.
#pragma once

#include <limits>
#include <span>
#include <trussengine/solve.hpp>

#include "engine/assembly/structure.hpp"

namespace trussengine {

/// A number from each of two systems.
using Pair = double __attribute__((vector_size(16)));

struct System {
  Vector values;  // b on entry and x on return; both lie along the free DOFs

  // An iterative solver stops when the motion_norm of its error is below `relative` times that of
  // x, or below `absolute` while x has a correct digit.
  double relative = 0;
  double absolute = 0;
  // If this system converges while another gets nowhere, the solver may give up on the other.
  bool leads = false;

  // What an iterative solver believes on return: the error's motion_norm, and the residual's force_norm.
  double error = std::numeric_limits<double>::infinity();
  double residual = 0;
  bool stalled = false;
  bool unsure = false;  // the error is a guess, which only a correction can confirm
  // The most that a step exceeded an earlier one by: the mark of a mode that was met late.
  double rebound = 1;
};

/// What the true residual of an iterative answer shows.
struct Remainder {
  double residual = 0;  // in the sense of System::residual
  double error = 0;     // a motion_norm, beyond System::error
};

class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  virtual void solve(std::span<System> systems) = 0;

  /// Tries harder from now on, after an answer that would not refine. False if it cannot.
  virtual bool strengthen() = 0;

  /// `norm` is the residual's force_norm, which says it all unless the solver iterates on other unknowns.
  /// It may overwrite the residual.
  virtual Remainder examine(Vector& /*residual*/, double norm) { return {norm, 0}; }
};

}  // namespace trussengine
