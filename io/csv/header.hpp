// What a header row says of the table under it.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace trussengine::io {

enum class CsvTable { nodes, members, segments };

enum class CsvColumn { x, y, z, x1, y1, z1, x2, y2, z2, node1, node2, radius, diameter, id, set, unknown };

struct CsvHeader {
  CsvTable table = CsvTable::nodes;
  std::vector<CsvColumn> columns;
  std::vector<std::string> names;  // as typed
  std::string unit;                // of the lengths, from names such as "x [mm]"
  std::string fault;               // why the table cannot be read, or ""

  [[nodiscard]] bool has(CsvColumn column) const;
};

/// Nothing unless at least two cells name coordinates or a member's nodes.
std::optional<CsvHeader> read_csv_header(std::span<const std::string_view> cells);

}  // namespace trussengine::io
