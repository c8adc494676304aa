// The dense arithmetic of the factorisation. A front is kept in the layout that a matrix product wants
// its operands in, so nothing is copied to be multiplied, and small fronts run nearly as fast as large.
#pragma once

#include <algorithm>
#include <string_view>

#include "engine/sparse/graph.hpp"

namespace trussengine {

/// Rows or columns of a front, from `begin` up to `end`.
struct Range {
  Index begin;
  Index end;
};

/// Some columns of a lower triangle. Rows form tiles; a tile holds its columns one after the other, as
/// far as the diagonal. What lies above the diagonal is undefined.
struct Tiles {
  static constexpr Index height = 24;
  /// The ranges that the arithmetic takes begin and end at multiples of this.
  static constexpr Index grain = 8;

  double* values;  // aligned to a cache line
  Range columns;

  /// The numbers that the tiles above `row` take, and its own unless it is the first there.
  [[nodiscard]] Offset size(Index row) const { return start((row + height - 1) / height); }
  [[nodiscard]] double* at(Index row, Index column) const {
    return values + (start(row / height) + Offset{column - columns.begin} * height + row % height);
  }

 private:
  [[nodiscard]] Offset start(Offset tile) const {
    const auto left_of = [tile](Offset column) {
      const Offset short_tiles = std::min(tile, column / height);
      return height / 2 * short_tiles * (short_tiles + 1) + (tile - short_tiles) * column;
    };
    return height * (left_of(columns.end) - left_of(columns.begin));
  }
};

/// C -= P Pᵀ on a block of C, with P the first `depth` columns of `panel`. A `fresh` C counts as zero.
void subtract_products(const Tiles& target, Range rows, Range columns, const Tiles& panel, Index depth,
                       bool fresh);

/// Turns a block of the panel into L, given that the columns before it have been subtracted, and that the
/// rows above it are done. The diagonal receives reciprocals. False if a pivot is not positive.
bool eliminate_block(const Tiles& panel, Range rows, Range columns);

/// The instructions that these use on this processor.
std::string_view dense_kernel_name();

}  // namespace trussengine
