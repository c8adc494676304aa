#include "engine/solver/cholesky/tiles.hpp"

#include <cmath>

#include "engine/runtime/registers.hpp"
#include "engine/runtime/vectorised.hpp"

namespace trussengine {
namespace {

/// With three vectors to a column, these fill 24 of 32 registers, or 12 of 16.
template <int Lanes>
constexpr int patch_columns = Lanes == 8 ? 8 : 4;

/// What becomes of a patch: it may start from zero, and may end by being solved for.
enum class Step { start, update, solve };

/// C -= A Bᵀ on `Count` vectors of rows, held in registers. To solve, it goes on with C = C D⁻ᵀ, where the
/// triangle D follows B.
template <int Lanes, int Count>
[[gnu::always_inline]] inline void update_patch(double* c, const double* a, const double* b, Index depth,
                                                Step step) {
  using Numbers = typename Register<Lanes>::Type;
  constexpr int columns = patch_columns<Lanes>;
  Numbers sums[columns * Count];
  const auto place = [c](int k) { return c + k / Count * Tiles::height + k % Count * Lanes; };
#pragma GCC unroll 24
  for (int k = 0; k < columns * Count; ++k) {
    sums[k] = Numbers{};
    __builtin_prefetch(place(k), 1);
  }
  for (Index d = 0; d < depth; ++d, a += Tiles::height, b += Tiles::height) {
    __builtin_prefetch(b + 8 * Tiles::height);
#pragma GCC unroll 24
    for (int k = 0; k < columns * Count; ++k) {
      sums[k] -= reinterpret_cast<const Numbers*>(a)[k % Count] * b[k / Count];
    }
  }
  if (step != Step::start) {
#pragma GCC unroll 24
    for (int k = 0; k < columns * Count; ++k) {
      sums[k] += *reinterpret_cast<const Numbers*>(place(k));
    }
  }
  if (step == Step::solve) {
#pragma GCC unroll 24
    for (int k = 0; k < columns * Count; ++k) {
#pragma GCC unroll 8
      for (int j = 0; j < k / Count; ++j) {
        sums[k] -= sums[j * Count + k % Count] * b[j * Tiles::height + k / Count];
      }
      sums[k] *= b[k / Count * (Tiles::height + 1)];
    }
  }
#pragma GCC unroll 24
  for (int k = 0; k < columns * Count; ++k) {
    *reinterpret_cast<Numbers*>(place(k)) = sums[k];
  }
}

/// The same for `rows` rows of one tile.
template <int Lanes>
[[gnu::always_inline]] inline void update_rows(Index rows, double* c, const double* a, const double* b,
                                               Index depth, Step step) {
  Index r = 0;
  for (; r + 3 * Lanes <= rows; r += 3 * Lanes) {
    update_patch<Lanes, 3>(c + r, a + r, b, depth, step);
  }
  if (rows - r == 2 * Lanes) {
    update_patch<Lanes, 2>(c + r, a + r, b, depth, step);
  } else if (rows - r == Lanes) {
    update_patch<Lanes, 1>(c + r, a + r, b, depth, step);
  }
}

template <int Size>
[[gnu::always_inline]] inline bool factorise_triangle(double* d) {
  for (int j = 0; j < Size; ++j) {
    double* column = d + j * Tiles::height;
    if (!(column[j] > 0)) {
      return false;
    }
    column[j] = 1 / std::sqrt(column[j]);
    for (int r = j + 1; r < Size; ++r) {
      column[r] *= column[j];
      for (int c = j + 1; c <= r; ++c) {
        d[c * Tiles::height + r] -= column[r] * column[c];
      }
    }
  }
  return true;
}

/// The rows from `row` to the end of its tile, within `rows`.
Range rest_of_tile(Index row, Range rows) {
  return {row, std::min(rows.end, (row / Tiles::height + 1) * Tiles::height)};
}

struct Products {
  Tiles target;
  Range rows;
  Range columns;
  Tiles panel;
  Index depth;
  bool fresh;

  template <int Lanes>
  [[gnu::always_inline]] void run() const {
    constexpr Index slice = 96;  // so much of a tile stays in the first cache while the columns pass by
    for (Index k = 0; k < depth; k += slice) {
      const Step step = fresh && k == 0 ? Step::start : Step::update;
      for (Range tile = rest_of_tile(rows.begin, rows); tile.begin < rows.end;
           tile = rest_of_tile(tile.end, rows)) {
        const double* a = panel.at(tile.begin, k);
        double* c = target.at(tile.begin, columns.begin);
        for (Index j = columns.begin; j < std::min(columns.end, tile.end); j += patch_columns<Lanes>) {
          const Index above = std::max(j - tile.begin, 0);
          update_rows<Lanes>(tile.end - tile.begin - above, c + (j - columns.begin) * Tiles::height + above,
                             a + above, panel.at(j, k), std::min(slice, depth - k), step);
        }
      }
    }
  }
};

struct Elimination {
  Tiles panel;
  Range rows;
  Range columns;
  bool* definite;

  template <int Lanes>
  [[gnu::always_inline]] void run() const {
    constexpr int width = patch_columns<Lanes>;
    for (Range tile = rest_of_tile(rows.begin, rows); tile.begin < rows.end;
         tile = rest_of_tile(tile.end, rows)) {
      double* a = panel.at(tile.begin, columns.begin);
      for (Index j = columns.begin; j < std::min(columns.end, tile.end); j += width) {
        const Index depth = j - columns.begin;
        const double* b = panel.at(j, columns.begin);
        double* c = a + depth * Tiles::height;
        Index done = 0;
        if (j >= tile.begin) {
          double* diagonal = c + (j - tile.begin);
          update_patch<Lanes, width / Lanes>(diagonal, b, b, depth, Step::update);
          if (!factorise_triangle<width>(diagonal)) {
            *definite = false;
            return;
          }
          done = j - tile.begin + width;
        }
        update_rows<Lanes>(tile.end - tile.begin - done, c + done, a + done, b, depth, Step::solve);
      }
    }
  }
};

}  // namespace

void subtract_products(const Tiles& target, Range rows, Range columns, const Tiles& panel, Index depth,
                       bool fresh) {
  with_widest_vectors(Products{target, rows, columns, panel, depth, fresh});
}

bool eliminate_block(const Tiles& panel, Range rows, Range columns) {
  bool definite = true;
  with_widest_vectors(Elimination{panel, rows, columns, &definite});
  return definite;
}

std::string_view dense_kernel_name() {
  const int lanes = widest_lanes();
  return lanes == 8 ? "built-in AVX-512" : lanes == 4 ? "built-in AVX2" : "built-in";
}

}  // namespace trussengine
