// Small dense blocks against short vectors. A row of 3 or 6 numbers sits in a vector register of 4
// or 8 lanes. Stored blocks are packed by rows, so a loaded row's spare lanes hold the start of the
// next row; a node's own vectors keep zeros there.
#pragma once

#include <array>
#include <cstring>
#include <utility>

#include "engine/sparse/graph.hpp"

namespace trussengine::multigrid {

/// Of every coarse node: the rigid motions of an aggregate.
inline constexpr int modes = 6;
inline constexpr int prefetch_step = 2048;

template <class Real, int Size>
struct RowOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
  typedef Real Type __attribute__((vector_size(sizeof(Real) * (Size <= 4 ? 4 : 8))));
};
template <class Real, int Size>
using Row = typename RowOf<Real, Size>::Type;

/// Code for AVX2 takes a vector to be aligned to its size, which code without it does not ensure.
template <class Real, int Size, int Count>
struct alignas(sizeof(Row<Real, Size>)) Rows {
  Row<Real, Size> rows[Count];

  Row<Real, Size>& operator[](int k) { return rows[k]; }
  const Row<Real, Size>& operator[](int k) const { return rows[k]; }
};

/// A node's values for the two systems.
template <class Real, int Size>
using NodePair = Rows<Real, Size, 2>;

/// Calls body(0) ... body(Count - 1), unrolled, so that arrays of rows stay in registers.
template <int Count, class Body>
void unrolled(const Body& body) {
  [&]<int... K>(std::integer_sequence<int, K...>) { (body(K), ...); }
  (std::make_integer_sequence<int, Count>());
}

template <int Size, class Real>
Row<Real, Size> load_row(const Real* values) {
  Row<Real, Size> row;
  std::memcpy(&row, values, sizeof row);
  return row;
}

/// 1 in the lanes that are in use.
template <class Real, int Size>
Row<Real, Size> used_lanes() {
  if constexpr (Size == 3) {
    return Row<Real, 3>{1, 1, 1, 0};
  } else {
    return Row<Real, 6>{1, 1, 1, 1, 1, 1, 0, 0};
  }
}

template <int... Lane, class Vector>
Vector shuffled(const Vector& a, const Vector& b) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, Lane...);
#else
  return __builtin_shuffle(a, b, decltype(a < b){Lane...});
#endif
}

/// Lane r of the result is the sum of the lanes of rows[r].
template <class Real, int Height, int Width>
Row<Real, Height> row_sums(const Rows<Real, Width, Height>& rows) {
  using Wide = Row<Real, Width>;
  const auto fold = [](const Wide& a, const Wide& b) {
    if constexpr (Width == 3) {
      return shuffled<0, 2, 4, 6>(a, b) + shuffled<1, 3, 5, 7>(a, b);
    } else {
      return shuffled<0, 2, 8, 10, 4, 6, 12, 14>(a, b) + shuffled<1, 3, 9, 11, 5, 7, 13, 15>(a, b);
    }
  };
  if constexpr (Height == 6) {
    const Wide low = fold(fold(rows[0], rows[1]), fold(rows[2], rows[3]));
    const Wide high = fold(fold(rows[4], rows[5]), Wide{});
    return shuffled<0, 1, 2, 3, 8, 9, 10, 11>(low, high) + shuffled<4, 5, 6, 7, 12, 13, 14, 15>(low, high);
  } else {
    const Wide sums = fold(fold(rows[0], rows[1]), fold(rows[2], Wide{}));
    if constexpr (Width == 3) {
      return sums;
    } else {
      const Wide both = sums + shuffled<4, 5, 6, 7, 0, 1, 2, 3>(sums, sums);
      return Row<Real, 3>{both[0], both[1], both[2], both[3]};
    }
  }
}

/// Packed Height × Width blocks.
template <class Real, int Height, int Width>
class Blocks {
 public:
  static constexpr std::size_t entries = static_cast<std::size_t>(Height) * Width;

  Blocks() = default;
  explicit Blocks(std::size_t count) : values_(count * entries + 2) {
    values_[count * entries] = values_[count * entries + 1] = 0;
  }

  /// Rounds the blocks of another precision.
  template <class Other>
  explicit Blocks(const Blocks<Other, Height, Width>& other) : values_(other.bytes() / sizeof(Other)) {
    parallel_for(values_.size(),
                 [&, from = other[0]](std::size_t k) { values_[k] = static_cast<Real>(from[k]); });
  }

  Real* operator[](std::size_t block) { return values_.data() + block * entries; }
  const Real* operator[](std::size_t block) const { return values_.data() + block * entries; }
  [[nodiscard]] std::size_t bytes() const { return values_.size() * sizeof(Real); }

  void store(std::size_t block, const Rows<Real, Width, Height>& rows) {
    unrolled<Height>([&](int r) { std::memcpy((*this)[block] + r * Width, &rows[r], Width * sizeof(Real)); });
  }

 private:
  Buffer<Real> values_;
};

/// A matrix of blocks, by rows.
template <class Real, int Height, int Width>
struct BlockRows {
  Graph pattern;
  Blocks<Real, Height, Width> blocks;

  BlockRows() = default;
  explicit BlockRows(Graph graph) : pattern(std::move(graph)), blocks(pattern.target.size()) {}
  template <class Other>
  explicit BlockRows(const BlockRows<Other, Height, Width>& other)
      : pattern(other.pattern), blocks(other.blocks) {}

  [[nodiscard]] std::size_t bytes() const {
    return blocks.bytes() + pattern.target.size() * sizeof(Index) + pattern.start.size() * sizeof(Offset);
  }

  /// Asks for the memory `Step` bytes on from a block: the processor's own prefetch loses the trail
  /// among a sweep's many streams, and most of all going backward. A step of 0 asks for nothing.
  template <int Step>
  static void prefetch(const Real* block) {
    for (std::size_t at = 0; Step != 0 && at < Height * Width * sizeof(Real); at += 64) {
      __builtin_prefetch(reinterpret_cast<const char*>(block) + Step + at);
    }
  }

  /// One row of the matrix times x.
  template <int Step = prefetch_step>
  NodePair<Real, Height> multiply(std::size_t row, const NodePair<Real, Width>* x) const {
    Rows<Real, Width, Height> first{};
    Rows<Real, Width, Height> second{};
    for (Offset k = pattern.start[row]; k < pattern.start[row + 1]; ++k) {
      const NodePair<Real, Width>& values = x[pattern.target[k]];
      const Real* block = blocks[k];
      prefetch<Step>(block);
      unrolled<Height>([&](int r) {
        const Row<Real, Width> entries = load_row<Width>(block + r * Width);
        first[r] += entries * values[0];
        second[r] += entries * values[1];
      });
    }
    return {{row_sums<Real, Height, Width>(first), row_sums<Real, Height, Width>(second)}};
  }

  /// Adds one row's transpose times `values` to y. `Cold` says that the row has not just been read.
  template <bool Cold = false>
  void add_transposed(std::size_t row, const NodePair<Real, Height>& values, NodePair<Real, Width>* y) const;
};

/// A packed block times a node's values.
template <int Height, int Width, class Real>
NodePair<Real, Height> block_product(const Real* block, const NodePair<Real, Width>& values) {
  NodePair<Real, Height> product;
  unrolled<2>([&](int lane) {
    Rows<Real, Width, Height> terms;
    unrolled<Height>([&](int r) { terms[r] = load_row<Width>(block + r * Width) * values[lane]; });
    product[lane] = row_sums<Real, Height, Width>(terms);
  });
  return product;
}

/// The transpose of a packed block, times a node's values. The spare lanes are not cleared.
template <int Height, int Width, class Real>
NodePair<Real, Width> transposed_product(const Real* block, const NodePair<Real, Height>& values) {
  NodePair<Real, Width> sum{};
  unrolled<Height>([&](int r) {
    const Row<Real, Width> entries = load_row<Width>(block + r * Width);
    sum[0] += entries * values[0][r];
    sum[1] += entries * values[1][r];
  });
  return sum;
}

template <class Real, int Height, int Width>
template <bool Cold>
void BlockRows<Real, Height, Width>::add_transposed(std::size_t row, const NodePair<Real, Height>& values,
                                                    NodePair<Real, Width>* y) const {
  const NodePair<Real, Height> own = values;
  const Index* target = pattern.target.data();
  const Real* block = blocks[pattern.start[row]];
  for (Offset k = pattern.start[row], end = pattern.start[row + 1]; k < end; ++k, block += Height * Width) {
    if constexpr (Cold) {
      prefetch<prefetch_step>(block);
    }
    const NodePair<Real, Width> sum = transposed_product<Height, Width>(block, own);
    NodePair<Real, Width>& to = y[target[k]];
    to[0] += sum[0] * used_lanes<Real, Width>();
    to[1] += sum[1] * used_lanes<Real, Width>();
  }
}

/// sum += A B for the Height × Inner matrix a(r, k), and rows b(k) of Width numbers.
template <int Height, int Inner, class Real, int Width = modes, class Entry, class RowAt>
void add_product(Rows<Real, Width, Height>& sum, const Entry& a, const RowAt& b) {
  Rows<Real, Width, Inner> right;
  unrolled<Inner>([&](int k) { right[k] = b(k); });
  unrolled<Height>([&](int r) {
    Row<Real, Width> row = sum[r];
    unrolled<Inner>([&](int k) { row += a(r, k) * right[k]; });
    sum[r] = row;
  });
}

}  // namespace trussengine::multigrid
