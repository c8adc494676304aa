// The steps that the commands which analyse a model share.
#pragma once

#include "apps/common/solve_call.hpp"

namespace trussengine::app {

/// Reads a model and shows its warnings.
Model read_input(const std::filesystem::path& path, Outcome& outcome);

using Analysis = std::function<Solution(const Model&, const Options&)>;

/// Runs `solve_valid` or `check_stability`. An error gains the model's name, and the shape of a
/// mechanism goes to its file.
Solution analyse(const Analysis& analysis, const Model& model, const SolveCall& call, Outcome& outcome);

}  // namespace trussengine::app
