#include "engine/analysis/static_run.hpp"

#include <fmt/core.h>

#include "engine/assembly/forces.hpp"
#include "engine/equations/accuracy.hpp"
#include "engine/equations/diagnosis.hpp"
#include "engine/equations/memory.hpp"
#include "engine/equations/refinement.hpp"
#include "engine/model/validate.hpp"
#include "engine/solver/cholesky/blas.hpp"
#include "engine/solver/solver_choice.hpp"

namespace trussengine {
namespace {

void require_solvable(const Model& model, const Options& options) {
  if (is_geometry_only(model)) {
    throw Error(Status::invalid,
                "the model is geometry alone: it needs a material, sections, supports and a load case");
  }
  if (!(options.tolerance > 0 && options.tolerance < 1) || options.threads < 0) {
    throw Error(Status::invalid,
                "the tolerance must lie between 0 and 1, and the number of threads cannot be negative");
  }
}

Structure prepare(const Model& model, Monitor& monitor) {
  monitor.start("number");
  const std::vector<Support> supports = merged_supports(model);
  Structure structure = build_structure(model, number_dofs(model, supports), supports);
  monitor.statistics.blas = prepare_blas();
  monitor.statistics.threads = thread_count();
  monitor.statistics.unknowns = structure.unknowns();
  return structure;
}

/// Cases [first, last), in the memory of those that are `done`.
std::vector<CaseState> load_cases(const Model& model, const Structure& structure, std::size_t first,
                                  std::size_t last, std::vector<CaseState> done = {}) {
  std::vector<std::optional<CaseState>> made(last - first);
  parallel_tasks(made.size(), [&](std::size_t k) {
    made[k].emplace(model, structure, first + k, k < done.size() ? &done[k] : nullptr);
  });
  std::vector<CaseState> cases;
  for (std::size_t index = first; index < last; ++index) {
    const CaseState& state = cases.emplace_back(std::move(*made[index - first]));
    if (const LooseTurn turn = find_loose_turn(model, structure, index, state.loads); turn.node >= 0) {
      throw unstable_error(model, index, turn);
    }
  }
  return cases;
}

/// Returns the softest motion if the solver could reach no verdict.
Vector solve_cases(const Model& model, const Structure& structure, const Options& options,
                   const MemoryPlan& memory, std::size_t cases, Monitor& monitor, Solution& solution) {
  ChosenSolver solver(structure, options.solver, model.cases.size(), memory.budget(structure), monitor);
  solver.require_memory();
  const Team alone;
  Refinement refinement(model, structure, solver, alone, structure.unknowns(),
                        std::min(options.tolerance, worst_error / 2));
  std::vector<CaseState> batch;
  while (refinement.verdict() == Verdict::open || solution.cases.size() < cases) {
    monitor.start("loads");
    // The test for mechanisms takes a place in the first batch.
    const std::size_t first = std::min(solution.cases.size(), cases);
    batch = load_cases(model, structure, first,
                       std::min(first + memory.batch() - (first == 0 ? 1 : 0), cases), std::move(batch));
    refinement.solve(batch);
    if (refinement.verdict() == Verdict::mechanism) {
      throw unstable_error(model, structure, refinement.shape());
    }
    if (refinement.verdict() == Verdict::open) {
      return refinement.shape();
    }
    for (const CaseState& state : batch) {
      judge_accuracy(model.cases[solution.cases.size()].name, state.error, options.tolerance,
                     monitor.statistics.solver, solution.warnings);
      solution.cases.push_back(solved_case(structure, state));
    }
  }
  monitor.statistics.refinements = refinement.corrections();
  return {};
}

/// Solves the first `cases` cases: all or none.
Solution run(const Model& model, const Options& options, std::size_t cases) {
  require_solvable(model, options);
  const ThreadLimit threads(options.threads);
  const MemoryPlan memory(model, options.memory_limit);
  Monitor monitor(options);
  memory.require_least();
  Structure structure = prepare(model, monitor);

  monitor.start("stability");
  if (const std::optional<LoosePart> part = find_loose_part(structure)) {
    throw unstable_error(model, structure, *part);
  }
  for (std::size_t index = cases; index < model.cases.size(); ++index) {
    load_cases(model, structure, index, index + 1);
  }
  Solution solution;
  const Vector softest = solve_cases(model, structure, options, memory, cases, monitor, solution);
  if (!softest.empty()) {
    // Contrasts in stiffness may have hidden a mechanism. Without them, it is thrown from here.
    const std::string solver = monitor.statistics.solver;
    const std::vector<MovingNode> nodes =
        moving_nodes(model, structure, softest, motion_norm(structure, softest), model.nodes.size());
    equalise_stiffness(structure);
    const bool stable = solve_cases(model, structure, options, memory, 0, monitor, solution).empty();
    throw no_verdict_error(solver, stable, nodes.empty() ? std::nullopt : std::optional(nodes[0].id));
  }
  solution.moments_on_supports = structure.stride() == 3 && has_nodal_moments(model);
  solution.statistics = monitor.finish();
  return solution;
}

}  // namespace

Solution solve_valid(const Model& model, const Options& options) {
  if (model.cases.empty() && !is_geometry_only(model)) {
    throw Error(Status::invalid, "the model has no load case");
  }
  return run(model, options, model.cases.size());
}

Solution check_stability(const Model& model, const Options& options) { return run(model, options, 0); }

Solution solve(const Model& model, const Options& options) {
  const ThreadLimit threads(options.threads);
  Faults faults;
  validate(model, faults);
  Solution solution = solve_valid(model, options);
  const Warnings odd = model_warnings(model);
  solution.warnings.insert(solution.warnings.begin(), odd.begin(), odd.end());
  return solution;
}

}  // namespace trussengine
