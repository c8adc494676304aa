#include <future>
#include <memory>

#include "apps/common/console.hpp"
#include "apps/common/run_summary.hpp"
#include "apps/trussengine/analysis.hpp"
#include "apps/trussengine/commands.hpp"
#include "engine/analysis/static_run.hpp"
#include "engine/model/queries.hpp"
#include "engine/runtime/parallel.hpp"
#include "io/file/system_memory.hpp"
#include "io/hdf5/hdf5.hpp"

namespace trussengine::app {
namespace {

/// Writing takes one thread, so the others meanwhile start on the solve.
Solution solve_and_write_model(const Model& model, const SolveCall& call, io::ResultWriter& writer,
                               Outcome& outcome) {
  std::packaged_task<void()> write([&] { writer.write_model(); });
  const auto both = [&](const Model& /*same*/, const Options& options) {
    Solution solution;
    parallel_invoke(std::ref(write), [&] { solution = solve_valid(model, options); });
    return solution;
  };
  Solution solution = analyse(both, model, call, outcome);
  write.get_future().get();
  return solution;
}

/// Likewise, they recover the next result.
std::vector<RunSummary::Result> write_results(const Model& model, const Solution& solution,
                                              io::ResultWriter& writer, PhaseClock& clock, Outcome& outcome) {
  std::vector<RunSummary::Result> summaries;
  std::array<CaseResult, 2> results;
  const std::size_t count = result_count(model);
  const auto recover = [&](std::size_t index) {
    if (index < count) {
      CaseResult& result = results[index % 2];
      recover_into(model, solution, index, result);
      summaries.push_back({result.name, summarise(model, result)});
    }
  };
  show_progress("recover");
  recover(0);
  clock.end("recover");
  for (std::size_t index = 0; index < count; ++index) {
    show_progress("recover and write", static_cast<double>(index) / static_cast<double>(count));
    outcome.warn(results[index % 2].warnings);
    parallel_invoke([&] { recover(index + 1); }, [&] { writer.add(results[index % 2]); });
  }
  writer.commit();
  clock.end("write");
  return summaries;
}

void run_solve(const SolveCall& call, Outcome& outcome) {
  PhaseClock clock;
  const ThreadLimit limit(call.options.threads);
  const std::filesystem::path output = result_path(call, outcome.warnings);
  const Model model = read_input(call.model, outcome);
  require_cases(model, call.model);
  RunSummary run;
  run.model = summarise(model);
  clock.end("read");

  show_progress("write");
  io::ResultWriter writer(output, model);
  if (thread_count() == 1) {
    writer.write_model();
  }
  clock.end("write");

  const Solution solution = solve_and_write_model(model, call, writer, outcome);
  clock.end(solution.statistics.phases);

  run.results = write_results(model, solution, writer, clock, outcome);
  run.output = output.string();
  run.statistics = solution.statistics;
  run.statistics.phases = clock.phases();
  run.peak_memory = io::peak_memory();
  Json object = outcome.success();
  add_run_json(object, run);
  outcome.finish(run_text(run), object);
}

}  // namespace

Command solve_command() {
  const auto call = std::make_shared<SolveCall>();
  return {"solve", "Solve every case and write a result that ParaView opens", solve_arguments(*call),
          [call](Outcome& outcome) { run_solve(*call, outcome); }};
}

}  // namespace trussengine::app
