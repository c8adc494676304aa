#include "engine/equations/probe.hpp"

#include <utility>

#include "engine/assembly/forces.hpp"

namespace trussengine {

double team_norm(const Structure& structure, const Vector& motion, const Team& team) {
  const double size = motion_norm(structure, motion);
  return team.max(std::isfinite(size) ? size : HUGE_VAL);
}

Probe::Probe(const Structure& structure, const Team& team, std::int64_t unknowns)
    : structure_(structure),
      team_(team),
      vanished_(vanished_size(unknowns)),
      verdict_(unknowns == 0 ? Verdict::stable : Verdict::open) {}

void Probe::restart(const Model& model) {
  motion_ = random_motion(model, structure_);
  size_ = doubts_.hiding = 1;
  strain_ = HUGE_VAL;
  fresh_ = true;
  thorough_ = doubts_.soft_mode = false;
}

void Probe::pose(System& system) const {
  system.relative = thorough_ ? thorough_goal : fresh_ ? 0 : 1e-6;
  system.absolute = thorough_ ? 0 : vanished_ / 2;
  system.leads = fresh_;
  find_residual(structure_, {}, nullptr, motion_, system.values);
}

void Probe::form_doubts(const System& system) {
  constexpr double usual_rebound = 3;
  doubts_.first_left = std::min(size_, 1.0);
  // An iteration that has stalled has no estimate either, but says nothing of rounding.
  const bool direct = std::isinf(system.error) && !system.stalled;
  doubts_.direct_error = direct ? doubts_.first_left : doubts_.direct_error;
  doubts_.soft_mode = std::isfinite(system.error) && !system.stalled && doubts_.first_left > 100 * vanished_;
  doubts_.hiding = std::max(1.0, system.rebound / usual_rebound);
}

bool Probe::judge(const System& system) {
  add_to(motion_, system.values);
  const double before = std::exchange(size_, team_norm(structure_, motion_, team_));
  if (std::exchange(fresh_, false)) {
    form_doubts(system);
  }
  if (size_ < vanished_) {
    verdict_ = Verdict::stable;
    motion_ = Vector();
    return true;
  }
  if (std::isinf(size_)) {
    return false;
  }
  const double strain_before = std::exchange(strain_, strain_ratio(structure_, motion_, team_));
  const bool clearing = strain_ < slowest_contraction * strain_before;
  if (strain_ < mechanism_strain) {
    // Soft but stable modes may still blur the shape, and would name nodes that do not move.
    const bool settled = team_norm(structure_, system.values, team_) < 1e-4 * size_ || strain_ < 1e-12;
    verdict_ = settled || !clearing || system.stalled ? Verdict::mechanism : Verdict::open;
    return verdict_ == Verdict::open;
  }
  const bool gaining = clearing || size_ < slowest_contraction * before;
  const bool may_try_harder = !gaining && std::isfinite(system.error) && !std::exchange(thorough_, true);
  return !system.stalled && (gaining || may_try_harder);
}

}  // namespace trussengine
