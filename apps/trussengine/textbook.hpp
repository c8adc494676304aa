// The direct stiffness method on standard output, step by step, as a textbook sets it out.
#pragma once

#include <trussengine/solve.hpp>

#include "engine/analysis/working.hpp"

namespace trussengine::app {

/// Members, their matrices, and the assembled and partitioned K. `equations` are over DofScope::all.
void print_stiffness(const Model& model, const AssembledEquations& equations);

/// One load case: its fixed-end forces, loads, displacements, reactions and member forces.
void print_case(const Model& model, const AssembledEquations& equations, std::size_t load_case,
                const CaseResult& result);

}  // namespace trussengine::app
