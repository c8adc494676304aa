// One level's matrix. It is scaled by its diagonal blocks, A' = W A Wᵀ = I + L + Lᵀ, so that only L
// is stored, a smoother needs no inverses, and single precision has range enough in any units.
// W's rows span a node's free DOFs; the others are zero, and so drop out of everything.
#pragma once

#include "engine/assembly/structure.hpp"
#include "engine/element/blocks.hpp"
#include "engine/solver/multigrid/kernels.hpp"

namespace trussengine::multigrid {

template <class Real, int Size>
struct ScaledMatrix {
  Schedule schedule;
  BlockRows<Real, Size, Size> lower;  // each row holds the nodes that the schedule reaches before it
  Blocks<Real, Size, Size> scaling;   // Wᵀ
  double least_pivot = 1;             // of any diagonal block, against the entries that it came from

  [[nodiscard]] std::size_t size() const { return lower.pattern.size(); }
  [[nodiscard]] std::size_t bytes() const { return lower.bytes() + scaling.bytes(); }
};

/// What only the making of the next level needs.
template <class Real, int Size>
struct Geometry {
  const Graph* graph = nullptr;  // the matrix's whole pattern, without the diagonal
  std::span<const Vec3> points;
  Blocks<Real, Size, modes> rigid;  // the scaled unknowns for unit rigid motions about the node's point
  double length = 1;                // the unit of those rotations is 1 / length
  Buffer<std::uint8_t> active;      // 0 for a node without unknowns
  Graph own_graph;                  // on a coarse level, what `graph` and `points` refer to
  Buffer<Vec3> own_points;
};

/// G and its inverse for a positive semidefinite block G Gᵀ, with rows of 6.
struct BlockFactor {
  Block<6> lower{};
  Block<6> inverse{};
  double least_pivot = 1;
  unsigned kept = 0;  // a bit for each row that is not zero
};

enum class SmallPivots {
  raise,  // to 1e-14 of the diagonal entry: the block is a stiffness, and may hold a mechanism
  floor,  // to 1e-11: the block is what elimination has left of a scaled matrix's I. With less, a
          // mechanism would magnify the rounding in a residual until the iteration broke down
  drop    // under 1e-9 of it: the block is a Gram matrix, and the row adds nothing new
};

/// Rows whose diagonal entry is not positive are dropped.
BlockFactor factor_block(const Block<6>& block, SmallPivots small);

/// With SmallPivots::floor, for a block of 3 or 6 rows.
BlockFactor factor_scaled_block(const Block<6>& block, int size);

/// The nodes of each row of `graph` that the schedule reaches before it.
Graph earlier_neighbours(const Graph& graph, const Schedule& schedule, std::span<const std::uint8_t> active);

/// W_row A W_columnᵀ, given both Wᵀ and the rows of A.
template <int Size, class Real, class Wide>
Rows<Wide, Size, Size> scaled_block(const Real* row_scaling, const Rows<Wide, Size, Size>& block,
                                    const Real* column_scaling) {
  Rows<Wide, Size, Size> right;
  Rows<Wide, Size, Size> half{};
  Rows<Wide, Size, Size> scaled{};
  unrolled<Size>([&](int k) {
    right[k] = __builtin_convertvector(load_row<Size>(column_scaling + k * Size), Row<Wide, Size>);
  });
  unrolled<Size>([&](int r) { unrolled<Size>([&](int k) { half[r] += block[r][k] * right[k]; }); });
  unrolled<Size>([&](int r) {
    unrolled<Size>([&](int k) { scaled[r] += static_cast<Wide>(row_scaling[k * Size + r]) * half[k]; });
  });
  return scaled;
}

/// The finest level. Its matrix is K over `stiffness`, which is set to a typical one.
template <class Real, int Size>
ScaledMatrix<Real, Size> finest_level(const Structure& structure, Geometry<Real, Size>& geometry,
                                      double& stiffness);

}  // namespace trussengine::multigrid
