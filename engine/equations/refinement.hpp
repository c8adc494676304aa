// Iterative refinement: solves load cases to a known accuracy, and tests for mechanisms on the way.
// Residuals come from the members' deformations, so rounding in the assembled K cannot hide.
#pragma once

#include "engine/assembly/loading.hpp"
#include "engine/equations/probe.hpp"

namespace trussengine {

/// Under three digits, an answer is refused.
inline constexpr double worst_error = 1e-3;

/// One case on its way to a solution.
struct CaseState {
  /// Takes over the vectors of `done`, if given.
  CaseState(const Model& model, const Structure& structure, std::size_t index, CaseState* done = nullptr);
  /// Nodal loads alone.
  CaseState(const Model& model, Vector nodal_loads);

  Loading loading;
  Vector loads;
  Vector motion;            // starts as the settlements
  double size = 0;          // the motion_norm that the error is set against
  double error = HUGE_VAL;  // relative, in the motion_norm
  double residual = 0;      // the force_norm of what an iterative solver left unbalanced
};

class Refinement {
 public:
  /// `unknowns` counts those of the whole team.
  Refinement(const Model& model, const Structure& structure, LinearSolver& solver, const Team& team,
             std::int64_t unknowns, double tolerance);

  /// Refines until each case meets the tolerance or stops improving. The first call also reaches
  /// the verdict; it stays `open` if the solver cannot tell, and the cases mean nothing unless it is
  /// `stable`.
  void solve(std::span<CaseState> cases);

  [[nodiscard]] Verdict verdict() const { return probe_.verdict(); }
  /// The mechanism; or with an open verdict, the softest motion found.
  [[nodiscard]] const Vector& shape() const { return probe_.shape(); }
  [[nodiscard]] int corrections() const { return corrections_; }

 private:
  struct Progress;
  /// False if it stalled.
  bool refine(std::span<CaseState> cases);
  void start_again(CaseState& state) const;
  [[nodiscard]] Progress begin(CaseState& state) const;
  System& next_system(double relative, double absolute);
  void pose(const CaseState& state);
  void correct(Progress& progress, System& system);
  /// The motion_norm of what is left, if an iterative solver's own estimate of it holds.
  std::optional<double> trusted_error(CaseState& state, System& system, double step);
  void decide(Progress& progress, double step, bool cut_short) const;
  [[nodiscard]] double claimed_error(const System& system) const;
  [[nodiscard]] double least_error() const;
  void add_rounding_error(CaseState& state);
  [[nodiscard]] double size_of(const Vector& motion) const { return team_norm(structure_, motion, team_); }

  const Model& model_;
  const Structure& structure_;
  LinearSolver& solver_;
  const Team& team_;
  double tolerance_;
  bool small_;  // further solves cost nothing
  Probe probe_;
  std::vector<System> systems_;  // kept for their memory
  std::size_t posed_ = 0;        // how many of them this round uses
  int corrections_ = 0;
};

}  // namespace trussengine
