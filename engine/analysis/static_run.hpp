// The static run, for callers that have validated the model already.
#pragma once

#include <trussengine/solve.hpp>

namespace trussengine {

/// `solve` without the validation.
Solution solve_valid(const Model& model, const Options& options);

/// Everything that `solve` would refuse a valid model for, without solving its cases.
/// The solution holds statistics and warnings only.
Solution check_stability(const Model& model, const Options& options);

/// `recover` into a result whose arrays are used again, which saves fresh memory for each case.
void recover_into(const Model& model, const Solution& solution, std::size_t index, CaseResult& result);

}  // namespace trussengine
