// The coarsest level, which is factorised.
#pragma once

#include <limits>

#include "engine/solver/cholesky/cholesky.hpp"
#include "engine/solver/multigrid/kernels.hpp"

namespace trussengine::multigrid {

class Coarsest {
 public:
  Coarsest(const Graph& graph, std::uint8_t size)
      : cholesky_(graph, std::vector<std::uint8_t>(graph.size(), size), std::span<const Vec3>(), 1) {}

  [[nodiscard]] const Cholesky& cholesky() const { return cholesky_; }

  /// Of I + L + Lᵀ. A mechanism makes that singular, and rounding may then make it indefinite, so it is
  /// shifted as far as it takes. False if no shift will do.
  template <class Real, int Size>
  bool factorise(const BlockRows<Real, Size, Size>& lower) {
    for (double shift = 8 * std::numeric_limits<Real>::epsilon(); shift < 1e3; shift *= 30) {
      if (cholesky_.factorise(
              [&](Index row, Index column) { return block_at(lower, row, column, 1 + shift); })) {
        return true;
      }
    }
    return false;
  }

  template <class Real, int Size>
  void solve(const Buffer<NodePair<Real, Size>>& b, Buffer<NodePair<Real, Size>>& x) {
    x = b;
    cholesky_.solve(
        2,
        [&](Index node, std::size_t lane, double* values) {
          unrolled<Size>([&](int k) { values[k] = b[node][lane][k]; });
        },
        [&](Index node, std::size_t lane, const double* values) {
          unrolled<Size>([&](int k) { x[node][lane][k] = static_cast<Real>(values[k]); });
        });
  }

 private:
  template <class Real, int Size>
  static std::array<double, 36> block_at(const BlockRows<Real, Size, Size>& lower, Index row, Index column,
                                         double diagonal) {
    std::array<double, 36> block{};
    for (int k = 0; k < Size && row == column; ++k) {
      block[7 * k] = diagonal;
    }
    // One of the two rows has the block, unless a node is fixed.
    for (const auto& [owner, other] : {std::pair{row, column}, {column, row}}) {
      if (const std::span<const Index> held = lower.pattern[owner];
          std::binary_search(held.begin(), held.end(), other)) {
        const Real* values = lower.blocks[lower.pattern.find(owner, other)];
        for (int k = 0; k < Size * Size; ++k) {
          block[owner == row ? k / Size * 6 + k % Size : k % Size * 6 + k / Size] = values[k];
        }
      }
    }
    return block;
  }

  Cholesky cholesky_;
};

}  // namespace trussengine::multigrid
