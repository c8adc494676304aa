// K with its solver, its test for mechanisms and its error estimate. An analysis sets it up once, and then
// solves as many right-hand sides as it needs, in as many calls.
#pragma once

#include "engine/equations/backend.hpp"
#include "engine/model/faults.hpp"

namespace trussengine {

/// The first solve factorises or coarsens, and tests for mechanisms. Any solve throws UnstableError for a
/// mechanism, Error(resources), or Error(inaccurate) for an answer with under three digits; after that the
/// object is of no further use.
class Equations {
 public:
  /// Numbers the unknowns, and refuses a part that nothing holds. `sides` is about how many right-hand sides
  /// will come, which the choice of solver and the size of a batch go by.
  Equations(Backend& backend, std::size_t sides);
  Equations(const Equations&) = delete;  // the solver refers to the structure
  Equations& operator=(const Equations&) = delete;

  /// Vectors run over its nodes.
  [[nodiscard]] const Structure& structure() const { return structure_; }
  /// One for each answer so far that missed the tolerance.
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

  /// Solves the model's first `count` cases a batch at a time, and hands each over in order.
  /// With none, it only tests for mechanisms.
  void solve_cases(std::size_t count, const std::function<void(const CaseState&)>& take);

  /// Replaces each vector of nodal loads by the motion that it causes, with the supports at rest. What does
  /// not lie along a free DOF is ignored. Returns the relative errors; `name` stands for them in messages.
  std::vector<double> solve(std::span<Vector> vectors, std::string_view name);

  /// Throws what the loads of a case would be refused for, without solving it.
  void check_case(std::size_t index) const;

 private:
  /// Gives right-hand sides [first, last), and may use the memory of the batch that is done.
  using MakeBatch =
      std::function<std::vector<CaseState>(std::size_t first, std::size_t last, std::vector<CaseState> done)>;

  void solve_batches(std::size_t count, const MakeBatch& make,
                     const std::function<void(std::size_t, CaseState&)>& take);
  [[nodiscard]] std::vector<CaseState> load_cases(std::size_t first, std::size_t last,
                                                  std::vector<CaseState> done) const;
  void set_up_solver();
  /// False if the solver could reach no verdict on mechanisms.
  bool refine(std::span<CaseState> batch);
  [[noreturn]] void fail_without_verdict();
  void judge(std::string_view name, CaseState& state);

  Backend& backend_;
  Monitor& monitor_;
  std::size_t sides_;
  MemoryPlan memory_;
  Structure structure_;
  std::unique_ptr<LinearSolver> solver_;
  std::optional<Refinement> refinement_;
  Warnings warnings_;
};

}  // namespace trussengine
