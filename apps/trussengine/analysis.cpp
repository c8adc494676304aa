#include "apps/trussengine/analysis.hpp"

#include <fmt/core.h>

#include <trussengine/io.hpp>

#include "apps/common/console.hpp"
#include "io/hdf5/hdf5.hpp"

namespace trussengine::app {

Model read_input(const std::filesystem::path& path, Outcome& outcome) {
  show_progress("read");
  Model model = read_model(path, &outcome.warnings);
  outcome.show_warnings();
  return model;
}

Solution analyse(const Analysis& analysis, const Model& model, const SolveCall& call, Outcome& outcome) {
  const auto named = [&](const Error& error) {
    return fmt::format("{}: {}", call.model.string(), error.what());
  };
  try {
    Solution solution = analysis(model, engine_options(call));
    outcome.warn(solution.warnings);
    return solution;
  } catch (const UnstableError& error) {
    save_mechanism(call, outcome,
                   [&](const auto& path) { io::write_mechanism(path, model, error.mechanism()); });
    throw UnstableError(named(error), {.nodes = error.mechanism().nodes, .displacement = {}, .rotation = {}});
  } catch (const Error& error) {
    throw Error(error.status(), named(error));
  }
}

}  // namespace trussengine::app
