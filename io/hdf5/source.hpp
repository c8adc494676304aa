// Where a dataset's values come from. They are asked for a block of rows at a time, so that no array
// is ever copied whole.
#pragma once

#include <functional>
#include <type_traits>

#include "engine/runtime/parallel.hpp"
#include "engine/runtime/team.hpp"
#include "io/hdf5/table.hpp"

namespace trussengine::io::h5 {

enum class Scalar : std::uint8_t { u8, i32, i64, f32, f64 };

inline std::size_t scalar_size(Scalar scalar) {
  return std::array<std::size_t, 5>{1, 4, 8, 4, 8}[static_cast<std::size_t>(scalar)];
}

template <class T>
inline constexpr Scalar scalar_of = std::is_floating_point_v<T> ? (sizeof(T) == 8 ? Scalar::f64 : Scalar::f32)
                                    : sizeof(T) == 8            ? Scalar::i64
                                    : sizeof(T) == 4            ? Scalar::i32
                                                                : Scalar::u8;

struct Source {
  Scalar scalar = Scalar::f64;
  RowShape shape{};
  /// The rows [begin, end) of those in memory, packed: where they are, or put into `room`.
  std::function<const void*(std::size_t begin, std::size_t end, void* room)> rows;
  /// Write it out even where it is one value repeated.
  bool always_stored = false;
  /// If set, the dataset has this many columns. The source gives the first ones, and the rest are zeros.
  std::size_t padded_width = 0;

  [[nodiscard]] std::size_t row_bytes() const { return row_width(shape) * scalar_size(scalar); }
};

/// Rows that start `stride` bytes apart.
Source strided(Scalar scalar, RowShape shape, const void* first, std::size_t stride);

template <class T>
Source packed(const T* values, RowShape shape = {}) {
  return strided(scalar_of<T>, shape, values, row_width(shape) * sizeof(T));
}

/// fill(row, T* values) is called from several threads.
template <class T, class Fill>
Source computed(RowShape shape, Fill fill) {
  return {
      scalar_of<T>, shape, [fill, width = row_width(shape)](std::size_t begin, std::size_t end, void* room) {
        parallel_for(end - begin, [&](std::size_t k) { fill(begin + k, static_cast<T*>(room) + k * width); });
        return room;
      }};
}

/// A column of numbers from `count` rows that start `stride` bytes apart. Ids that all fit take 32 bits.
Source column_source(const Column& column, const void* rows, std::size_t stride, std::size_t count,
                     const Team& team);

}  // namespace trussengine::io::h5
