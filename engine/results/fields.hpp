// The arrays of a CaseResult by name, so that writers, reports and envelopes need no list of them.
#pragma once

#include <span>
#include <string_view>
#include <trussengine/solve.hpp>

namespace trussengine {

enum class Location { node, member };

struct FieldKind {
  std::string_view name;  // the CaseResult member's, and the dataset's
  Location location;
  std::size_t components;
  /// rows × components; empty where the result lacks the field.
  std::span<const double> (*view)(const CaseResult& result);
  /// Makes room for `rows` rows and returns it.
  std::span<double> (*resize)(CaseResult& result, std::size_t rows);
};

std::span<const FieldKind> field_kinds();

}  // namespace trussengine
