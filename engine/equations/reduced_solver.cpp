#include "engine/equations/reduced_solver.hpp"

#include <utility>

#include "engine/assembly/forces.hpp"
#include "engine/reduce/reduction.hpp"

namespace trussengine {
namespace {

class ReducedSolver : public LinearSolver {
 public:
  ReducedSolver(const Structure& full, Branches branches, MemoryBudget memory, const MakeSolver& make)
      : full_(full), reduction_(full, std::move(branches)), magnification_(reduction_.magnification()) {
    memory.beside += reduction_.bytes(memory.systems);
    inner_ = make(reduction_.reduced(), memory);
  }

  void solve(std::span<System> systems) override {
    make_room(systems.size());
    for (std::size_t k = 0; k < systems.size(); ++k) {
      const System& system = systems[k];
      reduction_.condense(systems[k].values, gaps_[k], reduced_[k].values);
      reduced_[k] = {std::move(reduced_[k].values), system.relative / magnification_,
                     system.absolute / magnification_, system.leads};
    }
    // Where statics does it all the answer is a direct one, whichever solver was chosen.
    if (reduction_.reduced().unknowns() > 0) {
      inner_->solve(std::span(reduced_).first(systems.size()));
    }
    for (std::size_t k = 0; k < systems.size(); ++k) {
      reduction_.expand(reduced_[k].values, gaps_[k], systems[k].values);
      take_report(reduced_[k], systems[k]);
    }
  }

  bool strengthen() override { return inner_->strengthen(); }

  /// The rounding of the motions leaves large forces on short beams, but they balance within their chain,
  /// and so cancel in the condensed residual. What they do move is found with the joints held.
  Remainder examine(Vector& residual, double /*norm*/) override {
    make_room(1);
    Vector& at_joints = reduced_[0].values;
    reduction_.condense(residual, gaps_[0], at_joints);
    const double condensed = force_norm(reduction_.reduced(), at_joints);
    at_joints = filled(reduction_.reduced().vector_size(), 0.0, std::move(at_joints));
    reduction_.expand(at_joints, gaps_[0], residual);
    return {condensed, motion_norm(full_, residual)};
  }

 private:
  void make_room(std::size_t systems) {
    reduced_.resize(std::max(reduced_.size(), systems));
    gaps_.resize(reduced_.size());
  }

  /// All that the inner solver says of its answer, with the error as it reaches the eliminated nodes.
  void take_report(System& reduced, System& system) const {
    Vector kept = std::move(reduced.values);
    reduced.values = std::move(system.values);
    reduced.relative = system.relative;
    reduced.absolute = system.absolute;
    reduced.error *= magnification_;
    system = std::exchange(reduced, {std::move(kept)});
  }

  const Structure& full_;
  Reduction reduction_;
  double magnification_;
  std::unique_ptr<LinearSolver> inner_;
  std::vector<System> reduced_;  // kept for their memory
  std::vector<Reduction::Gaps> gaps_;
};

}  // namespace

std::unique_ptr<LinearSolver> reduced_solver(const Structure& structure, MemoryBudget memory,
                                             Monitor& monitor, const MakeSolver& make) {
  if (worth_reducing(structure)) {
    monitor.start("reduce");
    if (Branches branches = find_branches(structure); !branches.steps.empty()) {
      const std::uint64_t building = Reduction::least_bytes(structure, branches);
      const std::size_t gone = branches.steps.size();
      MemoryBudget beside_copy = memory;
      beside_copy.least = memory.peak(building);
      try {
        if (memory.fits(building)) {
          return std::make_unique<ReducedSolver>(structure, std::move(branches), beside_copy, make);
        }
      } catch (const Error& error) {
        // Where little goes, the reduced copy takes more memory than it saves.
        if (error.status() != Status::resources || 4 * gone > structure.nodes()) {
          throw;
        }
      }
    }
  }
  return make(structure, memory);
}

}  // namespace trussengine
