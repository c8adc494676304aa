// The symbolic analysis: nodes gathered into fronts, and where each number goes.
//
// A front is a dense matrix on some nodes, its pivots, and on the later ones that they reach, its border.
// It sums their blocks of the matrix and the updates of its children. Eliminating the pivots gives their
// columns of L, and leaves on the border the update for its parent.
#pragma once

#include "engine/solver/cholesky/tiles.hpp"
#include "engine/sparse/elimination_tree.hpp"

namespace trussengine {

constexpr Index round_up(Index count, Index step) { return (count + step - 1) / step * step; }

/// L is stored in strips of 3 columns. A strip has the triangle on its diagonal, and then the rows below in
/// groups of 4, each by columns. Groups begin at multiples of 4, and are filled out with zeros.
struct Strip {
  static constexpr Index width = 3;
  static constexpr Index rows = 4;
  static constexpr Index head = 8;  // the triangle by rows, with reciprocals on its diagonal, and 2 unused

  static constexpr Index first_row(Index column) { return (column + width) / rows * rows; }
};

struct Front {
  Range nodes{};     // positions
  Index width = 0;   // the pivots' unknowns
  Index border = 0;  // unknowns
  Index parent = -1;
  Index first_child = -1;
  Index next_sibling = -1;
  Offset into = 0;    // where its border's rows are in Fronts::into
  Offset values = 0;  // where its strips are in the factor

  /// Rows and columns of the identity pad the pivots, so that the border begins on a grain.
  [[nodiscard]] Index border_row() const { return round_up(round_up(width, Strip::width), Tiles::grain); }
  [[nodiscard]] Index height() const { return round_up(border_row() + border, Tiles::grain); }
  [[nodiscard]] Index stored_height() const { return round_up(border_row() + border, Strip::rows); }
  [[nodiscard]] Offset strip_size(Index column) const {
    return Strip::head + Offset{Strip::width} * (stored_height() - Strip::first_row(column));
  }
  /// The numbers in the strips before `column`.
  [[nodiscard]] Offset stored_before(Index column) const;
  [[nodiscard]] double flops() const;
  /// The time to factorise it, in flops of a large front.
  [[nodiscard]] double work() const;
};

/// A block below the diagonal, in the columns of some position.
struct Coupling {
  Index position;
  Index row;  // in the front
};

struct Fronts {
  Fronts(const Graph& graph, std::span<const std::uint8_t> sizes, const EliminationTree& tree);

  std::vector<Front> list;  // in postorder
  Buffer<Index> nodes;      // by position
  Buffer<Offset> first;     // by position: its first unknown; and the total at the end
  Buffer<Offset> coupling_start;
  Buffer<Coupling> couplings;
  Buffer<Index> into;  // for each row of a border, that in the parent; they ascend
  Offset entries = 0;  // as stored

  [[nodiscard]] int size_at(Index position) const {
    return static_cast<int>(first[position + 1] - first[position]);
  }
  /// The first row and column of one of its pivots.
  [[nodiscard]] Index row_of(const Front& front, Index position) const {
    return static_cast<Index>(first[position] - first[front.nodes.begin]);
  }
  [[nodiscard]] std::span<const Index> rows_in_parent(const Front& front) const {
    return {into.data() + front.into, static_cast<std::size_t>(front.border)};
  }
  [[nodiscard]] std::size_t bytes() const;
};

}  // namespace trussengine
