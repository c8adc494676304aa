#include "engine/solver/multigrid/patches.hpp"

#include "engine/sparse/small_factor.hpp"

namespace trussengine::multigrid {
namespace {

template <class Values>
Values* patch_workspace(std::size_t nodes) {
  thread_local Buffer<Values> values;
  values.resize(std::max(values.size(), nodes));
  return values.data();
}

}  // namespace

/// Factorises one patch after another.
template <class Real, int Size>
class Patches<Real, Size>::Factoriser {
 public:
  Factoriser(Patches& patches, const ScaledMatrix<double, Size>& matrix, const Graph& graph,
             const Couplings& couplings)
      : patches_(patches),
        later_(patches.upper_.pattern),
        matrix_(matrix),
        graph_(graph),
        couplings_(couplings),
        position_(graph.size(), -1) {}

  void factorise(std::size_t patch) {
    nodes_ = patches_.nodes_[patch];
    first_row_ = patches_.nodes_.start[patch];
    first_block_ = later_.start[first_row_];
    const auto count = static_cast<Index>(nodes_.size());
    for (Index k = 0; k < count; ++k) {
      position_[nodes_[k]] = k;
    }
    sums_.resize(count);
    done_.resize((later_.start[first_row_ + count] - first_block_) * entries + 2);
    done_.back() = done_.end()[-2] = 0;
    vectorised([&] {
      look_left(
          later_, first_row_, count, [&](Index row) { begin(row); },
          [&](Index earlier, Offset entry) { update(earlier, entry); }, [&](Index row) { end(row); });
      copy_ties(patch);
    });
    for (const Index node : nodes_) {
      position_[node] = -1;
    }
  }

  [[nodiscard]] double least_pivot() const { return least_pivot_; }

 private:
  using Square = Rows<double, Size, Size>;
  static constexpr std::size_t entries = Blocks<double, Size, Size>::entries;

  double* done(Offset block) { return &done_[(block - first_block_) * entries]; }

  /// Calls put(r, c, value) with the matrix's block at an entry of the graph.
  template <class Put>
  void read_block(Index node, Offset entry, const Put& put) const {
    const double* block = matrix_.lower.blocks[couplings_.block[entry]];
    const bool own_row = matrix_.schedule.before(graph_.target[entry], node);
    const int down = own_row ? Size : 1;
    const int across = own_row ? 1 : Size;
    for (int r = 0; r < Size; ++r) {
      unrolled<Size>([&](int c) { put(r, c, block[r * down + c * across]); });
    }
  }

  void begin(Index row) {
    for (const Index position : later_[first_row_ + row]) {
      sums_[position] = {};
    }
    sums_[row] = {};
    unrolled<Size>([&](int k) { sums_[row][k][k] = 1; });
    const Index node = nodes_[row];
    for (Offset entry = graph_.start[node]; entry < graph_.start[node + 1]; ++entry) {
      if (const Index position = position_[graph_.target[entry]]; position > row) {
        read_block(node, entry, [&](int r, int c, double value) { sums_[position][r][c] = value; });
      }
    }
  }

  void update(Index earlier, Offset entry) {
    const double* left = done(entry);
    for (Offset k = entry, last = later_.start[first_row_ + earlier + 1]; k < last; ++k) {
      add_product<Size, Size, double, Size>(
          sums_[later_.target[k]], [&](int r, int c) { return -left[c * Size + r]; },
          [&, right = done(k)](int c) { return load_row<Size>(right + c * Size); });
    }
  }

  void end(Index row) {
    Block<6> own{};
    for (int r = 0; r < Size; ++r) {
      unrolled<Size>([&](int c) { own[6 * r + c] = sums_[row][r][c]; });
    }
    const BlockFactor factor = factor_scaled_block(own, Size);
    least_pivot_ = std::min(least_pivot_, factor.least_pivot);
    for (int r = 0; r < Size; ++r) {
      unrolled<Size>([&](int c) {
        patches_.inverse_[first_row_ + row][r * Size + c] = static_cast<Real>(factor.inverse[6 * r + c]);
      });
    }
    for (Offset k = later_.start[first_row_ + row]; k < later_.start[first_row_ + row + 1]; ++k) {
      Square product{};
      add_product<Size, Size, double, Size>(
          product, [&](int r, int c) { return -factor.inverse[6 * r + c]; },
          [&](int c) { return sums_[later_.target[k]][c]; });
      unrolled<Size>([&](int r) { std::memcpy(done(k) + r * Size, &product[r], Size * sizeof(double)); });
      std::copy_n(done(k), entries, patches_.upper_.blocks[k]);
    }
  }

  void copy_ties(std::size_t patch) {
    BlockRows<Real, Size, Size>& ties = patches_.ties_;
    for (Offset row = patches_.rim_.start[patch]; row < patches_.rim_.start[patch + 1]; ++row) {
      const Index node = patches_.rim_.target[row];
      for (Offset k = ties.pattern.start[row]; k < ties.pattern.start[row + 1]; ++k) {
        read_block(node, graph_.find(node, nodes_[ties.pattern.target[k]]), [&](int r, int c, double value) {
          ties.blocks[k][r * Size + c] = static_cast<Real>(value);
        });
      }
    }
  }

  Patches& patches_;
  const Graph& later_;
  const ScaledMatrix<double, Size>& matrix_;
  const Graph& graph_;
  const Couplings& couplings_;
  std::vector<Index> position_;  // by node, or -1
  std::span<const Index> nodes_;
  Offset first_row_ = 0;
  Offset first_block_ = 0;
  Buffer<Square> sums_;       // by position: the row that is being made
  std::vector<double> done_;  // the patch's U, unrounded
  double least_pivot_ = 1;
};

template <class Real, int Size>
Patches<Real, Size>::Patches(PatchLayout layout, const ScaledMatrix<double, Size>& matrix, const Graph& graph,
                             const Couplings& couplings)
    : nodes_(std::move(layout.nodes)),
      inverse_(nodes_.target.size()),
      upper_(std::move(layout.later)),
      rim_(std::move(layout.rim)),
      ties_(std::move(layout.rim_ties)),
      forward_(std::move(layout.forward)),
      backward_(std::move(layout.backward)) {
  const std::size_t together = 1 + nodes_.size() / 32;
  std::vector<double> pivots(nodes_.size() / together + 1, 1);
  parallel_blocks(nodes_.size(), together, [&](std::size_t begin, std::size_t end) {
    Factoriser factoriser(*this, matrix, graph, couplings);
    for (std::size_t patch = begin; patch < end; ++patch) {
      factoriser.factorise(patch);
    }
    pivots[begin / together] = factoriser.least_pivot();
  });
  least_pivot_ = *std::min_element(pivots.begin(), pivots.end());
}

template <class Real, int Size>
std::size_t Patches<Real, Size>::bytes(const PatchLayout& layout) {
  const std::size_t rows = layout.nodes.target.size() + layout.rim.target.size();
  const std::size_t blocks =
      layout.nodes.target.size() + layout.later.target.size() + layout.rim_ties.target.size();
  return blocks * (Size * Size * sizeof(Real) + sizeof(Index)) + rows * sizeof(Offset);
}

template <class Real, int Size>
void Patches<Real, Size>::solve(std::size_t patch, Values* y) const {
  const Offset first = nodes_.start[patch];
  const Offset count = nodes_.start[patch + 1] - first;
  for (Offset k = 0; k < count; ++k) {
    BlockRows<Real, Size, Size>::template prefetch<prefetch_step>(inverse_[first + k]);
    y[k] = block_product<Size, Size>(inverse_[first + k], y[k]);
    upper_.template add_transposed<true>(first + k, y[k], y);
  }
  // The factor is in the cache by now.
  for (Offset k = count; k-- > 0;) {
    Values sum = upper_.template multiply<0>(first + k, y);
    unrolled<2>([&](int lane) { sum[lane] += y[k][lane]; });
    sum = transposed_product<Size, Size>(inverse_[first + k], sum);
    unrolled<2>([&](int lane) { y[k][lane] = sum[lane] * used_lanes<Real, Size>(); });
  }
}

template <class Real, int Size>
void Patches<Real, Size>::sweep_down(Values* x, Values* rest) const {
  parallel_in_order(forward_, [&](std::size_t patch) {
    const std::span<const Index> nodes = nodes_[patch];
    auto* y = patch_workspace<Values>(nodes.size());
    vectorised([&] {
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        __builtin_prefetch(&x[nodes[k]]);
        y[k] = std::exchange(rest[nodes[k]], Values{});
      }
      for (const Index node : rim_[patch]) {
        __builtin_prefetch(&rest[node]);
      }
      solve(patch, y);
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        unrolled<2>([&](int lane) { x[nodes[k]][lane] -= y[k][lane]; });
      }
      for (Offset row = rim_.start[patch]; row < rim_.start[patch + 1]; ++row) {
        const Values force = ties_.multiply(row, y);
        unrolled<2>([&](int lane) { rest[rim_.target[row]][lane] -= force[lane]; });
      }
    });
  });
}

template <class Real, int Size>
void Patches<Real, Size>::sweep_up(const Values* b, Values* x) const {
  parallel_in_order(backward_, [&](std::size_t patch) {
    const std::span<const Index> nodes = nodes_[patch];
    auto* y = patch_workspace<Values>(nodes.size());
    vectorised([&] {
      for (const Index node : rim_[patch]) {
        __builtin_prefetch(&x[node]);
      }
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        __builtin_prefetch(&x[nodes[k]]);
        y[k] = b[nodes[k]];
      }
      for (Offset row = rim_.start[patch]; row < rim_.start[patch + 1]; ++row) {
        const Values& held = x[rim_.target[row]];
        ties_.template add_transposed<true>(row, {{-held[0], -held[1]}}, y);
      }
      solve(patch, y);
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        x[nodes[k]] = y[k];
      }
    });
  });
}

template class Patches<float, 3>;
template class Patches<float, 6>;
template class Patches<double, 3>;
template class Patches<double, 6>;

}  // namespace trussengine::multigrid
