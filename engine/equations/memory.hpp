// What a run will take at its peak, known before the large arrays are made.
#pragma once

#include <trussengine/model.hpp>

#include "engine/assembly/structure.hpp"
#include "engine/solver/memory_budget.hpp"

namespace trussengine {

class MemoryPlan {
 public:
  /// A `limit` of 0 is none. `sides` counts the right-hand sides, which are the cases unless given.
  MemoryPlan(const Model& model, std::uint64_t limit, std::size_t sides);
  MemoryPlan(const Model& model, std::uint64_t limit) : MemoryPlan(model, limit, model.cases.size()) {}

  /// How many systems are solved together: cases, and at first the test for mechanisms.
  [[nodiscard]] std::size_t batch() const { return batch_; }

  /// Throws Error(resources) if the run cannot fit with any solver, as the model alone shows.
  void require_least() const;
  /// What is left for a solver of that structure.
  [[nodiscard]] MemoryBudget budget(const Structure& structure) const;

 private:
  [[nodiscard]] std::uint64_t least() const;

  std::uint64_t limit_;
  std::size_t batch_;
  std::uint64_t kept_;       // the program, the model and the solution
  std::uint64_t structure_;  // an estimate, with what building it takes
  std::uint64_t recovery_;   // the result being written, the next, and the envelope
  std::uint64_t loading_;    // one case's loads by member
};

}  // namespace trussengine
