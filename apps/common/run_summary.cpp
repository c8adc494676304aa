#include "apps/common/run_summary.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "apps/common/console.hpp"
#include "engine/model/queries.hpp"
#include "engine/runtime/wording.hpp"
#include "io/file/system_memory.hpp"

namespace trussengine::app {
namespace {

std::string solver_text(const Statistics& statistics) {
  std::string work = counted(statistics.unknowns, "unknown");
  if (statistics.levels > 0) {
    work += fmt::format(", {}, {}", counted(statistics.levels, "level"),
                        counted(statistics.iterations, "iteration"));
  } else if (statistics.factor_entries > 0) {
    work += fmt::format(", {:.3g} factor entries, {:.3g} flops, ordered by {}",
                        static_cast<double>(statistics.factor_entries), statistics.factor_flops,
                        statistics.ordering);
  }
  return summary_line("solver",
                      statistics.solver + (statistics.reason.empty() ? "" : ": " + statistics.reason)) +
         summary_line("", work) +
         summary_line("machine",
                      fmt::format("{}, {}", counted(statistics.threads, "thread"), statistics.blas));
}

std::string time_text(const std::vector<Phase>& phases) {
  std::string parts;
  std::string total;
  for (const Phase& phase : phases) {
    if (phase.name == "total") {
      total = fmt::format("{:.2f} s", phase.seconds);
    } else {
      parts += fmt::format("{}{} {:.2f}", parts.empty() ? ": " : ", ", phase.name, phase.seconds);
    }
  }
  return summary_line("time", total + parts);
}

bool is_combination(const RunSummary& run, std::size_t index) {
  return static_cast<std::int64_t>(index) >= run.model.load_cases;
}

}  // namespace

ModelSummary summarise(const Model& model) {
  const std::vector<MemberKind>& kinds = model.members.kind;
  return {.title = model.title,
          .units = model.units,
          .dimension = model.dimension,
          .nodes = std::ssize(model.nodes),
          .members = std::ssize(model.members),
          .beams = std::count(kinds.begin(), kinds.end(), MemberKind::beam),
          .load_cases = std::ssize(model.cases),
          .combinations = std::ssize(model.combinations),
          .mass = is_geometry_only(model) ? 0 : total_mass(model)};
}

void PhaseClock::add(std::string_view phase, double seconds) {
  const auto found =
      std::find_if(phases_.begin(), phases_.end(), [&](const Phase& p) { return p.name == phase; });
  if (found != phases_.end()) {
    seconds += found->seconds;
    phases_.erase(found);
  }
  phases_.push_back({std::string(phase), seconds});
}

void PhaseClock::end(std::string_view phase) {
  const Clock::time_point now = Clock::now();
  add(phase, std::chrono::duration<double>(now - last_).count());
  last_ = now;
}

void PhaseClock::end(const std::vector<Phase>& phases) {
  for (const Phase& phase : phases) {
    add(phase.name, phase.seconds);
  }
  last_ = Clock::now();
}

std::vector<Phase> PhaseClock::phases() const {
  std::vector<Phase> all = phases_;
  all.push_back({"total", std::chrono::duration<double>(Clock::now() - start_).count()});
  return all;
}

std::string summary_line(std::string_view label, std::string_view text) {
  return fmt::format("{:<10}{}\n", label, printable(text));
}

std::string model_text(const ModelSummary& model) {
  std::string sizes =
      fmt::format("{}: {}", model.dimension == 2 ? "plane" : "space", counted(model.nodes, "node"));
  const std::pair<std::int64_t, std::string_view> counts[] = {{model.members - model.beams, "bar"},
                                                              {model.beams, "beam"},
                                                              {model.load_cases, "case"},
                                                              {model.combinations, "combination"}};
  for (const auto& [count, noun] : counts) {
    sizes += count > 0 ? ", " + counted(count, noun) : "";
  }
  return (model.title.empty() ? "" : summary_line("title", model.title)) + summary_line("model", sizes) +
         (model.units.empty() ? "" : summary_line("units", model.units)) +
         (model.mass == 0 ? "" : summary_line("mass", fmt::format("{:.6g}", model.mass)));
}

std::string run_text(const RunSummary& run) {
  std::string text = model_text(run.model) + solver_text(run.statistics) + time_text(run.statistics.phases);
  text += summary_line(
      "memory", fmt::format("{} at the peak, {} predicted for the solve", format_bytes(run.peak_memory),
                            format_bytes(run.statistics.predicted_memory)));
  if (run.ranks > 0) {
    text += summary_line("ranks", fmt::format("{}; threads and memory are those of the largest", run.ranks));
  }
  for (std::size_t index = 0; index < run.results.size(); ++index) {
    const RunSummary::Result& result = run.results[index];
    text += fmt::format("\n{} \"{}\"\n{}", is_combination(run, index) ? "combination" : "case",
                        printable(result.name), case_text(result.summary, run.model.dimension));
  }
  return text + (run.output.empty() ? "" : "\n" + summary_line("result", run.output));
}

void add_model_json(Json& object, const ModelSummary& model) {
  object.add("title", model.title)
      .add("units", model.units)
      .add("dimension", model.dimension)
      .add("nodes", model.nodes)
      .add("members", model.members)
      .add("beams", model.beams)
      .add("mass", model.mass);
}

void add_run_json(Json& object, const RunSummary& run) {
  const Statistics& statistics = run.statistics;
  Json seconds;
  for (const Phase& phase : statistics.phases) {
    seconds.add(phase.name, phase.seconds);
  }
  add_model_json(object, run.model);
  object.add("unknowns", statistics.unknowns)
      .add("solver", statistics.solver)
      .add("reason", statistics.reason)
      .add("ordering", statistics.ordering)
      .add("blas", statistics.blas)
      .add("threads", statistics.threads)
      .add("factor_entries", statistics.factor_entries)
      .add("factor_flops", statistics.factor_flops)
      .add("levels", statistics.levels)
      .add("iterations", statistics.iterations)
      .add("refinements", statistics.refinements)
      .add("predicted_memory", statistics.predicted_memory)
      .add("peak_memory", run.peak_memory)
      .add("seconds", seconds);
  if (run.ranks > 0) {
    object.add("ranks", run.ranks);
  }
  if (run.output.empty()) {
    return;
  }
  std::vector<Json> cases(run.results.size());
  for (std::size_t index = 0; index < cases.size(); ++index) {
    cases[index]
        .add("name", run.results[index].name)
        .add("kind", is_combination(run, index) ? "combination" : "case");
    add_case_json(cases[index], run.results[index].summary);
  }
  object.add("output", run.output).add("cases", Json::array(cases));
}

}  // namespace trussengine::app
