#include "io/matrix_market/matrix_market.hpp"

#include <fmt/core.h>

#include <array>

#include "engine/analysis/working.hpp"
#include "engine/model/queries.hpp"
#include "io/file/atomic_file.hpp"

namespace trussengine::io {
namespace {

/// For lines of numbers, which are short.
template <class... Values>
void write_numbers(TextOutput& out, fmt::format_string<const Values&...> format, const Values&... values) {
  std::array<char, 256> line;
  const char* end = fmt::format_to(line.data(), format, values...);
  out.write({line.data(), static_cast<std::size_t>(end - line.data())});
}

void write_stiffness_matrix(TextOutput& out, const AssembledEquations& equations) {
  out.write("%%MatrixMarket matrix coordinate real symmetric\n");
  write_numbers(out, "{0} {0} {1}\n", equations.free, equations.value.size());
  for (std::size_t column = 0; column < equations.free; ++column) {
    for (std::int64_t k = equations.column_start[column]; k < equations.column_start[column + 1]; ++k) {
      write_numbers(out, "{} {} {}\n", equations.row[k] + 1, column + 1, equations.value[k] + 0.0);
    }
  }
}

void write_load_matrix(TextOutput& out, const AssembledEquations& equations) {
  out.write("%%MatrixMarket matrix array real general\n");
  write_numbers(out, "{} {}\n", equations.free, equations.loads.size());
  for (const std::vector<double>& column : equations.loads) {
    for (const double value : column) {
      write_numbers(out, "{}\n", value + 0.0);
    }
  }
}

void write_dof_table(TextOutput& out, const Model& model, const AssembledEquations& equations) {
  out.write("row,node,component,x,y,z\n");
  for (std::size_t row = 0; row < equations.free; ++row) {
    const Dof& dof = equations.dofs[row];
    write_numbers(out, "{},{},{},{},{},{}\n", row + 1, model.nodes.id[dof.node], dof_names[dof.component],
                  dof.direction[0] + 0.0, dof.direction[1] + 0.0, dof.direction[2] + 0.0);
  }
}

}  // namespace

EquationFiles equation_files(const std::filesystem::path& prefix) {
  return {prefix.string() + ".K.mtx", prefix.string() + ".f.mtx", prefix.string() + ".dofs.csv"};
}

void write_equations(const EquationFiles& files, const Model& model) {
  TextOutput stiffness(files.stiffness);
  TextOutput loads(files.loads);
  TextOutput dofs(files.dofs);
  const AssembledEquations equations = assemble_equations(model, DofScope::free);
  write_stiffness_matrix(stiffness, equations);
  write_load_matrix(loads, equations);
  write_dof_table(dofs, model, equations);
  stiffness.commit();
  loads.commit();
  dofs.commit();
}

}  // namespace trussengine::io
