// Text into rows of cells.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace trussengine::io {

/// A cell in double quotes may hold delimiters, line breaks and doubled quotes. Blanks around a
/// cell do not count, nor do empty cells at the end of a row. A space as delimiter is any run of blanks.
class CsvRows {
 public:
  CsvRows(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  /// Moves to the next row that is not empty; false at the end.
  bool next();

  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  /// Where the row began.
  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  void skip_blanks();
  bool take_quoted();

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unquoted_;
};

}  // namespace trussengine::io
