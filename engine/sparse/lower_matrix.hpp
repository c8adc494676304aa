// A symmetric matrix in compressed columns, for showing and exporting, and its assembly from node blocks.
#pragma once

#include "engine/sparse/graph.hpp"

namespace trussengine {

/// The lower triangle by compressed columns, with sorted rows and the diagonal first.
struct LowerMatrix {
  Buffer<Offset> start;
  Buffer<Offset> row;
  Buffer<double> value;

  [[nodiscard]] std::size_t size() const { return start.size() - 1; }
};

/// The node-level pattern of the principal submatrix on some nodes, taken in a given order.
/// Nodes may have different numbers of unknowns.
struct BlockPattern {
  Buffer<Index> nodes;   // by position
  Buffer<Index> place;   // by node: its position, or -1
  Graph later;           // by position: the later positions that it is joined to
  Buffer<Offset> first;  // by position: its first unknown; and the total at the end

  BlockPattern() = default;
  /// `sizes` gives each node's number of unknowns; it is positive for those in `order`.
  BlockPattern(const Graph& graph, std::span<const std::uint8_t> sizes, std::span<const Index> order);

  [[nodiscard]] int size_at(std::size_t position) const {
    return static_cast<int>(first[position + 1] - first[position]);
  }

  /// All entries of the pattern, at zero.
  [[nodiscard]] LowerMatrix zero_matrix() const;

  /// Adds entry(r, c), for the unknowns r of one position and c of another or the same.
  /// Calls for different pairs of positions may run at the same time.
  template <class Entry>
  void add_block(LowerMatrix& matrix, Index row, Index column, const Entry& entry) const {
    const bool flipped = row < column;
    const Index high = std::max(row, column);
    const Index low = std::min(row, column);
    Offset* rows = matrix.row.data() + matrix.start[first[low]];
    const Offset depth =
        std::lower_bound(rows, matrix.row.data() + matrix.start[first[low] + 1], first[high]) - rows;
    for (int c = 0; c < size_at(low); ++c) {
      const Offset top = matrix.start[first[low] + c] + depth - c;
      for (int r = high == low ? c : 0; r < size_at(high); ++r) {
        matrix.value[top + r] += flipped ? entry(c, r) : entry(r, c);
      }
    }
  }
};

}  // namespace trussengine
