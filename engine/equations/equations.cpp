#include "engine/equations/equations.hpp"

#include "engine/equations/accuracy.hpp"

namespace trussengine {

Equations::Equations(Backend& backend, std::size_t sides)
    : backend_(backend),
      monitor_(backend.monitor()),
      sides_(sides),
      memory_(backend.model(), backend.options().memory_limit, sides) {
  monitor_.start("number");
  structure_ = backend.number(memory_);
  monitor_.statistics.threads = thread_count();
  monitor_.start("stability");
  backend.refuse_loose_parts(structure_);
}

void Equations::solve_cases(std::size_t count, const std::function<void(const CaseState&)>& take) {
  const auto make = [&](std::size_t first, std::size_t last, std::vector<CaseState> done) {
    return load_cases(first, last, std::move(done));
  };
  solve_batches(count, make, [&](std::size_t index, CaseState& state) {
    judge(backend_.model().cases[index].name, state);
    take(state);
  });
}

std::vector<double> Equations::solve(std::span<Vector> vectors, std::string_view name) {
  const auto make = [&](std::size_t first, std::size_t last, std::vector<CaseState> batch) {
    batch.clear();
    for (std::size_t k = first; k < last; ++k) {
      batch.emplace_back(backend_.model(), std::move(vectors[k]));
    }
    return batch;
  };
  std::vector<double> errors;
  solve_batches(vectors.size(), make, [&](std::size_t k, CaseState& state) {
    judge(name, state);
    vectors[k] = std::move(state.motion);
    errors.push_back(state.error);
  });
  return errors;
}

void Equations::check_case(std::size_t index) const {
  CaseState state(backend_.model(), structure_, index);
  backend_.admit_loads(structure_, index, state.loads);
}

void Equations::solve_batches(std::size_t count, const MakeBatch& make,
                              const std::function<void(std::size_t, CaseState&)>& take) {
  if (!refinement_) {
    set_up_solver();
  }
  const auto places = static_cast<std::size_t>(-backend_.team().max(-static_cast<double>(memory_.batch())));
  std::vector<CaseState> batch;
  for (std::size_t next = 0; next < count || refinement_->verdict() == Verdict::open;) {
    monitor_.start("loads");
    // The test for mechanisms takes a place in the first batch.
    const std::size_t room = places - (refinement_->verdict() == Verdict::open ? 1 : 0);
    batch = make(next, std::min(next + room, count), std::move(batch));
    const auto all = static_cast<double>(count + 1);
    monitor_.start_batch(next == 0 ? 0 : (next + 1) / all, (next + batch.size() + 1) / all);
    if (!refine(batch)) {
      batch.clear();
      fail_without_verdict();
    }
    for (CaseState& state : batch) {
      take(next++, state);
    }
  }
  monitor_.statistics.refinements = refinement_->corrections();
}

std::vector<CaseState> Equations::load_cases(std::size_t first, std::size_t last,
                                             std::vector<CaseState> done) const {
  std::vector<std::optional<CaseState>> made(last - first);
  parallel_tasks(made.size(), [&](std::size_t k) {
    made[k].emplace(backend_.model(), structure_, first + k, k < done.size() ? &done[k] : nullptr);
  });
  std::vector<CaseState> cases;
  for (std::size_t index = first; index < last; ++index) {
    backend_.admit_loads(structure_, index, cases.emplace_back(std::move(*made[index - first])).loads);
  }
  return cases;
}

void Equations::set_up_solver() {
  solver_ = backend_.make_solver(structure_, memory_, sides_);
  refinement_.emplace(backend_.model(), structure_, *solver_, backend_.team(), monitor_.statistics.unknowns,
                      std::min(backend_.options().tolerance, worst_error / 2));
}

bool Equations::refine(std::span<CaseState> batch) {
  refinement_->solve(batch);
  if (refinement_->verdict() == Verdict::mechanism) {
    throw backend_.mechanism_error(structure_, refinement_->shape());
  }
  return refinement_->verdict() == Verdict::stable;
}

/// Contrasts in stiffness may have hidden a mechanism, so the test runs once more without them.
void Equations::fail_without_verdict() {
  const std::string solver = monitor_.statistics.solver;
  const std::optional<Id> softest = backend_.largest_mover(structure_, refinement_->shape());
  refinement_.reset();
  solver_.reset();
  equalise_stiffness(structure_);
  set_up_solver();
  const bool stable = refine({});
  throw no_verdict_error(solver, stable, softest);
}

void Equations::judge(std::string_view name, CaseState& state) {
  backend_.complete(structure_, state);
  judge_accuracy(name, state.error, backend_.options().tolerance, monitor_.statistics.solver, warnings_);
}

}  // namespace trussengine
