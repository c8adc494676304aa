#include "apps/trussengine-mpi/analysis.hpp"

#include "apps/trussengine-mpi/mechanisms.hpp"
#include "apps/trussengine-mpi/petsc_solver.hpp"
#include "engine/assembly/forces.hpp"
#include "engine/equations/accuracy.hpp"
#include "engine/solver/cholesky/blas.hpp"

namespace trussengine::mpi {
namespace {

/// A copied node lacks some members and all supports, so it takes its owner's DOFs.
DofMap shared_dofs(const Part& part, std::span<const Support> supports, const Ranks& ranks) {
  struct Owners {
    NodeDofs dofs;
    NodeAxes axes;
  };
  DofMap dofs = number_dofs(part.model, supports);
  dofs.stride = static_cast<int>(ranks.max(dofs.stride));
  std::size_t copy = part.own.nodes;
  for (Owners& given : part.copies.fetch([&](Index node) {
         return Owners{dofs.nodes[node], dofs.axes_of(node)};
       })) {
    if (given.dofs.axes != 0) {
      given.dofs.axes = static_cast<Index>(dofs.axes.size());
      dofs.axes.push_back(given.axes);
    }
    dofs.nodes[copy++] = given.dofs;
  }
  return dofs;
}

class PartRun {
 public:
  PartRun(const Part& part, const Options& options, const Ranks& ranks)
      : part_(part),
        model_(part.model),
        options_(options),
        ranks_(ranks),
        memory_(model_, options.memory_limit),
        monitor_(options) {}

  Solution run() {
    prepare();
    monitor_.start("stability");
    refuse_loose_parts(part_, structure_, ranks_);
    if (const std::optional<Vector> softest = solve_cases(model_.cases.size())) {
      // Contrasts in stiffness may have hidden a mechanism. Without them, it is thrown from here.
      const std::string solver = monitor_.statistics.solver;
      const Movers movers = find_movers(part_, structure_, *softest, ranks_);
      equalise_stiffness(structure_);
      throw no_verdict_error(solver, !solve_cases(0),
                             movers.nodes.empty() ? std::nullopt : std::optional(movers.nodes[0].id));
    }
    solution_.moments_on_supports = structure_.stride() == 3 && ranks_.any(has_nodal_moments(model_));
    solution_.statistics = monitor_.finish();
    return std::move(solution_);
  }

 private:
  void prepare() {
    monitor_.start("number");
    const std::vector<Support> supports = merged_supports(model_);
    structure_ = build_structure(model_, shared_dofs(part_, supports, ranks_), supports);
    const double length = parallel_sum(part_.own.members, [&](std::size_t member) {
      const auto [i, j] = model_.members.nodes[member];
      return norm(model_.nodes.coordinates[j] - model_.nodes.coordinates[i]);
    });
    structure_.typical_length = ranks_.sum(length) / static_cast<double>(part_.whole.members);
    structure_.diagonal = bounding_box(part_, ranks_).diagonal();
    std::size_t unknowns = 0;
    for (std::size_t row = 0; row < part_.own.nodes; ++row) {
      unknowns += structure_.sizes[structure_.place[row]];
    }
    monitor_.statistics.unknowns = static_cast<std::int64_t>(ranks_.total(unknowns));
    monitor_.statistics.blas = prepare_blas();
    monitor_.statistics.threads = thread_count();
  }

  [[nodiscard]] CaseState load_case(std::size_t index) const {
    CaseState state(model_, structure_, index);
    clear_copies(part_, structure_, state.loads);
    refuse_loose_turn(part_, structure_, index, state.loads, ranks_);
    return state;
  }

  void accept(CaseState& state) {
    if (monitor_.statistics.solver == "multigrid") {
      Vector residual;
      find_residual(structure_, state.loads, &state.loading, state.motion, residual);
      clear_copies(part_, structure_, residual);
      state.residual = ranks_.max(force_norm(structure_, residual));
    }
    judge_accuracy(model_.cases[solution_.cases.size()].name, state.error, options_.tolerance,
                   monitor_.statistics.solver, solution_.warnings);
    solution_.cases.push_back(solved_case(structure_, state));
  }

  /// Solves the first `count` cases. Returns the softest motion if the solver could reach no verdict.
  std::optional<Vector> solve_cases(std::size_t count) {
    const auto batch_size = static_cast<std::size_t>(-ranks_.max(-static_cast<double>(memory_.batch())));
    PetscSolver solver(part_, structure_, options_.solver, memory_, ranks_, monitor_);
    Refinement refinement(model_, structure_, solver, ranks_, monitor_.statistics.unknowns,
                          std::min(options_.tolerance, worst_error / 2));
    std::size_t next = 0;
    do {
      monitor_.start("loads");
      std::vector<CaseState> batch;
      while (next < count && batch.size() < batch_size) {
        batch.push_back(load_case(next++));
      }
      refinement.solve(batch);
      if (refinement.verdict() != Verdict::stable) {
        return refinement.verdict() == Verdict::open
                   ? refinement.shape()
                   : throw mechanism_error(part_, structure_, refinement.shape(), ranks_);
      }
      std::for_each(batch.begin(), batch.end(), [this](CaseState& state) { accept(state); });
    } while (next < count);
    monitor_.statistics.refinements = refinement.corrections();
    return {};
  }

  const Part& part_;
  const Model& model_;
  const Options& options_;
  const Ranks& ranks_;
  const MemoryPlan memory_;
  Monitor monitor_;
  Structure structure_;
  Solution solution_;
};

}  // namespace

Solution solve_parts(const Part& part, const Options& options, const Ranks& ranks) {
  const BlasThreads threads(thread_count());
  const SerialOpenMp serial;
  return PartRun(part, options, ranks).run();
}

}  // namespace trussengine::mpi
