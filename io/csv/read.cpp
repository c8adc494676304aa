#include <fmt/core.h>

#include <algorithm>

#include "engine/model/id_lookup.hpp"
#include "io/csv/csv.hpp"
#include "io/csv/header.hpp"
#include "io/csv/numbers.hpp"
#include "io/csv/rows.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/text/excerpt.hpp"
#include "io/text/scan.hpp"
#include "io/text/text_file.hpp"

namespace trussengine::io {
namespace {

using Cells = std::span<const std::string_view>;

std::size_t number_count(Cells cells) {
  return std::count_if(cells.begin(), cells.end(), CsvNumbers::is_number);
}

std::size_t filled_count(Cells cells) { return cells.size() - std::count(cells.begin(), cells.end(), ""); }

bool is_bare_segment(Cells cells) { return cells.size() == 6 && number_count(cells) == 6; }

/// The delimiter under which a header is found, or else a row of six numbers; 0 if there is none.
char find_delimiter(std::string_view text) {
  constexpr std::size_t most_title_rows = 100;
  for (const bool bare : {false, true}) {
    for (const char delimiter : {';', '\t', ',', '|', ' '}) {
      CsvRows rows(text, delimiter);
      for (std::size_t k = 0; k < most_title_rows && rows.next(); ++k) {
        const auto header = bare ? std::nullopt : read_csv_header(rows.cells());
        if (bare ? is_bare_segment(rows.cells()) : header && (delimiter != ' ' || header->fault.empty())) {
          return delimiter;
        }
      }
    }
  }
  return 0;
}

/// The files beside this one that are named for the other table, in the same letter case.
std::vector<std::filesystem::path> partners_of(const std::filesystem::path& path, bool has_nodes) {
  const std::string name = path.filename().string();
  std::vector<std::filesystem::path> found;
  for (const std::string_view word : {"members", "elements", "edges", "struts", "beams", "bars"}) {
    const std::string_view mine = has_nodes ? "nodes" : word;
    const std::size_t at = ascii_lower(name).rfind(mine);
    if (at == std::string::npos) {
      continue;
    }
    std::string other(has_nodes ? word : "nodes");
    const std::size_t capitals = name[at + 1] != mine[1] ? other.size() : name[at] != mine[0] ? 1 : 0;
    other.replace(0, capitals, ascii_upper(other.substr(0, capitals)));
    const auto partner = path.parent_path() / std::string(name).replace(at, mine.size(), other);
    if (std::error_code ignored; exists(partner, ignored)) {
      found.push_back(partner);
    }
  }
  return found;
}

class CsvReader {
 public:
  CsvReader(const std::filesystem::path& path, std::size_t bytes, Warnings& warnings)
      : builder_(path.string(), bytes, warnings), warnings_(warnings) {}

  [[nodiscard]] bool seen(CsvTable table) const { return seen_[static_cast<std::size_t>(table)]; }

  void read(std::string_view text, const std::string& source) {
    source_ = source;
    faults_ = Faults(source);
    const char delimiter = find_delimiter(text);
    if (delimiter == 0) {
      faults_.fail("",
                   "found no header: name the columns x1,y1,z1,x2,y2,z2 for segments, or id,x,y,z for "
                   "nodes and id,node1,node2 for members");
    }
    numbers_ = CsvNumbers(delimiter);
    header_.reset();
    for (CsvRows rows(text, delimiter); !faults_.full() && rows.next();) {
      line_ = rows.line();
      read_row(rows.cells());
    }
    for (const auto& [line, title] : titles_) {
      warn(line, fmt::format("passed over {}, under the table", title));
    }
    titles_.clear();
    numbers_.check(faults_);
    faults_.throw_if_any();
  }

  Mesh finish() {
    Mesh& mesh = builder_.mesh;
    if (seen(CsvTable::segments)) {
      share_segment_ends();
    }
    for (std::size_t row = 0; row < references_.size(); ++row) {
      for (std::size_t end = 0; end < 2; ++end) {
        const Id node = references_[row].nodes[end];
        mesh.member_nodes[row][end] = node_rows_.find(node);
        if (mesh.member_nodes[row][end] == IdLookup::missing) {
          member_faults_.add(
              line_place(references_[row].line),
              fmt::format("member {} refers to node {}, which is not defined{}", mesh.member_id[row], node,
                          node == 0 ? "; without a column \"id\", nodes count from 1" : ""));
        }
      }
    }
    member_faults_.throw_if_any();
    return builder_.finish();
  }

 private:
  struct Reference {
    std::array<Id, 2> nodes;
    std::size_t line;
  };

  void fault(std::string_view cause) { faults_.add(line_place(line_), cause); }
  void warn(std::size_t line, std::string_view text) {
    warnings_.push_back(fmt::format("{}: {}: {}", source_, line_place(line), text));
  }

  void read_row(Cells cells) {
    if (std::none_of(cells.begin(), cells.end(), CsvNumbers::is_number)) {
      // NumPy starts a header with "#", but among plain headers that is a comment.
      const bool comment = cells[0].starts_with('#') && cells[0].size() > 1;
      auto header = read_csv_header(cells);
      if (header && comment && header_ && plain_header_ && header->table == header_->table) {
        if (header->columns != header_->columns || ascii_lower(header->unit) != ascii_lower(header_->unit)) {
          warn(line_,
               "this looks like another header, but was read as a comment; remove the \"#\" if it is one");
        }
        return;
      }
      if (header) {
        plain_header_ = !comment;
        start_table(std::move(*header));
        return;
      }
      // A lone cell that starts as a number does is more likely a row with the wrong delimiter.
      if (header_ && filled_count(cells) == 1 && cells.back().find_first_of("#+-.0123456789") != 0) {
        titles_.emplace_back(line_, quoted_excerpt(cells.back()));
        return;
      }
    } else if (!header_ && start_first_table(cells)) {
      return;
    }
    if (!header_ || (cells[0].starts_with('#') && !is_data(cells))) {
      return;
    }
    for (const auto& [line, title] : titles_) {
      faults_.add(line_place(line),
                  fmt::format("{} is neither a row of the table nor the title of the next", title));
    }
    titles_.clear();
    read_data(cells);
  }

  /// Tells a row that starts with a name such as "#1", or with a spreadsheet's "#REF!", from a comment.
  [[nodiscard]] bool is_data(Cells cells) const {
    const bool text_first = header_->columns[0] >= CsvColumn::set;
    const bool error_value =
        cells[0].find(' ') == std::string_view::npos && (cells[0].ends_with('!') || cells[0].ends_with('?') ||
                                                         cells[0] == "#N/A" || cells[0].ends_with("###"));
    return (text_first && number_count(cells) >= 2) || (error_value && filled_count(cells) >= 2);
  }

  /// For a row with numbers above any header. True if it is a header all the same.
  bool start_first_table(Cells cells) {
    if (auto header = read_csv_header(cells); header && header->fault.empty()) {
      start_table(std::move(*header));
      return true;
    }
    if (is_bare_segment(cells)) {
      constexpr std::array<std::string_view, 6> names{"x1", "y1", "z1", "x2", "y2", "z2"};
      warn(line_, "there is no header, so the six columns were read as x1, y1, z1, x2, y2, z2");
      start_table(read_csv_header(names).value_or(CsvHeader{}));
    } else if (const std::size_t numbers = number_count(cells);
               numbers >= 2 && 2 * numbers > filled_count(cells) && !cells[0].starts_with('#')) {
      faults_.fail(line_place(line_), "these numbers have no header above them, such as id,x,y,z");
    }
    return false;
  }

  void start_table(CsvHeader header) {
    std::string& unit = builder_.mesh.units;
    if (!unit.empty() && !header.unit.empty() && ascii_lower(unit) != ascii_lower(header.unit)) {
      header.fault =
          fmt::format("lengths are in both {} and {}, and nothing is converted", unit, header.unit);
    }
    unit = unit.empty() ? header.unit : unit;
    seen_[static_cast<std::size_t>(header.table)] = true;
    if (seen(CsvTable::segments) && (seen(CsvTable::nodes) || seen(CsvTable::members))) {
      header.fault = "give either segments, or nodes and members, but not both";
    }
    if (!header.fault.empty()) {
      faults_.fail(line_place(line_), header.fault);
    }
    if (header.table == CsvTable::members) {
      member_faults_ = Faults(source_);
    }
    std::vector<std::string> unknown;
    for (std::size_t k = 0; k < header.columns.size(); ++k) {
      if (header.columns[k] == CsvColumn::unknown) {
        unknown.push_back(header.names[k].empty() ? fmt::format("number {}", k + 1)
                                                  : '"' + header.names[k] + '"');
      }
    }
    if (!unknown.empty()) {
      warn(line_, fmt::format("passed over the column{} {}", unknown.size() > 1 ? "s" : "", listed(unknown)));
    }
    header_ = std::move(header);
    titles_.clear();
  }

  /// A row's cells, by what they are.
  struct Values {
    std::array<double, 9> coordinates{};  // x y z, x1 y1 z1, x2 y2 z2
    std::array<Id, 2> nodes{};
    std::optional<Id> id;
    double radius = 0;
  };

  /// What the cell should have been, or "" if it is that.
  std::string_view read_cell(CsvColumn column, std::string_view cell, Values& values) {
    using enum CsvColumn;
    if (column == set && !cell.empty()) {
      groups_.push_back(builder_.group(cell));
    } else if (column == id || column == node1 || column == node2) {
      const auto value = CsvNumbers::integer(cell);
      (column == id ? values.id.emplace() : values.nodes[column == node1 ? 0 : 1]) = value.value_or(0);
      return value ? "" : "a whole number";
    } else if (column == radius || column == diameter) {
      values.radius = numbers_.real(cell, line_).value_or(0) / (column == diameter ? 2 : 1);
      return values.radius > 0 ? "" : "a positive number";
    } else if (column <= z2) {
      const auto value = numbers_.real(cell, line_);
      values.coordinates[static_cast<std::size_t>(column)] = value.value_or(0);
      return value ? "" : "a number";
    }
    return "";
  }

  void read_data(Cells cells) {
    const CsvHeader& header = *header_;
    if (cells.size() > header.columns.size()) {
      fault(
          fmt::format("the row has {} cells and its header {}; decimal commas need semicolons between cells",
                      cells.size(), header.columns.size()));
      return;
    }
    for (const std::string_view cell : cells) {
      if (const std::size_t end = cell.find('\n');
          end != std::string_view::npos && cell.find_first_of("0123456789", end) == end + 1) {
        warn(line_, fmt::format("a quote takes the next lines, which look like rows, into the cell {}",
                                quoted_excerpt(cell)));
      }
    }
    Values values;
    groups_.clear();
    for (std::size_t k = 0; k < header.columns.size(); ++k) {
      const std::string_view cell = k < cells.size() ? cells[k] : "";
      if (const std::string_view needed = read_cell(header.columns[k], cell, values); !needed.empty()) {
        fault(fmt::format("column \"{}\" needs {}, found {}", header.names[k], needed,
                          cell.empty() ? "nothing" : quoted_excerpt(cell)));
        return;
      }
    }
    add_row(header.table, values);
  }

  void add_row(CsvTable table, const Values& values) {
    const auto point = [&](std::size_t k) {
      return Vec3{values.coordinates[k], values.coordinates[k + 1], values.coordinates[k + 2]};
    };
    const bool is_node = table == CsvTable::nodes;
    const auto row =
        static_cast<Index>(is_node ? builder_.mesh.nodes.size() : builder_.mesh.member_id.size());
    const Id id = values.id.value_or(Id{row} + 1);
    if (!(is_node ? node_rows_ : member_rows_).insert(id, row)) {
      fault(fmt::format("{} {} is defined twice", is_node ? "node" : "member", id));
    } else if (is_node) {
      builder_.group_node(builder_.add_node(id, point(0)), groups_);
    } else if (table == CsvTable::members) {
      builder_.add_strut(id, {}, groups_, values.radius);
      references_.push_back({values.nodes, line_});
    } else {
      builder_.add_strut(id, {builder_.add_node(0, point(3)), builder_.add_node(0, point(6))}, groups_,
                         values.radius);
    }
  }

  /// Ends with equal coordinates are one node. Nodes count from 1 in the order that they appear.
  void share_segment_ends() {
    Nodes& nodes = builder_.mesh.nodes;
    std::vector<Index> new_row = first_equal(nodes.coordinates);
    Index count = 0;
    for (std::size_t row = 0; row < new_row.size(); ++row) {
      if (new_row[row] == static_cast<Index>(row)) {
        nodes.coordinates[count] = nodes.coordinates[row];
        nodes.id[count] = count + 1;
        new_row[row] = count++;
      } else {
        new_row[row] = new_row[new_row[row]];
      }
    }
    nodes.id = {nodes.id.begin(), nodes.id.begin() + count};
    nodes.coordinates = {nodes.coordinates.begin(), nodes.coordinates.begin() + count};
    renumber_ends(builder_.mesh.member_nodes, new_row);
  }

  MeshBuilder builder_;
  Warnings& warnings_;
  std::array<bool, 3> seen_{};
  IdLookup node_rows_;
  IdLookup member_rows_;
  std::vector<Reference> references_;  // members may come before their nodes
  Faults member_faults_;

  // Of the file in hand:
  std::string source_;
  Faults faults_;
  CsvNumbers numbers_{','};
  std::optional<CsvHeader> header_;
  bool plain_header_ = false;
  std::vector<std::pair<std::size_t, std::string>> titles_;  // lone texts since the last row, by line
  std::size_t line_ = 0;
  std::vector<Index> groups_;
};

}  // namespace

Mesh read_csv(const std::filesystem::path& path, Warnings& warnings) {
  const std::string text = read_text(path, warnings);
  CsvReader reader(path, text.size(), warnings);
  reader.read(text, path.string());
  const bool has_nodes = reader.seen(CsvTable::nodes);
  if (has_nodes != reader.seen(CsvTable::members)) {
    const std::vector<std::filesystem::path> partners = partners_of(path, has_nodes);
    if (partners.size() > 1) {
      Faults(path.string())
          .fail("", fmt::format("both {} and {} go with this file; name the one with the members",
                                partners[0].string(), partners[1].string()));
    }
    if (partners.empty()) {
      Faults(path.string())
          .fail("", fmt::format("there is no table of {}: add one under the other, or save the two as "
                                "NAME_nodes.csv and NAME_members.csv",
                                has_nodes ? "members (id,node1,node2)" : "nodes (id,x,y,z)"));
    }
    reader.read(read_text(partners[0], warnings), partners[0].string());
  }
  return reader.finish();
}

}  // namespace trussengine::io
