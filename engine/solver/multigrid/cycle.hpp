// The multigrid cycle: a forward Gauss-Seidel sweep, the coarse correction, and a backward sweep.
// Each sweep reads L once, using every block both as itself and as its transpose.
#pragma once

#include <memory>

#include "engine/runtime/random.hpp"
#include "engine/runtime/vectorised.hpp"
#include "engine/solver/cholesky/cholesky.hpp"
#include "engine/solver/conjugate_gradients.hpp"
#include "engine/solver/multigrid/coarsening.hpp"

namespace trussengine::multigrid {

/// What the levels learn as they are built.
struct Setup {
  std::function<void(std::uint64_t)> require_memory;
  Statistics* statistics = nullptr;
  std::uint64_t bytes = 0;
  std::uint64_t traffic = 0;  // of one cycle
  double least_pivot = 1;
  bool factorised = false;  // the coarsest level, which rounding can spoil beyond any shift
};

template <class Real, int Size>
class Level {
 public:
  using Values = NodePair<Real, Size>;

  /// Builds all coarser levels too.
  Level(ScaledMatrix<Real, Size> matrix, Geometry<Real, Size>& geometry, int depth, Setup& setup)
      : matrix_(std::move(matrix)),
        b_(matrix_.size()),
        x_(matrix_.size()),
        rest_(matrix_.size()),
        depth_(depth) {
    constexpr std::size_t most_solved_directly = 1200;  // unknowns
    setup.bytes += matrix_.bytes() + (depth == 0 ? 3 : 5) * matrix_.size() * sizeof(Values);
    setup.least_pivot = std::min(setup.least_pivot, matrix_.least_pivot);
    setup.statistics->levels = depth + 1;
    if (matrix_.size() * Size > most_solved_directly) {
      // Two-node members cannot take the finest level's largest eigenvalue beyond 2.
      Coarsened<Real, Size> next =
          coarsen(matrix_, geometry, depth == 0 ? 2 : largest_eigenvalue(), depth,
                  [&](std::uint64_t bytes) { setup.require_memory(setup.bytes + bytes); });
      if (next.geometry) {
        transfer_ = std::move(next.transfer);
        setup.bytes += transfer_.prolongator.bytes();
        const std::uint64_t visit =
            2 * (matrix_.bytes() + transfer_.prolongator.bytes()) + 13 * matrix_.size() * sizeof(Values);
        setup.traffic += visit << std::max(depth - 1, 0);
        coarse_values_ = filled(next.matrix.size(), NodePair<Real, modes>{});
        coarse_ =
            std::make_unique<Level<Real, modes>>(std::move(next.matrix), *next.geometry, depth + 1, setup);
        return;
      }
    }
    setup.factorised = factorise(*geometry.graph, *setup.statistics);
  }

  /// Approximately solves for the right-hand side rhs(node), and returns its product with the solution.
  template <class Rhs>
  Pair solve(const Rhs& rhs) {
    const auto scaled = [&](std::size_t node) {
      Values b = transposed_product<Size, Size>(matrix_.scaling[node], rhs(node));
      unrolled<2>([&](int lane) { b[lane] *= used_lanes<Real, Size>(); });
      return b;
    };
    if (direct_) {
      parallel_for(b_.size(), [&](std::size_t node) { b_[node] = scaled(node); });
      return solve_directly();
    }
    sweep_down(scaled);
    correct();
    return sweep_up();
  }

  /// Calls use(node, values) with the last solution.
  template <class Use>
  void for_solution(const Use& use) const {
    vectorised_for(x_.size(), [&](std::size_t node) {
      Values values;
      unrolled<2>([&](int lane) {
        Rows<Real, Size, Size> terms;
        unrolled<Size>(
            [&](int r) { terms[r] = load_row<Size>(matrix_.scaling[node] + r * Size) * x_[node][lane]; });
        values[lane] = row_sums<Real, Size, Size>(terms);
      });
      use(node, values);
    });
  }

  /// As a coarse level: replaces a right-hand side with its solution.
  void solve_in_place(Buffer<Values>& values) {
    solve([&](std::size_t node) { return values[node]; });
    if (depth_ >= 2 && !direct_) {
      // A second cycle, on what the first left. These levels are small, and without it the
      // iterations would grow with their number.
      Buffer<Values> first = x_;
      multiply(first);
      sweep_down([&](std::size_t node) {
        return Values{{b_[node][0] - rest_[node][0], b_[node][1] - rest_[node][1]}};
      });
      correct();
      sweep_up();
      parallel_for(x_.size(), [&](std::size_t node) {
        unrolled<2>([&](int lane) { x_[node][lane] += first[node][lane]; });
      });
    }
    for_solution([&](std::size_t node, const Values& solution) { values[node] = solution; });
  }

 private:
  template <class Body>
  static void forward(const Schedule& schedule, const Body& body) {
    schedule.forward([&](std::size_t begin, std::size_t end) {
      vectorised([&] {
        for (std::size_t node = begin; node < end; ++node) {
          body(node);
        }
      });
    });
  }

  /// Solves (I + L) x = b, and leaves minus the residual, Lᵀ x, in rest_.
  template <class Rhs>
  void sweep_down(const Rhs& rhs) {
    forward(matrix_.schedule, [&](std::size_t node) {
      const Values b = rhs(node);
      const Values lower = matrix_.lower.multiply(node, x_.data());
      const Values x{{b[0] - lower[0], b[1] - lower[1]}};
      b_[node] = b;
      x_[node] = x;
      rest_[node] = {};
      matrix_.lower.add_transposed(node, x, rest_.data());
    });
  }

  /// Adds the coarse correction to x, and clears rest_.
  void correct() {
    std::fill(coarse_values_.begin(), coarse_values_.end(), NodePair<Real, modes>{});
    forward(transfer_.schedule, [&](std::size_t node) {
      transfer_.prolongator.template add_transposed<true>(node, rest_[node], coarse_values_.data());
      rest_[node] = {};
    });
    coarse_->solve_in_place(coarse_values_);
    vectorised_for(x_.size(), [&](std::size_t node) {
      const Values step = transfer_.prolongator.multiply(node, coarse_values_.data());
      unrolled<2>([&](int lane) { x_[node][lane] -= step[lane]; });
    });
  }

  /// Returns bᵀ x.
  Pair sweep_up() {
    std::vector<Pair> products(matrix_.schedule.chunks(), Pair{});
    matrix_.schedule.backward([&](std::size_t begin, std::size_t end) {
      vectorised([&] {
        NodePair<double, Size> product{};
        for (std::size_t node = end; node-- > begin;) {
          const Values lower = matrix_.lower.template multiply<-prefetch_step>(node, x_.data());
          Values x;
          unrolled<2>([&](int lane) {
            x[lane] = b_[node][lane] - lower[lane] - rest_[node][lane];
            product[lane] += __builtin_convertvector(b_[node][lane] * x[lane], Row<double, Size>);
          });
          x_[node] = x;
          matrix_.lower.add_transposed(node, x, rest_.data());
        }
        unrolled<Size>([&](int k) {
          products[matrix_.schedule.chunk_of(begin)] += Pair{product[0][k], product[1][k]};
        });
      });
    });
    return std::accumulate(products.begin(), products.end(), Pair{});
  }

  /// rest_ = A x
  void multiply(const Buffer<Values>& x) {
    forward(matrix_.schedule, [&](std::size_t node) {
      const Values lower = matrix_.lower.multiply(node, x.data());
      rest_[node] = {{x[node][0] + lower[0], x[node][1] + lower[1]}};
      matrix_.lower.add_transposed(node, x[node], rest_.data());
    });
  }

  /// By power iteration, which comes from below; so a little is added.
  double largest_eigenvalue() {
    parallel_for(x_.size(), [&](std::size_t node) {
      x_[node] = {};
      unrolled<Size>([&](int k) { x_[node][0][k] = static_cast<Real>(hashed_real(node * Size + k)); });
    });
    const auto squares = [&](const Buffer<Values>& values) {
      return parallel_sum(values.size(), [&](std::size_t node) {
        double sum = 0;
        unrolled<Size>([&](int k) { sum += values[node][0][k] * values[node][0][k]; });
        return sum;
      });
    };
    for (int step = 0; step < 8; ++step) {
      multiply(x_);
      x_.swap(rest_);
    }
    return 1.05 * std::sqrt(squares(x_) / squares(rest_));
  }

  bool factorise(const Graph& graph, Statistics& statistics) {
    const std::vector<std::uint8_t> sizes(matrix_.size(), Size);
    direct_ = std::make_unique<Cholesky>(graph, sizes, std::span<const Vec3>(), 1);
    record_factor(*direct_, statistics);
    const BlockRows<Real, Size, Size>& lower = matrix_.lower;
    // A mechanism makes the matrix singular, and rounding may then make it indefinite.
    for (double shift = 8 * std::numeric_limits<Real>::epsilon(); shift < 1e3; shift *= 30) {
      const auto blocks = [&](Index row, Index column) {
        std::array<double, 36> block{};
        for (int k = 0; k < Size && row == column; ++k) {
          block[7 * k] = 1 + shift;
        }
        // One of the two rows has the block, unless a node is fixed.
        for (const Index owner : {row, column}) {
          for (Offset at = lower.pattern.start[owner]; at < lower.pattern.start[owner + 1]; ++at) {
            for (int k = 0; k < Size * Size && lower.pattern.target[at] == row + column - owner; ++k) {
              block[owner == row ? k / Size * 6 + k % Size : k % Size * 6 + k / Size] = lower.blocks[at][k];
            }
          }
        }
        return block;
      };
      if (direct_->factorise(blocks)) {
        return true;
      }
    }
    return false;
  }

  Pair solve_directly() {
    Pair product{};
    x_ = b_;
    direct_->solve(
        2,
        [&](Index node, std::size_t lane, double* values) {
          unrolled<Size>([&](int k) { values[k] = b_[node][lane][k]; });
        },
        [&](Index node, std::size_t lane, const double* values) {
          unrolled<Size>([&](int k) { x_[node][lane][k] = static_cast<Real>(values[k]); });
        });
    for (std::size_t node = 0; node < x_.size(); ++node) {
      unrolled<Size>([&](int k) {
        product += Pair{b_[node][0][k], b_[node][1][k]} * Pair{x_[node][0][k], x_[node][1][k]};
      });
    }
    return product;
  }

  ScaledMatrix<Real, Size> matrix_;
  Buffer<Values> b_;
  Buffer<Values> x_;
  Buffer<Values> rest_;
  int depth_;
  // Either these three:
  Transfer<Real, Size> transfer_;
  Buffer<NodePair<Real, modes>> coarse_values_;
  std::unique_ptr<Level<Real, modes>> coarse_;
  // or, on the coarsest level:
  std::unique_ptr<Cholesky> direct_;
};

}  // namespace trussengine::multigrid
