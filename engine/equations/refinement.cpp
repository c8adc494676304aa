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

struct Refinement::Progress {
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
        state.motion = prescribed_motion(model_, structure_, state.loading);
        state.size = 0;
        state.error = HUGE_VAL;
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
    error = std::max(size_of(systems_[0].values), size_of(systems_[1].values)) / state.size;
  }
  state.error = std::max(state.error, error);
}

System& Refinement::next_system(double relative, double absolute) {
  systems_.resize(std::max(systems_.size(), posed_ + 1));
  System& system = systems_[posed_++];
  return system = {std::move(system.values), relative, absolute};
}

bool Refinement::refine(std::span<CaseState> cases) {
  if (verdict() == Verdict::open) {
    probe_.restart(model_);
  }
  std::vector<Progress> progress(cases.size());
  for (std::size_t k = 0; k < cases.size(); ++k) {
    const Loading& loading = cases[k].loading;
    progress[k].active = !(cases[k].error <= tolerance_);
    progress[k].free_elongation =
        team_.max(parallel_max(loading.has_elongations() ? model_.members.size() : 0,
                               [&](std::size_t member) { return std::abs(loading.elongation(member)); }));
  }
  const SolverDoubts& doubts = probe_.doubts();
  for (int round = 0; round < most_rounds; ++round) {
    posed_ = 0;
    const bool probing = verdict() == Verdict::open;
    if (probing) {
      probe_.pose(next_system(0, 0));
    }
    std::vector<std::size_t> open_cases;
    for (std::size_t k = 0; k < cases.size() && !probe_.alarmed(); ++k) {
      if (progress[k].active) {
        open_cases.push_back(k);
        const double goal = tolerance_ / doubts.hiding;
        System& system = doubts.soft_mode
                             ? next_system(thorough_goal, 0)
                             : next_system(std::max(goal, thorough_goal), goal * cases[k].size / 2);
        find_residual(structure_, cases[k].loads, &cases[k].loading, cases[k].motion, system.values);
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
    for (std::size_t k = 0; k < open_cases.size(); ++k) {
      judge_case(cases[open_cases[k]], progress[open_cases[k]], systems_[k + (probing ? 1 : 0)]);
    }
  }
  return verdict() == Verdict::stable &&
         std::none_of(progress.begin(), progress.end(),
                      [](const Progress& p) { return p.active || p.stalled; });
}

void Refinement::judge_case(CaseState& state, Progress& progress, System& system) {
  const SolverDoubts& doubts = probe_.doubts();
  add_to(state.motion, system.values);
  const double step = size_of(system.values);
  state.size = size_of(state.motion);
  // Where temperature or misfit moves nothing, the motion is all rounding, and no measure of it.
  if (state.size < 1e-11 * progress.free_elongation) {
    state.size = progress.free_elongation;
  }
  const double claimed = std::isfinite(system.error) ? doubts.hiding * system.error : 0;
  double error = std::max(step, claimed);
  bool trusted = false;
  state.residual = 0;
  if (system.error < step || system.unsure) {
    // An iterative solver's own estimate holds if the residual that it went by is the true one.
    find_residual(structure_, state.loads, &state.loading, state.motion, system.values);
    state.residual = team_.max(force_norm(structure_, system.values));
    trusted = !small_ && !system.unsure && !doubts.soft_mode && state.residual <= 2 * system.residual;
    error = trusted ? claimed : error;
  }
  // Rounding in the members' directions leaves an error that no correction shows. It grows with the
  // square root of K's condition number, and one direct solve's error with the number itself.
  const double floor = std::max(std::sqrt(unit_rounding * doubts.direct_error), 4 * unit_rounding);
  const double relative = step == 0 && !system.stalled ? 0 : error / state.size;
  state.error = std::isfinite(relative) ? std::max(relative, floor) : HUGE_VAL;

  const bool met = state.error <= std::max(tolerance_, floor);
  const bool stuck = ++progress.solves > (doubts.soft_mode || doubts.hiding > 1 ? 2 : 1) &&
                     !(step < slowest_contraction * progress.last_step);
  progress.last_step = step;
  if (system.stalled && !trusted) {
    state.error = HUGE_VAL;  // a step that was cut short says nothing of what is left
  }
  progress.stalled = system.stalled || (!met && stuck && state.error > 1e3 * floor);
  progress.active = !met && !stuck && !progress.stalled;
}

}  // namespace trussengine
