// A solver that eliminates chains and dangling parts by statics, and leaves the rest to another.
// Its callers see the full structure: refinement checks the elimination as it checks any solver.
#pragma once

#include <functional>
#include <memory>

#include "engine/solver/linear_solver.hpp"
#include "engine/solver/memory_budget.hpp"
#include "engine/solver/monitor.hpp"

namespace trussengine {

using MakeSolver = std::function<std::unique_ptr<LinearSolver>(const Structure&, const MemoryBudget&)>;

/// `make` gets the reduced structure and the memory that is left; or the structure itself, if next to
/// nothing can be eliminated.
std::unique_ptr<LinearSolver> reduced_solver(const Structure& structure, MemoryBudget memory,
                                             Monitor& monitor, const MakeSolver& make);

}  // namespace trussengine
