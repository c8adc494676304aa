// The tables of `report`: the choice and order of their rows.
#pragma once

#include <optional>

#include "apps/common/outcome.hpp"
#include "apps/trussengine/report_columns.hpp"
#include "apps/trussengine/table_writer.hpp"
#include "io/hdf5/hdf5.hpp"

namespace trussengine::app {

struct ReportChoice {
  std::vector<Table> tables;         // empty: those that suit the rest of the choice
  std::vector<std::size_t> results;  // empty: all
  std::optional<std::vector<Index>> nodes;
  std::optional<std::vector<Index>> members;
  std::size_t worst = 0;  // 0: every row
  std::string by;         // the column that ranks the rows; empty for each table's own measure
  int stations = 0;       // 0: none were asked for
};

/// Repeats the warnings that the chosen results were solved with.
/// Throws Error(invalid), before it prints anything, for a table or a column that the result lacks.
void print_report(const io::ResultReader& reader, ReportChoice choice, TableFormat format, Outcome& outcome);

}  // namespace trussengine::app
