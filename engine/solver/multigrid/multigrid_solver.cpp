#include "engine/solver/multigrid/multigrid_solver.hpp"

#include <utility>

#include "engine/solver/multigrid/hierarchy.hpp"
#include "engine/solver/softening.hpp"

namespace trussengine {

MultigridSolver::MultigridSolver(const Structure& structure, double span, std::size_t sides,
                                 const MemoryBudget& memory, Monitor& monitor)
    : structure_(structure),
      span_(span),
      pairs_(std::ceil(static_cast<double>(sides) / 2)),
      memory_(memory),
      monitor_(monitor),
      recipe_(multigrid::choose_recipe(structure, span)) {
  while (!memory.fits(predicted_bytes()) && slim_down()) {
  }
  if (!memory.fits(predicted_bytes())) {
    recipe_.single_precision = true;  // its pivots will show whether that does
  }
}

bool MultigridSolver::slim_down() {
  if (recipe_.patches) {
    patches_fit_ = false;
    recipe_.patches = false;
    // A recipe that has stalled must not come back.
    recipe_ = strengthened_ ? recipe_ : multigrid::choose_recipe(structure_, span_, false);
    return true;
  }
  // Slender beams would hardly converge without the mixed form, but bars may.
  return std::exchange(recipe_.slides, false) ||
         (structure_.stride() == 3 && std::exchange(recipe_.mixed, false));
}

double MultigridSolver::cost_of(const multigrid::Recipe& recipe) const {
  const multigrid::RecipeCost cost = recipe_cost(structure_, recipe);
  return cost.setup + cost.iteration * recipe.iterations * pairs_;
}

std::optional<multigrid::Recipe> MultigridSolver::next_recipe() const {
  for (const bool patches : {patches_fit_, false}) {
    const std::optional<multigrid::Recipe> next = sturdier(recipe_, patches);
    if (!next || memory_.fits(recipe_bytes(structure_, *next))) {
      return next;
    }
  }
  return {};
}

double MultigridSolver::cost_of_strengthening() const {
  const std::optional<multigrid::Recipe> next = next_recipe();
  if (!next) {
    return HUGE_VAL;
  }
  // Double precision seldom helps, so it is the last resort of an iteration that gets nowhere.
  constexpr double last_resort = 2000;
  const bool only_precision = next->patches == recipe_.patches && next->mixed == recipe_.mixed;
  return only_precision ? last_resort * pairs_ * recipe_cost(structure_, recipe_).iteration : cost_of(*next);
}

Patience MultigridSolver::patience() const {
  constexpr double most = 3000;
  const double affordable =
      std::min(rival_, cost_of_strengthening()) / (pairs_ * recipe_cost(structure_, recipe_).iteration);
  // The mixed form's steps are too uneven for a forecast.
  return {static_cast<int>(std::min(most, recipe_.iterations + 2 * affordable)),
          recipe_.mixed ? HUGE_VAL : affordable + 10};
}

bool MultigridSolver::build_hierarchy() {
  monitor_.start("coarsen");
  const auto require = [&](std::uint64_t bytes) {
    memory_.require(bytes, "multigrid", "free some memory, or solve fewer cases at a time");
  };
  require(predicted_bytes());
  Statistics& statistics = monitor_.statistics;
  statistics.predicted_memory = std::max(statistics.predicted_memory, memory_.peak(predicted_bytes()));
  multigrid::Setup setup{recipe_.patches, recipe_.slides, require, &statistics};
  const Buffer<double> shares = recipe_.mixed ? soft_shares(structure_) : Buffer<double>();
  hierarchy_ = recipe_.mixed ? make_hierarchy(softened(structure_, shares), recipe_.single_precision, setup)
                             : make_hierarchy(structure_, recipe_.single_precision, setup);
  // Single precision keeps 7 digits of a block, so it cannot resolve a mode that is much softer than this.
  // With patches it rounds factors and not matrices, which costs half as many digits.
  const double least_single_pivot = recipe_.patches ? 1e-9 : 1e-5;
  if (!setup.factorised || (recipe_.single_precision && setup.least_pivot < least_single_pivot)) {
    release();
    return false;
  }
  require(setup.bytes + bytes_beside_hierarchy(structure_, recipe_));
  cycle_traffic_ = setup.traffic;
  if (recipe_.mixed) {
    tensions_.emplace(structure_, shares);
  }
  return true;
}

bool MultigridSolver::prepare() {
  while (!hierarchy_) {
    try {
      if (!build_hierarchy() && !std::exchange(recipe_.single_precision, false)) {
        return false;
      }
    } catch (const Error& error) {
      if (error.status() != Status::resources || !slim_down()) {
        throw;
      }
      release();
    }
  }
  return true;
}

void MultigridSolver::solve(std::span<System> systems) {
  if (!prepare()) {
    give_up(systems);
    return;
  }
  monitor_.start("iterate");
  conjugate_gradients(structure_, *hierarchy_, systems, patience(), monitor_,
                      tensions_ ? &*tensions_ : nullptr);
}

void MultigridSolver::release() {
  hierarchy_.reset();
  tensions_.reset();
}

std::uint64_t MultigridSolver::iteration_traffic() const {
  // The step reads four vectors and writes three; the cycle reads one, and the new direction is read and
  // written.
  return cycle_traffic_ + product_traffic(structure_) + 10 * structure_.vector_size() * sizeof(Pair);
}

bool MultigridSolver::strengthen() {
  const std::optional<multigrid::Recipe> next = next_recipe();
  if (next) {
    recipe_ = *next;
    strengthened_ = true;
    release();
  }
  return next.has_value();
}

}  // namespace trussengine
