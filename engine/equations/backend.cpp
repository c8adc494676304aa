#include "engine/equations/backend.hpp"

#include "engine/assembly/forces.hpp"
#include "engine/equations/diagnosis.hpp"
#include "engine/equations/reduced_solver.hpp"
#include "engine/solver/cholesky/tiles.hpp"
#include "engine/solver/solver_choice.hpp"

namespace trussengine {

Structure Backend::number(const MemoryPlan& memory) {
  memory.require_least();
  const std::vector<Support> supports = merged_supports(model_);
  Structure structure = build_structure(model_, number_dofs(model_, supports), supports);
  monitor_.statistics.unknowns = structure.unknowns();
  monitor_.statistics.blas = dense_kernel_name();
  return structure;
}

std::unique_ptr<LinearSolver> Backend::make_solver(const Structure& structure, const MemoryPlan& memory,
                                                   std::size_t sides) {
  const auto choose = [&](const Structure& left, const MemoryBudget& budget) {
    auto solver = std::make_unique<ChosenSolver>(left, options_.solver, sides, budget, monitor_);
    solver->require_memory();
    return solver;
  };
  return reduced_solver(structure, memory.budget(structure), monitor_, choose);
}

void Backend::refuse_loose_parts(const Structure& structure) const {
  if (const std::optional<LoosePart> part = find_loose_part(structure)) {
    throw unstable_error(model_, structure, *part);
  }
}

void Backend::admit_loads(const Structure& structure, std::size_t load_case, Vector& loads) const {
  if (const LooseTurn turn = find_loose_turn(model_, structure, load_case, loads); turn.node >= 0) {
    throw unstable_error(model_, load_case, turn);
  }
}

UnstableError Backend::mechanism_error(const Structure& structure, const Vector& motion) const {
  return unstable_error(model_, structure, motion);
}

std::optional<Id> Backend::largest_mover(const Structure& structure, const Vector& motion) const {
  const std::vector<MovingNode> nodes =
      moving_nodes(model_, structure, motion, motion_norm(structure, motion), model_.nodes.size());
  return nodes.empty() ? std::nullopt : std::optional(nodes[0].id);
}

}  // namespace trussengine
