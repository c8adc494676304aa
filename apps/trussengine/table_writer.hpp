// Tables on standard output as text, CSV or JSON, written a row at a time.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <trussengine/model.hpp>
#include <variant>
#include <vector>

namespace trussengine::app {

enum class TableFormat { text, csv, json };

struct Heading {
  std::string name;
  std::size_t width = 12;  // as text; 0 leaves the column out there
  bool words = false;      // set flush left
};

struct TableLayout {
  std::string name;
  std::vector<Heading> headings;
};

/// An empty cell and NaN both mean that there is no value.
using Cell = std::variant<std::monostate, double, Id, std::string_view>;

/// Call `open` for each table in turn, `row` for its rows, and `close` after the last.
class TableWriter {
 public:
  virtual ~TableWriter() = default;
  virtual void open(const TableLayout& table) = 0;
  virtual void row(std::span<const Cell> cells) = 0;
  virtual void close() {}
};

/// `tables` are all that will be opened, since in CSV they share one header. JSON holds the warnings.
std::unique_ptr<TableWriter> table_writer(TableFormat format, std::span<const TableLayout> tables,
                                          const std::vector<std::string>& warnings);

}  // namespace trussengine::app
