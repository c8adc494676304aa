#include "io/csv/rows.hpp"

#include <algorithm>

#include "io/text/scan.hpp"

namespace trussengine::io {
namespace {

/// Spreadsheets also pad with no-break spaces.
std::string_view trim_cell(std::string_view cell) {
  constexpr std::string_view no_break = "\xC2\xA0";
  for (cell = trim(cell); cell.starts_with(no_break);) {
    cell = trim(cell.substr(no_break.size()));
  }
  while (cell.ends_with(no_break)) {
    cell = trim(cell.substr(0, cell.size() - no_break.size()));
  }
  return cell;
}

}  // namespace

void CsvRows::skip_blanks() {
  while (!rest_.empty() && (rest_[0] == ' ' || (rest_[0] == '\t' && delimiter_ != '\t'))) {
    rest_.remove_prefix(1);
  }
}

// False unless the quotes enclose a whole cell. A stray quote is then an ordinary character, so that
// it cannot swallow the rows that follow.
bool CsvRows::take_quoted() {
  std::size_t close = rest_.find('"', 1);
  while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\"")) {
    close = rest_.find('"', close + 2);
  }
  if (close == std::string_view::npos) {
    return false;
  }
  const std::string_view whole = rest_;
  rest_.remove_prefix(close + 1);
  skip_blanks();
  if (!rest_.empty() && rest_[0] != delimiter_ && rest_[0] != '\n' && delimiter_ != ' ') {
    rest_ = whole;
    return false;
  }
  std::string& cell = unquoted_.emplace_back();
  for (std::size_t k = 1; k < close; k += whole[k] == '"' ? 2 : 1) {
    cell += whole[k];
    next_line_ += whole[k] == '\n' ? 1 : 0;
  }
  cells_.push_back(trim_cell(cell));
  return true;
}

bool CsvRows::next() {
  cells_.clear();
  while (cells_.empty() && !rest_.empty()) {
    unquoted_.clear();
    line_ = next_line_++;
    for (bool ended = false; !ended;) {
      skip_blanks();
      if (!rest_.starts_with('"') || !take_quoted()) {
        const auto stops = [&](char c) {
          return c == delimiter_ || c == '\n' || (c == '\t' && delimiter_ == ' ');
        };
        // Between spaces, the "#" of a comment or of a header from NumPy is no cell of its own.
        const std::size_t from = delimiter_ == ' ' && rest_.starts_with("# ") ? 2 : 0;
        const std::size_t length = std::find_if(rest_.begin() + from, rest_.end(), stops) - rest_.begin();
        cells_.push_back(trim_cell(rest_.substr(0, length)));
        rest_.remove_prefix(length);
      }
      ended = rest_.empty() || rest_[0] == '\n';
      rest_.remove_prefix(rest_.starts_with('\n') || rest_.starts_with(delimiter_) ? 1 : 0);
    }
    while (!cells_.empty() && cells_.back().empty()) {
      cells_.pop_back();
    }
  }
  return !cells_.empty();
}

}  // namespace trussengine::io
