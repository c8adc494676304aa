// The test for mechanisms. A random motion is refined as if it were a guess at the solution of K u = 0.
// In a stable structure it dies away, and how it does so shows how far the solver can be trusted.
#pragma once

#include "engine/equations/stability.hpp"
#include "engine/solver/linear_solver.hpp"

namespace trussengine {

/// While each correction is under this share of the last, it exceeds the sum of all that would follow.
inline constexpr double slowest_contraction = 0.5;
/// What an iteration is asked for where it may have missed a mode.
inline constexpr double thorough_goal = 1e-11;

enum class Verdict { open, stable, mechanism };

/// An iteration can seem to have converged before it has met a very soft mode. The probe has a share
/// of every mode, so its first solve tells.
struct SolverDoubts {
  double first_left = 0;    // what that solve left of the probe
  double direct_error = 0;  // the same, if the solve was direct
  double hiding = 1;        // its steps rebounded, so a case's error may be this much above its estimate
  bool soft_mode = false;   // it missed a mode: every iteration must go much further, and another confirm it
};

/// The motion_norm over the whole team; infinite if any number is not finite.
double team_norm(const Structure& structure, const Vector& motion, const Team& team);

class Probe {
 public:
  /// `unknowns` counts those of the whole team.
  Probe(const Structure& structure, const Team& team, std::int64_t unknowns);

  void restart(const Model& model);
  /// Fills in the system for the next correction.
  void pose(System& system) const;
  /// Takes that correction. False when there is no point in going on.
  bool judge(const System& system);

  [[nodiscard]] Verdict verdict() const { return verdict_; }
  /// The mechanism; or with an open verdict, the softest motion found.
  [[nodiscard]] const Vector& shape() const { return motion_; }
  [[nodiscard]] const SolverDoubts& doubts() const { return doubts_; }
  /// While it looks like a mechanism, or hunts a soft mode, load cases are not worth solving.
  [[nodiscard]] bool alarmed() const {
    return verdict_ == Verdict::open && (!(strain_ >= mechanism_strain) || doubts_.soft_mode);
  }

 private:
  void form_doubts(const System& system);

  const Structure& structure_;
  const Team& team_;
  double vanished_;
  Verdict verdict_;
  SolverDoubts doubts_;
  Vector motion_;
  double size_ = 1;
  double strain_ = HUGE_VAL;
  bool fresh_ = true;
  bool thorough_ = false;
};

}  // namespace trussengine
