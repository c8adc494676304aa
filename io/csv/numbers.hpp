// Numbers whose decimal mark may be a point or a comma.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <trussengine/model.hpp>

#include "engine/model/faults.hpp"

namespace trussengine::io {

/// "1.250" is 1250 in half the world. Such a cell is read as a decimal, and `check` refuses it
/// unless the file's other numbers, or failing those its delimiter, show that to be right.
class CsvNumbers {
 public:
  explicit CsvNumbers(char delimiter) : delimiter_(delimiter) {}

  std::optional<double> real(std::string_view cell, std::size_t line);
  void check(Faults& faults) const;

  /// Also takes "7.0" and "7e0", as scripts write ids, but never the doubtful "7.000".
  static std::optional<Id> integer(std::string_view cell);
  static bool is_number(std::string_view cell) { return CsvNumbers(',').real(cell, 0).has_value(); }

 private:
  struct Mark {
    bool decimal = false;  // in some cell, beyond doubt
    std::size_t doubtful_line = 0;
    std::string doubtful_cell;
  };

  char delimiter_;
  std::array<Mark, 2> marks_;  // the point, the comma
};

}  // namespace trussengine::io
