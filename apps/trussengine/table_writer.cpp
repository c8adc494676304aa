#include "apps/trussengine/table_writer.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <utility>

#include "apps/common/console.hpp"
#include "apps/common/json_text.hpp"

namespace trussengine::app {
namespace {

/// Appends a cell that is an id or a number, with every digit; false for any other.
bool append_exact(std::string& line, const Cell& cell) {
  if (const auto* id = std::get_if<Id>(&cell)) {
    fmt::format_to(std::back_inserter(line), "{}", *id);
    return true;
  }
  const auto* number = std::get_if<double>(&cell);
  if (number == nullptr || !std::isfinite(*number)) {
    return false;
  }
  fmt::format_to(std::back_inserter(line), "{}", *number + 0.0);  // -0 + 0 is 0
  return true;
}

class TextTables : public TableWriter {
 public:
  void open(const TableLayout& table) override {
    print(fmt::format("{}{}\n", headings_.empty() ? "" : "\n", table.name));
    headings_ = table.headings;
    std::vector<Cell> names;
    for (Heading& heading : headings_) {
      heading.width = heading.width == 0 ? 0 : std::max(heading.width, heading.name.size());
      names.emplace_back(std::string_view(heading.name));
    }
    row(names);
  }

  void row(std::span<const Cell> cells) override {
    line_.clear();
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (const Heading& heading = headings_[k]; heading.width > 0) {
        append(heading, cells[k]);
      }
    }
    line_.erase(line_.find_last_not_of(' ') + 1);
    print(line_ += '\n');
  }

 private:
  void append(const Heading& heading, const Cell& cell) {
    const auto out = std::back_inserter(line_);
    if (const auto* words = std::get_if<std::string_view>(&cell)) {
      fmt::format_to(out, fmt::runtime(heading.words ? "  {:<{}}" : "  {:>{}}"), printable(*words),
                     heading.width);
    } else if (const auto* id = std::get_if<Id>(&cell)) {
      fmt::format_to(out, "  {:>{}}", *id, heading.width);
    } else if (const auto* number = std::get_if<double>(&cell); number != nullptr && !std::isnan(*number)) {
      fmt::format_to(out, "  {:>{}.6g}", *number + 0.0, heading.width);
    } else {
      fmt::format_to(out, fmt::runtime(heading.words ? "  {:<{}}" : "  {:>{}}"), "-", heading.width);
    }
  }

  std::vector<Heading> headings_;
  std::string line_;
};

/// One rectangle, so that any CSV reader takes it: several tables share the union of their columns,
/// after a first column that names the table.
class CsvTables : public TableWriter {
 public:
  explicit CsvTables(std::span<const TableLayout> tables) : several_(tables.size() > 1) {
    for (const bool labels : {true, false}) {
      for (const TableLayout& table : tables) {
        for (const Heading& heading : table.headings) {
          const bool label = heading.name == "case" || heading.name == "node" || heading.name == "member";
          if (label == labels &&
              std::find(columns_.begin(), columns_.end(), heading.name) == columns_.end()) {
            columns_.push_back(heading.name);
          }
        }
      }
    }
    line_ = several_ ? "table," : "";
    for (const std::string& column : columns_) {
      line_ += column + ",";
    }
    end_line();
  }

  void open(const TableLayout& table) override {
    lead_ = several_ ? table.name + "," : "";
    cell_of_column_.assign(columns_.size(), -1);
    for (std::size_t k = 0; k < table.headings.size(); ++k) {
      const auto column = std::find(columns_.begin(), columns_.end(), table.headings[k].name);
      cell_of_column_[column - columns_.begin()] = static_cast<int>(k);
    }
  }

  void row(std::span<const Cell> cells) override {
    line_ = lead_;
    for (const int k : cell_of_column_) {
      if (k >= 0 && !append_exact(line_, cells[k]) && std::holds_alternative<std::string_view>(cells[k])) {
        append_words(std::get<std::string_view>(cells[k]));
      }
      line_ += ',';
    }
    end_line();
  }

 private:
  /// Spreadsheets run a cell that starts like a formula even if it is quoted; an apostrophe stops that.
  void append_words(std::string_view words) {
    const std::size_t first = words.find_first_not_of(" \t\r\n");
    line_ += first != std::string_view::npos && words.find_first_of("=+-@") == first ? "\"'" : "\"";
    static const bool terminal = isatty(STDOUT_FILENO) != 0;
    for (const char c : terminal ? printable(words) : std::string(words)) {
      line_.append(c == '"' ? 2 : 1, c);
    }
    line_ += '"';
  }

  void end_line() {
    line_.back() = '\n';
    print(line_);
  }

  bool several_;
  std::vector<std::string> columns_;
  std::vector<int> cell_of_column_;  // -1 where the open table lacks the column
  std::string lead_;
  std::string line_;
};

/// {"status": "ok", "warnings": [...], TABLE: [{COLUMN: value, ...}, ...], ...}
class JsonTables : public TableWriter {
 public:
  explicit JsonTables(const std::vector<std::string>& warnings) {
    print(R"({"status": "ok", "warnings": )" + Json::array(warnings).text());
  }

  void open(const TableLayout& table) override {
    print(fmt::format("{},\n{}: [", keys_.empty() ? "" : "]", quoted(table.name)));
    keys_.clear();
    for (const Heading& heading : table.headings) {
      keys_.push_back(fmt::format("{}{}: ", keys_.empty() ? "{" : ", ", quoted(heading.name)));
    }
    separator_ = "\n";
  }

  void row(std::span<const Cell> cells) override {
    line_ = std::exchange(separator_, ",\n");
    for (std::size_t k = 0; k < cells.size(); ++k) {
      line_ += keys_[k];
      if (const auto* words = std::get_if<std::string_view>(&cells[k])) {
        line_ += quoted(*words);
      } else if (!append_exact(line_, cells[k])) {
        line_ += "null";
      }
    }
    print(line_ += '}');
  }

  void close() override { print(keys_.empty() ? "}\n" : "]}\n"); }

 private:
  /// The same few names come in every row.
  const std::string& quoted(std::string_view words) {
    const auto found = quoted_.find(words);
    return (found != quoted_.end() ? found : quoted_.emplace(words, Json(words).text()).first)->second;
  }

  std::map<std::string, std::string, std::less<>> quoted_;
  std::vector<std::string> keys_;
  std::string_view separator_;
  std::string line_;
};

}  // namespace

std::unique_ptr<TableWriter> table_writer(TableFormat format, std::span<const TableLayout> tables,
                                          const std::vector<std::string>& warnings) {
  if (format == TableFormat::csv) {
    return std::make_unique<CsvTables>(tables);
  }
  if (format == TableFormat::json) {
    return std::make_unique<JsonTables>(warnings);
  }
  return std::make_unique<TextTables>();
}

}  // namespace trussengine::app
