#include "engine/solver/cholesky/substitution.hpp"

#include "engine/runtime/vectorised.hpp"

namespace trussengine {
namespace {

constexpr std::size_t most_sides = 8;  // in one pass over the factor
constexpr Index group_size = Strip::width * Strip::rows;
constexpr Index read_ahead = 2048;  // bytes

using Four = double __attribute__((vector_size(32), aligned(8), may_alias));

[[gnu::always_inline]] inline Four& four_at(double* values) { return *reinterpret_cast<Four*>(values); }

/// A group of rows of a strip.
struct StripGroup {
  Four first;
  Four second;
  Four third;

  template <class Real>
  [[gnu::always_inline]] explicit StripGroup(const Real* l)
      : first{l[0], l[1], l[2], l[3]}, second{l[4], l[5], l[6], l[7]}, third{l[8], l[9], l[10], l[11]} {}
};

/// For two sides, u and v, which run over the front's rows up to `end`.
template <class Real>
[[gnu::always_inline]] inline void forward_strip(const Real* l, Index column, Index end, double* u,
                                                 double* v) {
  const auto solve = [l](double* x) {
    x[0] *= l[0];
    x[1] = (x[1] - l[1] * x[0]) * l[2];
    x[2] = (x[2] - l[3] * x[0] - l[4] * x[1]) * l[5];
    return std::array{x[0], x[1], x[2]};
  };
  const std::array<double, 3> a = solve(u + column);
  const std::array<double, 3> b = solve(v + column);
  l += Strip::head;
  for (Index row = Strip::first_row(column); row < end; row += Strip::rows, l += group_size) {
    __builtin_prefetch(l + read_ahead / sizeof(Real));
    const StripGroup group(l);
    four_at(u + row) = four_at(u + row) - group.first * a[0] - group.second * a[1] - group.third * a[2];
    four_at(v + row) = four_at(v + row) - group.first * b[0] - group.second * b[1] - group.third * b[2];
  }
}

/// From the last row up, so that the whole pass reads the factor in one direction.
template <class Real>
[[gnu::always_inline]] inline void back_strip(const Real* l, Index column, Index end, double* u, double* v) {
  const Index first = Strip::first_row(column);
  Four sums[6] = {};
  for (Index row = end - Strip::rows; row >= first; row -= Strip::rows) {
    const Real* values = l + Strip::head + Offset{row - first} * Strip::width;
    __builtin_prefetch(values - read_ahead / sizeof(Real));
    const StripGroup group(values);
    sums[0] += group.first * four_at(u + row);
    sums[1] += group.second * four_at(u + row);
    sums[2] += group.third * four_at(u + row);
    sums[3] += group.first * four_at(v + row);
    sums[4] += group.second * four_at(v + row);
    sums[5] += group.third * four_at(v + row);
  }
#pragma GCC unroll 2
  for (int side = 0; side < 2; ++side) {
    double* x = (side == 0 ? u : v) + column;
    const auto rest = [&](int k) {
      const Four& sum = sums[3 * side + k];
      return x[k] - ((sum[0] + sum[2]) + (sum[1] + sum[3]));
    };
    x[2] = rest(2) * l[5];
    x[1] = (rest(1) - l[4] * x[2]) * l[2];
    x[0] = (rest(0) - l[3] * x[2] - l[1] * x[1]) * l[0];
  }
}

/// One pass forward and back. A front's vector holds its sides one after the other.
template <class Real>
struct SidesPass {
  const Fronts& fronts;
  const Factor<Real>& factor;
  const std::vector<Offset>& vector_start;
  std::size_t first_column;
  std::size_t count;
  std::size_t sides;  // the count, made even
  double* halfway;    // L⁻¹ b, by front and then by side
  double* vectors;

  [[nodiscard]] double* vector_of(Index front) const { return vectors + vector_start[front] * sides; }

  /// Calls link(own, child's) for each number of the children's borders.
  template <class Link>
  void for_children(Index index, const Link& link) const {
    const Front& front = fronts.list[index];
    for (Index k = front.first_child; k >= 0; k = fronts.list[k].next_sibling) {
      const Front& child = fronts.list[k];
      const Index* into = fronts.rows_in_parent(child).data();
      const std::size_t height = front.height();
      const std::size_t child_height = child.height();
      for (std::size_t side = 0; side < sides; side += 2) {
        double* own = vector_of(index) + side * height;
        double* border = vector_of(k) + side * child_height + child.border_row();
        for (Index r = 0; r < child.border; ++r) {
          link(own[into[r]], border[r]);
          link(own[height + into[r]], border[child_height + r]);
        }
      }
    }
  }

  /// Calls visit(node, column, its rows of the vector, their scale, their number) for the pivots.
  template <class Visit>
  void for_pivots(Index index, const Visit& visit) const {
    const Front& front = fronts.list[index];
    for (Index position = front.nodes.begin; position < front.nodes.end; ++position) {
      double* x = vector_of(index) + fronts.row_of(front, position);
      for (std::size_t side = 0; side < count; ++side, x += front.height()) {
        visit(fronts.nodes[position], first_column + side, x, &factor.scale[fronts.first[position]],
              fronts.size_at(position));
      }
    }
  }

  void forward(Index index, const LoadUnknowns& load) const {
    const Front& front = fronts.list[index];
    const std::size_t height = front.height();
    double* x = vector_of(index);
    std::fill_n(x, height * sides, 0.0);
    for_pivots(index, [&](Index node, std::size_t column, double* own, const double* scale, int size) {
      std::array<double, 6> values{};
      load(node, column, values.data());
      std::transform(scale, scale + size, values.data(), own, std::multiplies<>());
    });
    for_children(index, [](double& own, double child) { own += child; });
    vectorised([&] {
      const Real* strip = factor.strips.data() + front.values;
      for (Index column = 0; column < front.width; column += Strip::width) {
        for (std::size_t side = 0; side < sides; side += 2) {
          forward_strip(strip, column, front.stored_height(), x + side * height, x + (side + 1) * height);
        }
        strip += front.strip_size(column);
      }
    });
    for (std::size_t side = 0; side < sides; ++side) {
      std::copy_n(x + side * height, front.width, halfway_of(front, side));
    }
  }

  void back(Index index, const StoreUnknowns& store) const {
    const Front& front = fronts.list[index];
    const std::size_t height = front.height();
    double* x = vector_of(index);
    for (std::size_t side = 0; side < sides; ++side) {
      double* own = x + side * height;
      std::fill(std::copy_n(halfway_of(front, side), front.width, own), own + front.border_row(), 0.0);
      std::fill(own + front.border_row() + front.border, own + height, 0.0);
    }
    vectorised([&] {
      const Real* strip = factor.strips.data() + front.values + front.stored_before(front.width);
      for (Index column = round_up(front.width, Strip::width); (column -= Strip::width) >= 0;) {
        strip -= front.strip_size(column);
        for (std::size_t side = 0; side < sides; side += 2) {
          back_strip(strip, column, front.stored_height(), x + side * height, x + (side + 1) * height);
        }
      }
    });
    for_children(index, [](double own, double& child) { child = own; });
    for_pivots(index, [&](Index node, std::size_t column, const double* own, const double* scale, int size) {
      std::array<double, 6> values{};
      std::transform(scale, scale + size, own, values.data(), std::multiplies<>());
      store(node, column, values.data());
    });
  }

  [[nodiscard]] double* halfway_of(const Front& front, std::size_t side) const {
    return halfway + fronts.first[front.nodes.begin] * sides + side * front.width;
  }
};

std::size_t sides_for(std::size_t columns) { return std::min(most_sides, columns + columns % 2); }

}  // namespace

Substitution::Substitution(const Fronts& fronts, const Subtrees& subtrees) : tasks_(subtrees.list) {
  for (const Index front : subtrees.trunk) {
    tasks_.push_back({front, front + 1});
  }
  place_vectors(fronts);
  if (subtrees.threads > 1) {
    link_tasks(fronts);
  }
}

/// Tasks share no memory. Within one, the vectors of a front's children follow those of its own generation,
/// so cousins take the same place in turn.
void Substitution::place_vectors(const Fronts& fronts) {
  vector_start_.resize(fronts.list.size());
  std::vector<Offset> free_from(fronts.list.size());
  for (const Range task : tasks_) {
    vector_start_[task.end - 1] = rows_;
    free_from[task.end - 1] = rows_ += fronts.list[task.end - 1].height();
    for (Index front = task.end - 1; front > task.begin; --front) {
      const Index first = fronts.list[front].first_child;
      Offset next = free_from[front];
      for (Index child = first; child >= 0; child = fronts.list[child].next_sibling) {
        vector_start_[child] = next;
        next += fronts.list[child].height();
      }
      for (Index child = first; child >= 0; child = fronts.list[child].next_sibling) {
        free_from[child] = next;
      }
      rows_ = std::max(rows_, next);
    }
  }
}

void Substitution::link_tasks(const Fronts& fronts) {
  std::vector<int> task_of(fronts.list.size());
  for (int task = 0; task < std::ssize(tasks_); ++task) {
    task_of[tasks_[task].end - 1] = task;
  }
  upward_.resize(tasks_.size());
  downward_.resize(tasks_.size());
  for (int task = 0; task < std::ssize(tasks_); ++task) {
    if (const Index parent = fronts.list[tasks_[task].end - 1].parent; parent >= 0) {
      upward_[task].push_back(task_of[parent]);
      downward_[task_of[parent]].push_back(task);
    }
  }
}

std::size_t Substitution::sheet_size(const Fronts& fronts, std::size_t columns) const {
  return sides_for(columns) * (rows_ + fronts.first.back());
}

template <class Real>
void Substitution::solve(const Fronts& fronts, const Factor<Real>& factor, std::size_t columns,
                         const LoadUnknowns& load, const StoreUnknowns& store, Buffer<double>& sheet) const {
  sheet.resize(std::max(sheet.size(), sheet_size(fronts, columns)));
  // One thread has no trunk, so its tasks are whole trees.
  const auto run = [&](const std::vector<std::vector<int>>& successors, const auto& task) {
    if (successors.empty()) {
      run_tasks(false, tasks_.size(), task);
    } else {
      parallel_in_order(successors, task);
    }
  };
  for (std::size_t first = 0; first < columns; first += most_sides) {
    const std::size_t count = std::min(most_sides, columns - first);
    const std::size_t sides = sides_for(count);
    const SidesPass<Real> pass{
        fronts, factor, vector_start_, first, count, sides, sheet.data() + rows_ * sides, sheet.data()};
    run(upward_, [&](std::size_t task) {
      for (Index front = tasks_[task].begin; front < tasks_[task].end; ++front) {
        pass.forward(front, load);
      }
    });
    run(downward_, [&](std::size_t task) {
      for (Index front = tasks_[task].end - 1; front >= tasks_[task].begin; --front) {
        pass.back(front, store);
      }
    });
  }
}

template void Substitution::solve(const Fronts&, const Factor<float>&, std::size_t, const LoadUnknowns&,
                                  const StoreUnknowns&, Buffer<double>&) const;
template void Substitution::solve(const Fronts&, const Factor<double>&, std::size_t, const LoadUnknowns&,
                                  const StoreUnknowns&, Buffer<double>&) const;

}  // namespace trussengine
