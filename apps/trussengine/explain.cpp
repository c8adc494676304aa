#include <memory>

#include "apps/common/console.hpp"
#include "apps/common/run_summary.hpp"
#include "apps/common/values.hpp"
#include "apps/trussengine/analysis.hpp"
#include "apps/trussengine/commands.hpp"
#include "apps/trussengine/textbook.hpp"
#include "engine/analysis/static_run.hpp"
#include "engine/runtime/wording.hpp"
#include "io/matrix_market/matrix_market.hpp"

namespace trussengine::app {
namespace {

struct ExplainCall {
  SolveCall solve;
  std::filesystem::path prefix;
};

void export_equations(const Model& model, const ExplainCall& call, Outcome& outcome) {
  const io::EquationFiles files = io::equation_files(call.prefix);
  std::string text;
  for (const std::filesystem::path& path : {files.stiffness, files.loads, files.dofs}) {
    protect_input(call.solve.model, path);
    text += summary_line("written", path.string());
  }
  show_progress("assemble and write");
  io::write_equations(files, model);
  outcome.finish(text);
}

void show_working(const Model& model, const ExplainCall& call, Outcome& outcome) {
  constexpr std::size_t most_members = 100;
  constexpr std::size_t most_dofs = 120;
  const AssembledEquations equations =
      model.members.size() <= most_members ? assemble_equations(model, DofScope::all) : AssembledEquations();
  if (model.members.size() > most_members || equations.dofs.size() > most_dofs) {
    throw Error(Status::invalid,
                call.solve.model.string() + ": the working is shown for at most " +
                    counted(most_members, "member") + " and " + counted(most_dofs, "degree") +
                    " of freedom; --matrix-market PREFIX exports the equations of any model");
  }
  print(model_text(summarise(model)));
  print_stiffness(model, equations);
  flush_output();  // the matrices of an unstable model are still worth seeing
  if (!model.cases.empty()) {
    const Solution solution = analyse(solve_valid, model, call.solve, outcome);
    for (std::size_t index = 0; index < model.cases.size(); ++index) {
      const CaseResult result = recover(model, solution, index);
      outcome.warn(result.warnings);
      print_case(model, equations, index, result);
    }
  }
}

}  // namespace

Command explain_command() {
  const auto call = std::make_shared<ExplainCall>();
  return {"explain",
          "Show the working for a small model, or export the equations of any",
          {{"MODEL", "FILE", "The model: JSON, HDF5, Nastran or Abaqus", take_path(call->solve.model),
            Argument::Count::required},
           {"--matrix-market", "PREFIX", "Write PREFIX.K.mtx, PREFIX.f.mtx and PREFIX.dofs.csv instead",
            take_path(call->prefix)}},
          [call](Outcome& outcome) {
            const Model model = read_input(call->solve.model, outcome);
            require_materials(model, call->solve.model);
            (call->prefix.empty() ? show_working : export_equations)(model, *call, outcome);
          }};
}

}  // namespace trussengine::app
