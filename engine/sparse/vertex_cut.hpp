// The fewest nodes that part two given sets of nodes.
#pragma once

#include <array>

#include "engine/sparse/graph.hpp"

namespace trussengine {

enum class Side : std::uint8_t { low, high, between };

struct VertexCut {
  std::vector<Side> sides;  // by node; those `between` are the separator
  std::array<Index, 3> counts{};

  [[nodiscard]] Index count(Side side) const { return counts[static_cast<int>(side)]; }
};

/// No edge joins low to high in the result. A node that `given` has on one side stays there or joins the
/// separator; those between may go anywhere. Of the smallest separators, it gives the better balanced of the
/// lowest and the highest.
VertexCut least_vertex_cut(const Graph& graph, std::span<const Side> given);

}  // namespace trussengine
