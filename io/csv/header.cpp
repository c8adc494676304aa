#include "io/csv/header.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/scan.hpp"

namespace trussengine::io {
namespace {

/// Indexed by CsvColumn, in lower case and without punctuation. The first name is the usual one.
constexpr std::array<std::string_view, 15> column_aliases{
    " x xcoord xcoordinate coordx ",
    " y ycoord ycoordinate coordy ",
    " z zcoord zcoordinate coordz ",
    " x1 xi startx xstart fromx ",
    " y1 yi starty ystart fromy ",
    " z1 zi startz zstart fromz ",
    " x2 xj endx xend tox ",
    " y2 yj endy yend toy ",
    " z2 zj endz zend toz ",
    " node1 n1 i nodei inode nodea v1 joint1 jointi start startnode from fromnode source ",
    " node2 n2 j nodej jnode nodeb v2 joint2 jointj end endnode to tonode target ",
    " radius r ",
    " diameter ",
    " id no nr number node nodeid joint member memberid element elementid strut bar beam ",
    " set group layer "};

std::string_view usual_name(CsvColumn column) {
  std::string_view names = column_aliases[static_cast<std::size_t>(column)];
  return take_word(names);
}

CsvColumn column_named(std::string_view name) {
  std::string key = ascii_lower(name.substr(0, name.find_first_of("([")));
  // Bytes beyond ASCII stay, so that "Δx" is not taken for "x"; a no-break space is a space.
  std::erase_if(
      key, [](char c) { return std::string_view(" \t\n_-.:#*\xC2\xA0").find(c) != std::string_view::npos; });
  key = ' ' + key + ' ';
  const auto* found = std::find_if(column_aliases.begin(), column_aliases.end(), [&](std::string_view names) {
    return names.find(key) != std::string_view::npos;
  });
  return static_cast<CsvColumn>(found - column_aliases.begin());
}

std::string_view unit_in(std::string_view name) {
  const std::size_t open = name.find_first_of("([");
  name.remove_prefix(open == std::string_view::npos ? name.size() : open + 1);
  return trim(name.substr(0, name.find_first_of(")]")));
}

std::string header_fault(const CsvHeader& header) {
  using enum CsvColumn;
  const auto begin = header.columns.begin();
  const auto end = header.columns.end();
  if (header.table != CsvTable::segments && header.has(node1) && (header.has(x) || header.has(y))) {
    return "nodes and members are side by side; put one table under the other, each with its header";
  }
  for (std::size_t k = 0; k < header.columns.size(); ++k) {
    const CsvColumn column = header.columns[k];
    if (const auto first = std::find(begin, end, column); column < set && first != begin + k) {
      return fmt::format("the columns \"{}\" and \"{}\" both give \"{}\"; rename one",
                         header.names[first - begin], header.names[k], usual_name(column));
    }
  }
  std::vector<CsvColumn> needed{x, y};
  if (header.table == CsvTable::members) {
    needed = {node1, node2};
  } else if (header.table == CsvTable::segments) {
    needed =
        header.has(z1) || header.has(z2) ? std::vector{x1, y1, z1, x2, y2, z2} : std::vector{x1, y1, x2, y2};
  }
  for (const CsvColumn column : needed) {
    if (!header.has(column)) {
      return fmt::format("the header lacks a column \"{}\"", usual_name(column));
    }
  }
  return header.has(radius) && header.has(diameter) ? "give a radius or a diameter, not both" : "";
}

bool belongs_in(CsvTable table, CsvColumn column) {
  using enum CsvColumn;
  if (column <= node2) {
    return table == (column <= z ? CsvTable::nodes : column <= z2 ? CsvTable::segments : CsvTable::members);
  }
  return column >= id || table != CsvTable::nodes;
}

}  // namespace

bool CsvHeader::has(CsvColumn column) const {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

std::optional<CsvHeader> read_csv_header(std::span<const std::string_view> cells) {
  using enum CsvColumn;
  constexpr std::size_t widest = 1000;
  CsvHeader header;
  for (const std::string_view cell : cells.first(std::min(cells.size(), widest))) {
    header.columns.push_back(column_named(cell));
    header.names.emplace_back(cell);
  }
  const auto count = [&](CsvColumn from, CsvColumn to) {
    return std::count_if(header.columns.begin(), header.columns.end(),
                         [&](CsvColumn column) { return column >= from && column <= to; });
  };
  if (count(x, node2) < 2) {
    return std::nullopt;
  }
  header.table = count(x1, z2) > 1 ? CsvTable::segments
                 : count(x, z) > 1 ? CsvTable::nodes
                                   : CsvTable::members;
  header.fault = header_fault(header);
  for (std::size_t k = 0; k < header.columns.size(); ++k) {
    CsvColumn& column = header.columns[k];
    column = belongs_in(header.table, column) ? column : unknown;
    if (const auto unit = unit_in(cells[k]);
        !unit.empty() && (column <= z2 || column == radius || column == diameter)) {
      if (!header.unit.empty() && ascii_lower(header.unit) != ascii_lower(unit)) {
        header.fault =
            fmt::format("lengths are in both {} and {}, and nothing is converted", header.unit, unit);
      }
      header.unit = unit;
    }
  }
  return header;
}

}  // namespace trussengine::io
