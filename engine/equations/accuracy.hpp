// What becomes of an answer, given its estimated error.
#pragma once

#include <optional>

#include "engine/equations/refinement.hpp"
#include "engine/model/faults.hpp"

namespace trussengine {

/// Warns if the error misses the tolerance, and throws Error(inaccurate) under three digits.
void judge_accuracy(std::string_view name, double error, double tolerance, std::string_view solver,
                    Warnings& warnings);

/// For a run in which a random motion neither died away nor became a mechanism. `stable` says that
/// it did die away once all members were made equally stiff.
Error no_verdict_error(std::string_view solver, bool stable, std::optional<Id> softest_node);

/// The case's motion, in the model's order.
Solution::Case solved_case(const Structure& structure, const CaseState& state);

}  // namespace trussengine
