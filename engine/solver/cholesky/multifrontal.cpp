#include "engine/solver/cholesky/multifrontal.hpp"

#include <atomic>
#include <cmath>
#include <thread>

#include "engine/runtime/vectorised.hpp"
#include "engine/solver/cholesky/front_stacks.hpp"

namespace trussengine {
namespace {

/// Fronts are worked on in square blocks, which are the tasks of threads and fit the second cache.
constexpr Index block_side = 8 * Tiles::height;

Index count_blocks(Range range) {
  return range.begin < range.end ? (range.end - 1) / block_side - range.begin / block_side + 1 : 0;
}

Range nth_block(Range range, std::size_t k) {
  const Index begin = (range.begin / block_side + static_cast<Index>(k)) * block_side;
  return {std::max(begin, range.begin), std::min(begin + block_side, range.end)};
}

template <class Body>
void for_blocks(bool shared, Range range, const Body& body) {
  run_tasks(shared, count_blocks(range), [&](std::size_t k) { body(nth_block(range, k)); });
}

/// Adds what a child's update has for a block of its parent.
void add_update(const Tiles& update, std::span<const Index> into, const Tiles& target, Range rows,
                Range columns) {
  const auto own = [&](Index row) {
    return static_cast<Index>(std::lower_bound(into.begin(), into.end(), row) - into.begin());
  };
  const Range from_columns{own(columns.begin), own(columns.end)};
  const Index last = own(rows.end);
  const Index shift = update.columns.begin;
  std::array<double*, Tiles::height> sums;
  for (Index row = std::max(own(rows.begin), from_columns.begin), count = 0;
       row < last && from_columns.begin < from_columns.end; row += count) {
    count = std::min(last - row, Tiles::height - (shift + row) % Tiles::height);
    for (Index r = 0; r < count; ++r) {
      sums[r] = target.at(into[row + r], target.columns.begin);
    }
    const double* values = update.at(shift + row, shift + from_columns.begin);
    for (Index c = from_columns.begin; c < std::min(from_columns.end, row + count); ++c) {
      const Offset column = Offset{into[c] - target.columns.begin} * Tiles::height;
      __builtin_prefetch(values + 8 * Tiles::height);
#pragma GCC unroll 8
      for (Index r = std::max(c - row, 0); r < count; ++r) {
        sums[r][column] += values[r];
      }
      values += Tiles::height;
    }
  }
}

/// Left-looking by blocks of columns.
bool eliminate_panel(bool shared, const Tiles& panel, Index height) {
  for (Index k = 0; k < count_blocks(panel.columns); ++k) {
    const Range columns = nth_block(panel.columns, k);
    if (k > 0) {
      for_blocks(shared, {columns.begin, height},
                 [&](Range rows) { subtract_products(panel, rows, columns, panel, columns.begin, false); });
    }
    if (!eliminate_block(panel, columns, columns)) {
      return false;
    }
    for_blocks(shared, {columns.end, height}, [&](Range rows) { eliminate_block(panel, rows, columns); });
  }
  return true;
}

template <class Real>
void store_strip(const Front& front, const Tiles& panel, Index column, Real* strip) {
  for (Index r = 0, k = 0; r < Strip::width; ++r) {
    for (Index c = 0; c <= r; ++c) {
      strip[k++] = static_cast<Real>(*panel.at(column + r, column + c));
    }
  }
  const Index first = Strip::first_row(column);
  const Index end = front.stored_height();
  Real* group = strip + Strip::head;
  for (Index row = first; row < end;) {
    const double* values = panel.at(row, column);
    for (const Index stop = std::min(end, round_up(row + 1, Tiles::height)); row < stop; row += Strip::rows) {
#pragma GCC unroll 12
      for (Index k = 0; k < Strip::width * Strip::rows; ++k) {
        group[k] = static_cast<Real>(values[k / Strip::rows * Tiles::height + k % Strip::rows]);
      }
      group += Strip::width * Strip::rows;
      values += Strip::rows;
    }
  }
  for (Index c = 0; c < Strip::width && first < end; ++c) {
    std::fill_n(strip + Strip::head + c * Strip::rows, column + Strip::width - first, Real{0});
  }
}

/// False unless the diagonal is positive and finite.
bool find_scale(const Fronts& fronts, const MatrixBlocks& blocks, bool shared, Buffer<double>& scale) {
  scale.resize(fronts.first.back());
  std::atomic<bool> positive = true;
  for_blocks(shared, {0, static_cast<Index>(fronts.nodes.size())}, [&](Range positions) {
    for (Index position = positions.begin; position < positions.end; ++position) {
      const std::array<double, 36> block = blocks(fronts.nodes[position], fronts.nodes[position]);
      for (int k = 0; k < fronts.size_at(position); ++k) {
        if (const double entry = block[7 * k]; entry > 0 && std::isfinite(entry)) {
          scale[fronts.first[position] + k] = std::ldexp(1.0, -std::ilogb(entry) / 2);
        } else {
          positive = false;
        }
      }
    }
  });
  return positive;
}

template <class Real>
class Multifrontal {
 public:
  Multifrontal(const Fronts& fronts, const Subtrees& subtrees, const MatrixBlocks& blocks,
               const std::function<void(double)>& progress, Factor<Real>& factor)
      : fronts_(fronts),
        subtrees_(subtrees),
        blocks_(blocks),
        progress_(progress),
        factor_(factor),
        stacks_(fronts, subtrees),
        handed_on_(fronts.list.size()) {}

  bool run() {
    std::atomic<std::size_t> next = 0;
    run_tasks(true, subtrees_.threads, [&](std::size_t /*thread*/) {
      Buffer<double> memory(stacks_.subtree_size());
      for (std::size_t k = next++; k < subtrees_.list.size(); k = next++) {
        for (Index front = subtrees_.list[k].begin; front < subtrees_.list[k].end && going_; ++front) {
          process(front, memory, false);
        }
      }
    });
    Buffer<double> memory(stacks_.trunk_size());
    for (std::size_t k = 0; k < subtrees_.trunk.size() && going_; ++k) {
      process(subtrees_.trunk[k], memory, true);
    }
    return going_;
  }

 private:
  double* update_of(Index front, Buffer<double>& memory) {
    return stacks_.ends_subtree(front) ? handed_on_[front].data() : stacks_.update(front, memory);
  }

  void process(Index index, Buffer<double>& memory, bool shared) {
    const Front& front = fronts_.list[index];
    const Tiles panel = panel_tiles(front, stacks_.panel(index, memory));
    for_blocks(shared, {0, front.height()}, [&](Range rows) {
      std::fill(panel.values + panel.size(rows.begin), panel.values + panel.size(rows.end), 0.0);
      add_children(front, memory, panel, rows, panel.columns);
    });
    add_matrix(front, panel);
    if (!eliminate_panel(shared, panel, front.height())) {
      going_ = false;
      return;
    }
    store(front, panel, shared);
    handed_on_[index].resize(stacks_.ends_subtree(index) ? update_size(front) : 0);
    find_update(front, memory, panel, update_tiles(front, update_of(index, memory)), shared);
    for (Index child = front.first_child; child >= 0; child = fronts_.list[child].next_sibling) {
      handed_on_[child] = Buffer<double>();
    }
    report(front.work());
  }

  void add_children(const Front& front, Buffer<double>& memory, const Tiles& target, Range rows,
                    Range columns) {
    for (Index index = front.first_child; index >= 0; index = fronts_.list[index].next_sibling) {
      const Front& child = fronts_.list[index];
      add_update(update_tiles(child, update_of(index, memory)), fronts_.rows_in_parent(child), target, rows,
                 columns);
    }
  }

  void add_matrix(const Front& front, const Tiles& panel) const {
    for (Index position = front.nodes.begin; position < front.nodes.end; ++position) {
      const Index column = fronts_.row_of(front, position);
      add_block(panel, {position, column}, position, column);
      for (Offset k = fronts_.coupling_start[position]; k < fronts_.coupling_start[position + 1]; ++k) {
        add_block(panel, fronts_.couplings[k], position, column);
      }
    }
    for (Index padding = front.width; padding < front.border_row(); ++padding) {
      *panel.at(padding, padding) = 1;
    }
  }

  void add_block(const Tiles& panel, Coupling coupling, Index position, Index column) const {
    const std::array<double, 36> block = blocks_(fronts_.nodes[coupling.position], fronts_.nodes[position]);
    const double* row_scale = &factor_.scale[fronts_.first[coupling.position]];
    const double* column_scale = &factor_.scale[fronts_.first[position]];
    for (int r = 0; r < fronts_.size_at(coupling.position); ++r) {
      double* sums = panel.at(coupling.row + r, column);
      const int columns = coupling.position == position ? r + 1 : fronts_.size_at(position);
      for (int c = 0; c < columns; ++c) {
        sums[c * Tiles::height] += row_scale[r] * block[r * 6 + c] * column_scale[c];
      }
    }
  }

  void store(const Front& front, const Tiles& panel, bool shared) {
    for_blocks(shared, {0, front.width}, [&](Range columns) {
      vectorised([&] {
        Real* strip = factor_.strips.data() + front.values + front.stored_before(columns.begin);
        for (Index column = columns.begin; column < columns.end; column += Strip::width) {
          store_strip(front, panel, column, strip);
          strip += front.strip_size(column);
        }
      });
    });
  }

  /// The product comes first, which saves clearing; the children are added while a block is in the cache.
  void find_update(const Front& front, Buffer<double>& memory, const Tiles& panel, const Tiles& update,
                   bool shared) {
    const std::size_t count = count_blocks(update.columns);
    run_tasks(shared, count * count, [&](std::size_t k) {
      if (k % count <= k / count) {
        const Range rows = nth_block(update.columns, k / count);
        const Range columns = nth_block(update.columns, k % count);
        subtract_products(update, rows, columns, panel, front.width, true);
        add_children(front, memory, update, rows, columns);
      }
    });
  }

  void report(double work) {
    if (!progress_) {
      return;
    }
    const double share = (done_ += work) / subtrees_.work;
    if (std::this_thread::get_id() == caller_ && share >= reported_ + 0.005) {
      reported_ = share;
      // If the callback throws, the other threads stop too.
      try {
        progress_(std::min(share, 1.0));
      } catch (...) {
        going_ = false;
        throw;
      }
    }
  }

  const Fronts& fronts_;
  const Subtrees& subtrees_;
  const MatrixBlocks& blocks_;
  const std::function<void(double)>& progress_;
  Factor<Real>& factor_;
  FrontStacks stacks_;
  std::vector<Buffer<double>> handed_on_;  // by front: the update, if it ends a subtree
  std::atomic<bool> going_ = true;
  std::atomic<double> done_ = 0;
  double reported_ = 0;
  std::thread::id caller_ = std::this_thread::get_id();
};

}  // namespace

template <class Real>
bool factorise_fronts(const Fronts& fronts, const Subtrees& subtrees, const MatrixBlocks& blocks,
                      const std::function<void(double)>& progress, Factor<Real>& factor) {
  factor.strips.resize(fronts.entries);
  return find_scale(fronts, blocks, subtrees.threads > 1, factor.scale) &&
         Multifrontal<Real>(fronts, subtrees, blocks, progress, factor).run();
}

template bool factorise_fronts(const Fronts&, const Subtrees&, const MatrixBlocks&,
                               const std::function<void(double)>&, Factor<float>&);
template bool factorise_fronts(const Fronts&, const Subtrees&, const MatrixBlocks&,
                               const std::function<void(double)>&, Factor<double>&);

// A page of the strips counts from when it is written.
std::size_t factorising_bytes(const Fronts& fronts, const Subtrees& subtrees, std::size_t entry_bytes) {
  const FrontStacks stacks(fronts, subtrees);
  const auto stored = [&](Index k) {
    return entry_bytes * fronts.list[k].stored_before(fronts.list[k].width);
  };
  const auto handed_on = [&](Index k) {
    return stacks.ends_subtree(k) ? sizeof(double) * update_size(fronts.list[k]) : 0;
  };
  std::size_t held = fronts.list.size() * (sizeof(Buffer<double>) + 2 * sizeof(Offset));
  for (const Range subtree : subtrees.list) {
    for (Index front = subtree.begin; front < subtree.end; ++front) {
      held += stored(front) + handed_on(front);
    }
  }
  std::size_t peak = held + sizeof(double) * stacks.subtree_size() *
                                std::min<std::size_t>(subtrees.threads, subtrees.list.size());
  for (const Index front : subtrees.trunk) {
    held += stored(front);
    peak = std::max(peak, held + sizeof(double) * stacks.trunk_size());
    for (Index child = fronts.list[front].first_child; child >= 0; child = fronts.list[child].next_sibling) {
      constexpr std::size_t least_returned = 2 << 20;  // smaller blocks stay with the heap
      held -= handed_on(child) < least_returned ? 0 : handed_on(child);
    }
  }
  return peak;
}

}  // namespace trussengine
