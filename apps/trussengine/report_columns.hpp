// The names of the tables and columns that a result's fields fill.
#pragma once

#include <array>
#include <vector>

#include "engine/results/fields.hpp"

namespace trussengine::app {

enum class Table { displacements, reactions, members, end_forces, envelopes, stations };

inline constexpr std::array<std::string_view, 6> table_names{"displacements", "reactions", "members",
                                                             "end_forces",    "envelopes", "stations"};
inline constexpr std::array<std::string_view, 6> reaction_names{"fx", "fy", "fz", "mx", "my", "mz"};
inline constexpr std::array<std::string_view, 12> end_force_names{
    "N_i", "Vy_i", "Vz_i", "T_i", "My_i", "Mz_i", "N_j", "Vy_j", "Vz_j", "T_j", "My_j", "Mz_j"};
inline constexpr std::array<std::string_view, 9> station_names{"N",  "Vy", "Vz", "T", "My",
                                                               "Mz", "dx", "dy", "dz"};

/// One component of one field.
struct Column {
  std::string_view name;
  Table table;
  const FieldKind* field;
  std::size_t component;
  int dof;  // which of ux..rz it lies along; 0 for a scalar

  [[nodiscard]] std::size_t offset(Index row) const { return row * field->components + component; }
};

/// Those of the fields that `result` has, in the order of `field_kinds`.
std::vector<Column> result_columns(const CaseResult& result);

}  // namespace trussengine::app
