#include "engine/solver/cholesky/direct_solver.hpp"

#include <utility>

#include "engine/assembly/forces.hpp"
#include "engine/assembly/stiffness_blocks.hpp"
#include "engine/solver/conjugate_gradients.hpp"

namespace trussengine {
namespace {

class FactorPreconditioner : public Preconditioner {
 public:
  FactorPreconditioner(const Structure& structure, Cholesky& cholesky)
      : dofs_(structure.dofs), cholesky_(cholesky), z_(filled(structure.vector_size(), Pair{})) {}

  Pair apply(const Pair* r) override {
    const std::size_t stride = dofs_.stride;
    const auto load = [&](Index node, std::size_t lane, double* unknowns) {
      Vec6 global{};
      for (std::size_t k = 0; k < stride; ++k) {
        global[k] = r[node * stride + k][lane];
      }
      dofs_.gather(node, global.data(), unknowns);
    };
    const auto store = [&](Index node, std::size_t lane, const double* unknowns) {
      Vec6 global{};
      dofs_.scatter(node, unknowns, global.data());
      for (std::size_t k = 0; k < stride; ++k) {
        z_[node * stride + k][lane] = global[k];
      }
    };
    cholesky_.solve(2, load, store);
    return parallel_reduce(
        z_.size(), Pair{}, [&](Pair& sum, std::size_t k) { sum += z_[k] * r[k]; },
        [](Pair& sum, Pair part) { sum += part; });
  }

  void update_direction(Pair* p, Pair beta) override {
    parallel_for(z_.size(), [&](std::size_t k) { p[k] = z_[k] + beta * p[k]; });
  }

 private:
  const DofMap& dofs_;
  Cholesky& cholesky_;
  Buffer<Pair> z_;
};

}  // namespace

DirectSolver::DirectSolver(const Structure& structure, const MemoryBudget& memory, Monitor& monitor,
                           std::optional<Storage> storage)
    : structure_(structure),
      memory_(memory),
      monitor_(monitor),
      cholesky_(structure.graph, structure.sizes, structure.coordinates, thread_count()),
      storage_(storage ? *storage : best_storage()) {}

/// Floats save memory, and the time to take it from the system, but each solve needs a few iterations.
Storage DirectSolver::best_storage() const {
  constexpr std::size_t large = 2'000'000'000;
  constexpr std::size_t least_worth_rounding = 200'000'000;
  const std::size_t bytes = cholesky_.factor_bytes(Storage::doubles);
  const bool fits = memory_.fits(bytes_with(Storage::doubles, memory_.systems));
  return (fits ? bytes > large && memory_.systems <= 2 : bytes > least_worth_rounding) ? Storage::floats
                                                                                       : Storage::doubles;
}

std::size_t DirectSolver::bytes(std::size_t systems) const { return bytes_with(storage_, systems); }

std::size_t DirectSolver::bytes_with(Storage storage, std::size_t systems) const {
  const std::size_t iterating =
      conjugate_gradient_bytes(structure_) + structure_.vector_size() * sizeof(Pair);
  const std::size_t solving = cholesky_.solve_bytes(storage == Storage::floats ? 2 : systems) + iterating;
  return std::max(cholesky_.peak_bytes(storage) + StiffnessBlocks::bytes(structure_),
                  cholesky_.factor_bytes(storage) + solving);
}

void DirectSolver::factorise() {
  // A mechanism, or rounding in a very soft mode, can leave a pivot at or below zero. The least
  // shift that gets past it leaves a factor that serves to tell the two apart.
  for (const double shift : {0.0, 1e-14, 1e-12, 1e-9, 1e-5}) {
    monitor_.start("assemble");
    const StiffnessBlocks blocks(structure_, shift);
    monitor_.start("factorise");
    if (cholesky_.factorise(std::cref(blocks), storage_, [&](double done) { monitor_.progress(done); })) {
      factorised_ = true;
      return;
    }
  }
  throw Error(
      Status::inaccurate,
      "the stiffness matrix cannot be factorised; its numbers may be out of range, so try other units");
}

void DirectSolver::solve(std::span<System> systems) {
  if (!factorised_) {
    factorise();
  }
  monitor_.start("solve");
  // A factor of floats is no direct solver: the analysis would take its error for a measure of K's
  // condition. As a preconditioner it answers to the same tests as any other.
  if (iterate_ || storage_ == Storage::floats) {
    FactorPreconditioner preconditioner(structure_, cholesky_);
    conjugate_gradients(structure_, preconditioner, systems, {iterate_ ? 100 : 20}, monitor_);
    return;
  }
  const DofMap& dofs = structure_.dofs;
  const std::size_t stride = dofs.stride;
  cholesky_.solve(
      systems.size(),
      [&](Index node, std::size_t k, double* unknowns) {
        dofs.gather(node, &systems[k].values[node * stride], unknowns);
      },
      [&](Index node, std::size_t k, const double* unknowns) {
        dofs.scatter(node, unknowns, &systems[k].values[node * stride]);
      });
}

bool DirectSolver::strengthen() {
  if (storage_ == Storage::doubles) {
    return !std::exchange(iterate_, true);
  }
  const std::size_t needed = bytes_with(Storage::doubles, memory_.systems);
  memory_.require(needed, "the Cholesky solve, for which single precision proved too coarse,",
                  "free some memory, or raise the limit");
  monitor_.statistics.predicted_memory = memory_.peak(needed);
  storage_ = Storage::doubles;
  factorised_ = false;
  return true;
}

}  // namespace trussengine
