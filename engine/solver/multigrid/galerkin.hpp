// The values of a coarse level's matrix Pᵀ A P, given its pattern.
#pragma once

#include "engine/runtime/vectorised.hpp"
#include "engine/solver/multigrid/coarsening.hpp"

namespace trussengine::multigrid {

template <class Real, int Height>
using Accumulators = Buffer<Rows<Real, modes, Height>>;

/// Adds one fine row's share of C = Pᵀ (I/2 + L) P. The coarse matrix is C + Cᵀ.
template <class Real, int Size>
class HalfProduct {
 public:
  HalfProduct(const BlockRows<Real, Size, Size>& lower, const BlockRows<Real, Size, modes>& prolongator,
              const Graph& coarse, Accumulators<Real, modes>& product)
      : lower_(lower), p_(prolongator), coarse_(coarse), product_(product), slot_(coarse.size(), -1) {}

  void add_row(std::size_t node) {
    for (Offset k = p_.pattern.start[node]; k < p_.pattern.start[node + 1]; ++k) {
      auto& sum = sum_for(p_.pattern.target[k]);
      unrolled<Size>([&](int r) { sum[r] = Real{0.5} * load_row<modes>(p_.blocks[k] + r * modes); });
    }
    for (Offset entry = lower_.pattern.start[node]; entry < lower_.pattern.start[node + 1]; ++entry) {
      const Index other = lower_.pattern.target[entry];
      const Real* block = lower_.blocks[entry];
      for (Offset k = p_.pattern.start[other]; k < p_.pattern.start[other + 1]; ++k) {
        add_product<Size, Size, Real>(
            sum_for(p_.pattern.target[k]), [&](int r, int c) { return block[r * Size + c]; },
            [&](int c) { return load_row<modes>(p_.blocks[k] + c * modes); });
      }
    }
    for (Offset k = p_.pattern.start[node]; k < p_.pattern.start[node + 1]; ++k) {
      const Real* block = p_.blocks[k];
      const Index row = p_.pattern.target[k];
      for (std::size_t slot = 0; slot < columns_.size(); ++slot) {
        add_product<modes, Size, Real>(
            product_[coarse_.find(row, columns_[slot])], [&](int r, int c) { return block[c * modes + r]; },
            [&](int c) { return sums_[slot][c]; });
      }
    }
    for (const Index column : columns_) {
      slot_[column] = -1;
    }
    columns_.clear();
  }

 private:
  Rows<Real, modes, Size>& sum_for(Index column) {
    if (slot_[column] < 0) {
      slot_[column] = static_cast<Index>(columns_.size());
      columns_.push_back(column);
      sums_.resize(std::max(sums_.size(), columns_.size()));
      sums_[slot_[column]] = {};
    }
    return sums_[slot_[column]];
  }

  const BlockRows<Real, Size, Size>& lower_;
  const BlockRows<Real, Size, modes>& p_;
  const Graph& coarse_;
  Accumulators<Real, modes>& product_;
  std::vector<Index> slot_;  // by coarse node: its place in the row of (I/2 + L) P, or -1
  std::vector<Index> columns_;
  Accumulators<Real, Size> sums_;
};

/// All of C, on its pattern.
template <class Real, int Size>
Accumulators<Real, modes> half_product(const BlockRows<Real, Size, Size>& lower,
                                       const Transfer<Real, Size>& transfer, const Graph& pattern) {
  const auto zeros = [&] { return filled(pattern.target.size(), Rows<Real, modes, modes>{}); };
  const auto add_rows = [&](std::size_t begin, std::size_t end, Accumulators<Real, modes>& sums) {
    HalfProduct<Real, Size> product(lower, transfer.prolongator, pattern, sums);
    vectorised([&] {
      for (std::size_t node = begin; node < end; ++node) {
        product.add_row(node);
      }
    });
  };
  constexpr std::size_t few_nodes = 1000;
  if (pattern.size() > few_nodes) {
    Accumulators<Real, modes> half = zeros();
    transfer.schedule.forward([&](std::size_t begin, std::size_t end) { add_rows(begin, end, half); });
    return half;
  }
  // Nearly all chunks would wait for each other over so few nodes. Parts of them keep sums of their own.
  constexpr std::size_t parts = 4;
  const std::size_t rows = lower.pattern.size();
  std::array<Accumulators<Real, modes>, parts> sums;
  parallel_tasks(
      parts, [&](std::size_t k) { add_rows(rows * k / parts, rows * (k + 1) / parts, sums[k] = zeros()); });
  parallel_for(sums[0].size(), [&](std::size_t block) {
    for (std::size_t k = 1; k < parts; ++k) {
      unrolled<modes>([&](int r) { sums[0][block][r] += sums[k][block][r]; });
    }
  });
  return std::move(sums[0]);
}

/// Scales C + Cᵀ, and with it the coarse rigid motions. `pattern` is C's, and has the diagonal.
template <class Real>
ScaledMatrix<Real, modes> scaled_sum(const Graph& pattern, const Accumulators<Real, modes>& half,
                                     Geometry<Real, modes>& geometry) {
  const std::size_t nodes = pattern.size();
  const auto whole_block = [&](std::size_t row, Index column) {
    Rows<Real, modes, modes> sum = half[pattern.find(row, column)];
    const auto& mirror = half[pattern.find(column, static_cast<Index>(row))];
    unrolled<modes>([&](int r) { unrolled<modes>([&](int c) { sum[r][c] += mirror[c][r]; }); });
    return sum;
  };
  ScaledMatrix<Real, modes> matrix{
      Schedule(nodes, *geometry.graph, true), {}, Blocks<Real, modes, modes>(nodes)};
  matrix.least_pivot =
      1 / parallel_max(nodes, [&](std::size_t node) {
        const Rows<Real, modes, modes> own = whole_block(node, static_cast<Index>(node));
        Real* rigid = geometry.rigid[node];
        Block<6> block;
        double least = 1;
        for (int r = 0; r < modes; ++r) {
          unrolled<modes>([&](int c) { block[6 * r + c] = own[r][c]; });
          // The basis is orthonormal, so 1 is the size of the terms that these sums came from.
          block[7 * r] = rigid[7 * r] == 0 ? 0 : std::max(block[7 * r], 1e-14);
        }
        const BlockFactor factor = factor_block(block, SmallPivots::raise);
        Block<6> scaled{};
        for (int r = 0; r < modes; ++r) {
          least = std::min(least, has_bit(factor.kept, r) ? factor.lower[7 * r] * factor.lower[7 * r] : 1);
          for (int c = 0; c < modes; ++c) {
            matrix.scaling[node][6 * r + c] = static_cast<Real>(factor.inverse[6 * c + r]);
            unrolled<modes>([&](int k) { scaled[6 * r + c] += factor.lower[6 * k + r] * rigid[6 * k + c]; });
          }
        }
        std::copy(scaled.begin(), scaled.end(), rigid);
        return 1 / least;
      });
  BlockRows<Real, modes, modes>& lower = matrix.lower;
  lower.pattern = earlier_neighbours(*geometry.graph, matrix.schedule, geometry.active);
  lower.blocks = Blocks<Real, modes, modes>(lower.pattern.target.size());
  vectorised_for(nodes, [&](std::size_t node) {
    for (Offset k = lower.pattern.start[node]; k < lower.pattern.start[node + 1]; ++k) {
      const Index other = lower.pattern.target[k];
      lower.blocks.store(k, scaled_block<modes, Real, Real>(matrix.scaling[node], whole_block(node, other),
                                                            matrix.scaling[other]));
    }
  });
  return matrix;
}

}  // namespace trussengine::multigrid
