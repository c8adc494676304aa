// The static run, for callers that have validated the model already.
#pragma once

#include <trussengine/solve.hpp>

namespace trussengine {

class Backend;

/// Solves the first `cases` cases of the backend's model, and checks the loads of the rest.
Solution static_run(Backend& backend, std::size_t cases);

/// `solve` without the validation.
Solution solve_valid(const Model& model, const Options& options);

/// Everything that `solve` would refuse a valid model for, without solving its cases.
/// The solution holds statistics and warnings only.
Solution check_stability(const Model& model, const Options& options);

}  // namespace trussengine
