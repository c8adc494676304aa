#include "engine/sparse/graph.hpp"

namespace trussengine {

Graph members_of(std::span<const Index> group, std::size_t groups) {
  return group_pairs(groups, [&](const auto& emit) {
    for (std::size_t row = 0; row < group.size(); ++row) {
      emit(static_cast<std::size_t>(group[row]), static_cast<Index>(row));
    }
  });
}

Graph transposed(const Graph& graph, std::size_t columns) {
  return group_pairs(columns, [&](const auto& emit) {
    for (std::size_t row = 0; row < graph.size(); ++row) {
      for (const Index column : graph[row]) {
        emit(column, static_cast<Index>(row));
      }
    }
  });
}

Buffer<Index> places_of(std::span<const Index> order, std::size_t rows) {
  Buffer<Index> place = filled<Index>(rows, -1);
  parallel_for(order.size(), [&](std::size_t k) { place[order[k]] = static_cast<Index>(k); });
  return place;
}

}  // namespace trussengine
