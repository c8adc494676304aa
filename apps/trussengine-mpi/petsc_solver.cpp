#include "apps/trussengine-mpi/petsc_solver.hpp"

#include <fmt/core.h>

#include "engine/assembly/forces.hpp"

namespace trussengine::mpi {
namespace {

constexpr int longest_iteration = 3000;

/// The nodes on one side of the members that cross a plane through the middle of the structure: the fewest,
/// of the three planes normal to the axes.
double middle_cut(const Part& part, const Ranks& ranks) {
  const Model& model = part.model;
  const auto& points = model.nodes.coordinates;
  Vec3 middle{};
  std::for_each_n(points.begin(), part.own.nodes, [&](const Vec3& point) { middle += point; });
  ranks.add_up(middle);
  middle = (1 / static_cast<double>(part.whole.nodes)) * middle;
  double least = HUGE_VAL;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<char> on_cut(points.size());
    for (const auto& [i, j] : model.members.nodes) {
      if (const bool below = points[i][axis] < middle[axis]; below != (points[j][axis] < middle[axis])) {
        on_cut[below ? i : j] = 1;
      }
    }
    const double count =
        ranks.sum(static_cast<double>(std::count(on_cut.data(), on_cut.data() + part.own.nodes, 1)));
    least = count > 0 ? std::min(least, count) : least;
  }
  return std::isinf(least) ? 0 : least;
}

}  // namespace

PetscSolver::PetscSolver(const Part& part, const Structure& structure, Solver wanted,
                         const MemoryPlan& memory, const Ranks& ranks, Monitor& monitor)
    : part_(part),
      structure_(structure),
      memory_(memory.budget(structure)),
      ranks_(ranks),
      monitor_(monitor),
      stiffness_(part, structure, ranks),
      b_(stiffness_.vector()),
      x_(stiffness_.vector()) {
  constexpr std::int64_t least_coarsened = 200;
  const auto unknowns = static_cast<double>(monitor.statistics.unknowns);
  if (wanted == Solver::multigrid && unknowns >= least_coarsened) {
    use_multigrid("as asked");
    return;
  }
  if (wanted != Solver::automatic) {
    use_factor(wanted == Solver::cholesky ? "as asked" : "the model is too small to coarsen", true);
    return;
  }
  // A plate t nodes thick has a cut of sqrt(t × nodes), and multigrid converges badly where t is small.
  // Nested dissection takes about 10 n³ flops for a first cut of n unknowns; GAMG takes the time of about
  // 1e5 flops an unknown for each system.
  const double cut = middle_cut(part, ranks);
  const bool thin = cut * cut < 10 * static_cast<double>(part.whole.nodes);
  const double flops = 10 * std::pow(cut * structure.stride(), 3);
  const bool cheap = flops < 1e5 * unknowns * static_cast<double>(part.model.cases.size() + 2);
  if (!thin && !cheap) {
    use_multigrid(fmt::format("the model is a solid, whose factor would take about {:.1e} flops", flops));
    may_change_ = true;
  } else if (!use_factor(cheap ? "the factor is small" : "the model is thin", false)) {
    use_multigrid("the factor does not fit in memory");
  }
}

bool PetscSolver::reserve(std::uint64_t solver_bytes, std::string_view what, bool required) {
  constexpr std::uint64_t libraries = 40'000'000;  // MPI and PETSc, beyond what the plan allows a program
  const std::uint64_t bytes = solver_bytes + libraries;
  if (required) {
    memory_.require(bytes, fmt::format("on rank {}, {}", ranks_.rank(), what),
                    "use more machines, or raise the limit, which is for each rank");
  }
  if (ranks_.any(!memory_.fits(bytes))) {
    return false;
  }
  monitor_.statistics.predicted_memory =
      static_cast<std::uint64_t>(ranks_.max(static_cast<double>(memory_.peak(bytes))));
  return true;
}

bool PetscSolver::use_factor(const std::string& reason, bool required) {
  Statistics& statistics = monitor_.statistics;
  ksp_ = {};
  if (!reserve(stiffness_.entries() * 30, "ordering the matrix", required) ||
      !reserve(factor_.emplace(stiffness_, ranks_, monitor_).bytes(), "the Cholesky solve", required)) {
    factor_.reset();
    statistics.ordering.clear();
    statistics.factor_entries = 0;
    statistics.factor_flops = 0;
    return false;
  }
  statistics.solver = "cholesky";
  statistics.reason = reason;
  statistics.levels = 0;
  iterating_ = false;
  return true;
}

void PetscSolver::use_multigrid(const std::string& reason) {
  // The matrix, the products that coarsen it, and vectors. The factors are from runs on the benchmark's
  // lattices.
  reserve(stiffness_.entries() * 24 + structure_.vector_size() * 550, "multigrid", true);
  monitor_.statistics.solver = "multigrid";
  monitor_.statistics.reason = reason;
  iterating_ = true;
}

void PetscSolver::set_up_iteration() {
  check(KSPCreate(PETSC_COMM_WORLD, ksp_.out()));
  check(KSPSetType(ksp_, KSPCG));
  PC pc = nullptr;
  check(KSPGetPC(ksp_, &pc));
  if (factor_) {
    check(KSPSetOperators(ksp_, stiffness_.exact(), stiffness_.exact()));
    check(PCSetType(pc, PCSHELL));
    check(PCShellSetContext(pc, &*factor_));
    check(PCShellSetApply(pc, [](PC shell, Vec b, Vec x) {
      return as_callback([&] {
        MumpsFactor* factor = nullptr;
        check(PCShellGetContext(shell, &factor));
        factor->solve(b, x);
      });
    }));
  } else {
    monitor_.start("assemble");
    // The shift keeps the coarsest level definite where K has a mechanism.
    const OwnedMat matrix = stiffness_.assemble(tried_harder_ ? 1e-8 : 1e-11);
    monitor_.start("coarsen");
    stiffness_.attach_rigid_modes(matrix);
    check(KSPSetOperators(ksp_, stiffness_.exact(), matrix));
    check(PCSetType(pc, PCGAMG));
    // Smoothing the aggregates would save half the iterations but no time, and on several ranks its
    // products nearly double the memory.
    default_option("-pc_gamg_agg_nsmooths", "0");
    default_option("-pc_mg_cycle_type", "w");
    default_option("-pc_gamg_coarse_eq_limit", "600");
  }
  check(KSPSetTolerances(ksp_, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, longest_iteration + 1));
  check(KSPSetComputeSingularValues(ksp_, PETSC_TRUE));
  const auto test = [](KSP ksp, PetscInt iteration, PetscReal residual, KSPConvergedReason* reason,
                       void* self) {
    return as_callback([&] { *reason = static_cast<PetscSolver*>(self)->judge(ksp, iteration, residual); });
  };
  check(KSPSetConvergenceTest(ksp_, test, this, nullptr));
  if (!factor_) {
    check(KSPSetFromOptions(ksp_));
  }
  KSPType method = nullptr;
  check(KSPGetType(ksp_, &method));
  if (std::string_view(method) == KSPCG) {
    check(KSPSetNormType(ksp_, KSP_NORM_NATURAL));
  }
  check(KSPSetUp(ksp_));
  PetscInt levels = 1;
  PCType kind = nullptr;
  check(PCGetType(pc, &kind));
  if (std::string_view(kind) == PCGAMG) {
    check(PCMGGetLevels(pc, &levels));
  }
  monitor_.statistics.levels = factor_ ? 0 : static_cast<int>(levels);
  softest_ = 1;
}

// The residual is sqrt(rᵀ M⁻¹ r): the error in energy, to within the root of the softest eigenvalue.
KSPConvergedReason PetscSolver::judge(KSP ksp, PetscInt iteration, double residual) {
  constexpr double least_reduction = 1e-12;
  if (!std::isfinite(residual)) {
    return KSP_DIVERGED_NANORINF;
  }
  if (iteration == 0) {
    goal_.first_residual = residual;
    return KSP_CONVERGED_ITERATING;
  }
  Vec solution = nullptr;
  double size = 0;
  check(KSPBuildSolution(ksp, nullptr, &solution));
  check(VecNorm(solution, NORM_INFINITY, &size));
  const double share = std::max(goal_.relative, goal_.absolute < 0.1 * size ? goal_.absolute / size : 0.1);
  const double wanted = std::max(goal_.margin * share, least_reduction);
  const double reached = residual / goal_.first_residual;
  monitor_.progress(std::clamp(std::log(reached) / std::log(wanted), 0.0, 1.0));
  return reached <= wanted                    ? KSP_CONVERGED_RTOL
         : iteration >= goal_.most_iterations ? KSP_DIVERGED_ITS
                                              : KSP_CONVERGED_ITERATING;
}

int PetscSolver::iterate(System& system, double scale, int most_iterations) {
  // The test for mechanisms sees its true error, and so needs less of a margin.
  goal_ = {system.relative, system.absolute / scale, system.leads ? 0.1 : 0.1 * std::sqrt(softest_),
           most_iterations};
  check(KSPSolve(ksp_, b_, x_));
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscInt iterations = 0;
  check(KSPGetConvergedReason(ksp_, &reason));
  check(KSPGetIterationNumber(ksp_, &iterations));
  system.stalled = reason < 0;
  if (!system.stalled) {
    double largest = 0;
    double least = 0;
    check(KSPComputeExtremeSingularValues(ksp_, &largest, &least));
    // What is left of the first probe is then set against this claim, which shows a mode that was missed.
    system.error = system.leads ? system.absolute : system.error;
    softest_ = least > 0 ? std::min(softest_, least) : softest_;
  }
  double size = 0;
  check(VecNorm(x_, NORM_1, &size));
  if (!std::isfinite(size)) {
    check(VecSet(x_, 0));
    system.stalled = true;
  }
  monitor_.statistics.iterations += static_cast<int>(iterations);
  return static_cast<int>(iterations);
}

void PetscSolver::solve(std::span<System> systems) {
  if (factor_ && !std::exchange(factorised_, true)) {
    factor_->factorise();
  }
  if (iterating_ && ksp_ == nullptr) {
    set_up_iteration();
  }
  monitor_.start(iterating_ ? "iterate" : "solve");
  int patience = factor_ ? 100 : may_change_ ? 600 : longest_iteration;
  bool given_up = false;
  for (System& system : systems) {
    clear_copies(part_, structure_, system.values);
    const double size = ranks_.max(force_norm(structure_, system.values));
    if (size == 0 || given_up) {
      std::fill(system.values.begin(), system.values.end(), 0.0);
      system.stalled = given_up;
      continue;
    }
    const double scale = size / stiffness_.stiffness();
    check(VecSet(b_, 0));
    stiffness_.load(system.values, 1 / size, b_);
    if (iterating_) {
      const int iterations = iterate(system, scale, patience);
      // A load that moves a mechanism has no solution to wait for.
      patience = system.leads && !tried_harder_ ? std::min(patience, 3 * iterations + 50) : patience;
      given_up = system.stalled;
    } else {
      factor_->solve(b_, x_);
    }
    stiffness_.store(x_, scale, system.values);
  }
  monitor_.start("refine");
}

bool PetscSolver::strengthen() {
  if (factor_) {
    tried_harder_ = true;
    return !std::exchange(iterating_, true);
  }
  const int iterations = monitor_.statistics.iterations;
  if (std::exchange(may_change_, false) &&
      use_factor(fmt::format("multigrid stalled after {} iterations, and the factor fits", iterations),
                 false)) {
    return true;
  }
  ksp_ = {};
  return !std::exchange(tried_harder_, true);
}

}  // namespace trussengine::mpi
