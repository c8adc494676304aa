// The multigrid cycle: a forward sweep, the coarse correction, and a backward sweep. The sweeps go by patches
// where the finest level has them. Otherwise they are Gauss-Seidel's, and each reads L once, using every
// block both as itself and as its transpose.
#pragma once

#include <memory>
#include <optional>

#include "engine/runtime/random.hpp"
#include "engine/runtime/vectorised.hpp"
#include "engine/solver/multigrid/clustering.hpp"
#include "engine/solver/multigrid/coarsening.hpp"
#include "engine/solver/multigrid/coarsest.hpp"
#include "engine/solver/multigrid/hierarchy.hpp"
#include "engine/solver/multigrid/patches.hpp"
#include "engine/solver/multigrid/scaled_slides.hpp"

namespace trussengine::multigrid {

template <class Real, int Size>
class Level {
 public:
  using Values = NodePair<Real, Size>;

  /// Builds all coarser levels too, in the precision of the matrix that it is given.
  template <class Wide>
  Level(ScaledMatrix<Wide, Size> matrix, Geometry<Wide, Size>& geometry, int depth, Setup& setup)
      : b_(matrix.size()), x_(matrix.size()), rest_(matrix.size()), depth_(depth) {
    setup.least_pivot = std::min(setup.least_pivot, matrix.least_pivot);
    setup.statistics->levels = depth + 1;
    setup.bytes += (depth == 0 ? 3 : 5) * matrix.size() * sizeof(Values);
    std::optional<Coarsened<Wide, Size>> next;
    if constexpr (std::is_same_v<Wide, Real>) {
      matrix_ = std::move(matrix);
      setup.bytes += matrix_.bytes();
      next = build(matrix_, geometry, setup);
    } else {
      // The finest level's patches need nothing of L but what they hold themselves.
      using Lower = BlockRows<Real, Size, Size>;
      matrix_ = {matrix.schedule, depth == 0 ? Lower() : Lower(matrix.lower),
                 Blocks<Real, Size, Size>(matrix.scaling)};
      setup.bytes += matrix_.bytes() + matrix.bytes();
      next = build(matrix, geometry, setup);
      setup.bytes -= matrix.bytes();
      matrix = {};
    }
    if (next) {
      transfer_ = {BlockRows<Real, Size, modes>(std::move(next->transfer.prolongator)),
                   std::move(next->transfer.schedule)};
      next->transfer = {};
      setup.bytes += transfer_.prolongator.bytes();
      const std::uint64_t visit =
          2 * (matrix_.bytes() + transfer_.prolongator.bytes()) + 13 * b_.size() * sizeof(Values);
      setup.traffic += visit << std::max(depth - 1, 0);
      coarse_values_ = filled(next->matrix.size(), NodePair<Real, modes>{});
      coarse_ =
          std::make_unique<Level<Real, modes>>(std::move(next->matrix), *next->geometry, depth + 1, setup);
    }
  }

  void add_slides(ScaledSlides<Real, Size> slides) { slides_.emplace(std::move(slides)); }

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
      direct_->solve(b_, x_);
      return product_with_solution();
    }
    sweep_down(scaled);
    correct();
    return sweep_up();
  }

  /// Calls use(node, values) with the last solution.
  template <class Use>
  void for_solution(const Use& use) const {
    vectorised_for(x_.size(), [&](std::size_t node) {
      use(node, block_product<Size, Size>(matrix_.scaling[node], x_[node]));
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
  /// Makes the smoother and the next level's matrix; or if there is to be no further level, the factor.
  template <class Wide>
  std::optional<Coarsened<Wide, Size>> build(const ScaledMatrix<Wide, Size>& matrix,
                                             Geometry<Wide, Size>& geometry, Setup& setup) {
    constexpr std::size_t most_solved_directly = 1200;  // unknowns
    const Graph& graph = *geometry.graph;
    Couplings couplings;
    Aggregates aggregates;
    if (matrix.size() * Size > most_solved_directly) {
      couplings = find_couplings(matrix, graph);
      aggregates = setup.patches && depth_ == 0 ? make_patches(matrix, geometry, couplings, setup)
                                                : aggregate(graph, couplings.size, depth_);
    }
    if (aggregates.count == 0) {
      direct_ = std::make_unique<Coarsest>(graph, Size);
      record_factor(direct_->cholesky(), *setup.statistics);
      setup.factorised = direct_->factorise(matrix.lower);
      return {};
    }
    // Two-node members cannot take the finest level's largest eigenvalue beyond 2.
    return coarsen(matrix, geometry, std::move(couplings), aggregates, depth_ == 0 ? 2 : largest_eigenvalue(),
                   [&](std::uint64_t bytes) { setup.require_memory(setup.bytes + bytes); });
  }

  /// Returns the aggregates, of which the patches' cores are made.
  template <class Wide>
  Aggregates make_patches(const ScaledMatrix<Wide, Size>& matrix, const Geometry<Wide, Size>& geometry,
                          const Couplings& couplings, Setup& setup) {
    const Graph& graph = *geometry.graph;
    constexpr Index aggregate_size = 24;
    constexpr Index core_size = 128;
    constexpr double overlap = 2.3;
    Clustering clustering(graph, couplings.size);
    Aggregates aggregates = clustering.grow(aggregate_size);
    if constexpr (std::is_same_v<Wide, double>) {
      PatchLayout layout =
          lay_out_patches(graph, couplings.size, geometry.active, clustering.grow(core_size), overlap);
      const std::size_t bytes = Patches<Real, Size>::bytes(layout);
      setup.require_memory(setup.bytes += bytes);
      setup.traffic += 2 * bytes;
      patches_ = std::make_unique<Patches<Real, Size>>(std::move(layout), matrix, graph, couplings);
      setup.least_pivot = std::min(setup.least_pivot, patches_->least_pivot());
    }
    return aggregates;
  }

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

  /// Leaves minus the residual in rest_. By nodes it solves (I + L) x = b, so that is Lᵀ x.
  template <class Rhs>
  void sweep_down(const Rhs& rhs) {
    if (patches_) {
      vectorised_for(b_.size(), [&](std::size_t node) {
        const Values b = b_[node] = rhs(node);
        rest_[node] = {{-b[0], -b[1]}};
        x_[node] = {};
      });
      patches_->sweep_down(x_.data(), rest_.data());
      return;
    }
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
    if (slides_) {
      slides_->correct(rest_, x_);
    }
    std::fill(coarse_values_.begin(), coarse_values_.end(), NodePair<Real, modes>{});
    forward(transfer_.schedule, [&](std::size_t node) {
      transfer_.prolongator.template add_transposed<true>(node, rest_[node], coarse_values_.data());
      rest_[node] = {};
    });
    coarse_->solve_in_place(coarse_values_);
    // The coarse level is too stiff by what the patches are about to let go, so its step is lengthened.
    const Real stretch = patches_ ? 2.5 : 1;
    vectorised_for(x_.size(), [&, stretch](std::size_t node) {
      const Values step = transfer_.prolongator.multiply(node, coarse_values_.data());
      unrolled<2>([&](int lane) { x_[node][lane] -= stretch * step[lane]; });
    });
  }

  /// Returns bᵀ x.
  Pair sweep_up() {
    if (patches_) {
      patches_->sweep_up(b_.data(), x_.data());
      return product_with_solution();
    }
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

  [[nodiscard]] Pair product_with_solution() const {
    const auto add = [&](Pair& sum, std::size_t node) {
      unrolled<Size>([&](int k) {
        sum += Pair{b_[node][0][k], b_[node][1][k]} * Pair{x_[node][0][k], x_[node][1][k]};
      });
    };
    return parallel_reduce(x_.size(), Pair{}, add, [](Pair& sum, Pair part) { sum += part; });
  }

  ScaledMatrix<Real, Size> matrix_;
  Buffer<Values> b_;
  Buffer<Values> x_;
  Buffer<Values> rest_;
  int depth_;
  // Either these, of which the patches and the slides are optional:
  std::unique_ptr<Patches<Real, Size>> patches_;
  std::optional<ScaledSlides<Real, Size>> slides_;
  Transfer<Real, Size> transfer_;
  Buffer<NodePair<Real, modes>> coarse_values_;
  std::unique_ptr<Level<Real, modes>> coarse_;
  // or, on the coarsest level:
  std::unique_ptr<Coarsest> direct_;
};

}  // namespace trussengine::multigrid
