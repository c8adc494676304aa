#include "engine/equations/refinement.hpp"

#include <utility>

#include "engine/assembly/forces.hpp"
#include "engine/equations/rounding.hpp"

namespace trussengine {
namespace {

constexpr double unit_rounding = std::numeric_limits<double>::epsilon();
constexpr int most_rounds = 40;

}  // namespace

CaseState::CaseState(const Model& model, const Structure& structure, std::size_t index, CaseState* done)
    : loading(model, index),
      loads(applied_loads(model, structure, loading, done != nullptr ? std::move(done->loads) : Vector())),
      motion(prescribed_motion(model, structure, loading,
                               done != nullptr ? std::move(done->motion) : Vector())) {}

CaseState::CaseState(const Model& model, Vector nodal_loads)
    : loading(model), loads(std::move(nodal_loads)), motion(filled(loads.size(), 0.0)) {}

struct Refinement::Progress {
  CaseState* state = nullptr;
  bool active = true;
  bool stalled = false;
  int solves = 0;
  double last_step = HUGE_VAL;
  double free_elongation = 0;
};

Refinement::Refinement(const Model& model, const Structure& structure, LinearSolver& solver, const Team& team,
                       std::int64_t unknowns, double tolerance)
    : model_(model),
      structure_(structure),
      solver_(solver),
      team_(team),
      tolerance_(tolerance),
      small_(unknowns <= 1000),
      probe_(structure, team, unknowns) {}

void Refinement::solve(std::span<CaseState> cases) {
  while (!refine(cases) && solver_.strengthen()) {
    for (CaseState& state : cases) {
      if (!(state.error < worst_error) || verdict() == Verdict::open) {
        start_again(state);
      }
    }
  }
  for (CaseState& state : cases) {
    if (verdict() == Verdict::stable && state.size > 0 && state.error <= worst_error) {
      add_rounding_error(state);
    }
  }
}

/// Rounding left `first_left` of a probe that deformed the members by about 1, which bounds what it
/// does to a case. Solves are spent on a closer figure only where that bound misses the tolerance,
/// and on small models, in which the probe's rounding may be 0 by luck.
void Refinement::add_rounding_error(CaseState& state) {
  const SolverDoubts& doubts = probe_.doubts();
  if (!small_ && doubts.first_left <= state.error) {
    return;
  }
  double error = doubts.first_left * team_.max(largest_deformation(structure_, state.motion)) / state.size;
  if (small_ || error > std::max(tolerance_, state.error)) {
    posed_ = 0;
    for (unsigned draw = 0; draw < 2; ++draw) {
      System& system = next_system(doubts.soft_mode ? thorough_goal : 1e-2, 0);
      rounding_load(model_, structure_, state.loading, state.motion, draw, system.values);
    }
    solver_.solve(std::span(systems_).first(posed_));
    // An iteration that was cut short lacks just the soft modes, so the bound then stands.
    const bool whole = !systems_[0].stalled && !systems_[1].stalled;
    const double found = std::max(size_of(systems_[0].values), size_of(systems_[1].values)) / state.size;
    error = whole ? found : std::max(error, found);
  }
  state.error = std::max(state.error, error);
}

System& Refinement::next_system(double relative, double absolute) {
  systems_.resize(std::max(systems_.size(), posed_ + 1));
  System& system = systems_[posed_++];
  return system = {std::move(system.values), relative, absolute};
}

void Refinement::start_again(CaseState& state) const {
  state.motion = prescribed_motion(model_, structure_, state.loading);
  state.size = 0;
  state.error = HUGE_VAL;
}

/// Each round solves for a correction to the probe, while its verdict is open, and to each unfinished case.
bool Refinement::refine(std::span<CaseState> cases) {
  if (verdict() == Verdict::open) {
    probe_.restart(model_);
  }
  std::vector<Progress> all;
  for (CaseState& state : cases) {
    all.push_back(begin(state));
  }
  for (int round = 0; round < most_rounds; ++round) {
    posed_ = 0;
    const bool probing = verdict() == Verdict::open;
    if (probing) {
      probe_.pose(next_system(0, 0));
    }
    std::vector<Progress*> posed;
    for (Progress& progress : all) {
      if (progress.active && !probe_.alarmed()) {
        pose(*progress.state);
        posed.push_back(&progress);
      }
    }
    if (posed_ == 0) {
      break;
    }
    solver_.solve(std::span(systems_).first(posed_));
    corrections_ = std::max(corrections_, round);
    if (probing && !probe_.judge(systems_[0])) {
      return verdict() == Verdict::mechanism;
    }
    for (std::size_t k = 0; k < posed.size(); ++k) {
      correct(*posed[k], systems_[k + (probing ? 1 : 0)]);
    }
  }
  return verdict() == Verdict::stable &&
         std::none_of(all.begin(), all.end(), [](const Progress& p) { return p.active || p.stalled; });
}

Refinement::Progress Refinement::begin(CaseState& state) const {
  const Loading& loading = state.loading;
  const double elongation =
      parallel_max(loading.has_elongations() ? model_.members.size() : 0,
                   [&](std::size_t member) { return std::abs(loading.elongation(member)); });
  return {.state = &state, .active = !(state.error <= tolerance_), .free_elongation = team_.max(elongation)};
}

void Refinement::pose(const CaseState& state) {
  const SolverDoubts& doubts = probe_.doubts();
  const double goal = tolerance_ / doubts.hiding;
  System& system = doubts.soft_mode ? next_system(thorough_goal, 0)
                                    : next_system(std::max(goal, thorough_goal), goal * state.size / 2);
  find_residual(structure_, state.loads, &state.loading, state.motion, system.values);
}

/// Takes the correction. Unless the solver's estimate can be trusted, its size stands for the error.
void Refinement::correct(Progress& progress, System& system) {
  CaseState& state = *progress.state;
  add_to(state.motion, system.values);
  const double step = size_of(system.values);
  state.size = size_of(state.motion);
  // Where temperature or misfit moves nothing, the motion is all rounding, and no measure of it.
  if (state.size < 1e-11 * progress.free_elongation) {
    state.size = progress.free_elongation;
  }
  const std::optional<double> trusted = trusted_error(state, system, step);
  const double error = trusted.value_or(std::max(step, claimed_error(system)));
  const double relative = step == 0 && !system.stalled ? 0 : error / state.size;
  state.error = std::isfinite(relative) ? std::max(relative, least_error()) : HUGE_VAL;
  decide(progress, step, system.stalled);
  if (system.stalled && !trusted) {
    state.error = HUGE_VAL;  // a step that was cut short says nothing of what is left
  }
}

/// The estimate holds if the residual that the solver went by is the true one.
std::optional<double> Refinement::trusted_error(CaseState& state, System& system, double step) {
  state.residual = 0;
  if (!(system.error < step) && !system.unsure) {
    return {};
  }
  find_residual(structure_, state.loads, &state.loading, state.motion, system.values);
  state.residual = team_.max(force_norm(structure_, system.values));
  if (small_ || system.unsure || probe_.doubts().soft_mode) {
    return {};
  }
  const Remainder left = solver_.examine(system.values, state.residual);
  return left.residual <= 2 * system.residual ? std::optional(claimed_error(system) + left.error)
                                              : std::nullopt;
}

/// A case is finished when it meets the tolerance, or when its corrections stop shrinking.
void Refinement::decide(Progress& progress, double step, bool cut_short) const {
  const SolverDoubts& doubts = probe_.doubts();
  const double error = progress.state->error;
  const bool met = error <= std::max(tolerance_, least_error());
  const bool stuck = ++progress.solves > (doubts.soft_mode || doubts.hiding > 1 ? 2 : 1) &&
                     !(step < slowest_contraction * progress.last_step);
  progress.last_step = step;
  progress.stalled = cut_short || (!met && stuck && error > 1e3 * least_error());
  progress.active = !met && !stuck && !progress.stalled;
}

double Refinement::claimed_error(const System& system) const {
  return std::isfinite(system.error) ? probe_.doubts().hiding * system.error : 0;
}

/// Rounding in the members' directions leaves an error that no correction shows. It grows with the
/// square root of K's condition number, and one direct solve's error with the number itself.
double Refinement::least_error() const {
  return std::max(std::sqrt(unit_rounding * probe_.doubts().direct_error), 4 * unit_rounding);
}

}  // namespace trussengine
