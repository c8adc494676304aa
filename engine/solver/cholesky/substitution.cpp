#include "engine/solver/cholesky/substitution.hpp"

#include "engine/solver/cholesky/strips.hpp"

namespace trussengine {
namespace {

constexpr std::size_t most_sides = 8;  // in one pass over the factor

/// One pass forward and back, for `count` columns of the right-hand sides.
template <int Sides, class Real>
struct SidesPass {
  using Layout = SidesLayout<Sides>;

  const Fronts& fronts;
  const Factor<Real>& factor;
  const std::vector<Offset>& vector_start;
  std::size_t first_column;
  std::size_t count;
  double* halfway;  // L⁻¹ b, by unknown and then by side
  double* vectors;

  /// A front's vector.
  struct Rows {
    double* values;
    Index height;

    double& operator()(Index row, std::size_t side) const {
      return values[row * Layout::row_step + side * Layout::side_step(height)];
    }

    void clear(Index begin, Index end) const {
      for (std::size_t side = 0; side < Sides; side += Layout::row_step) {
        std::fill(&(*this)(begin, side), &(*this)(begin, side) + (end - begin) * Layout::row_step, 0.0);
      }
    }
  };

  [[nodiscard]] Rows rows_of(Index front) const {
    return {vectors + vector_start[front] * Sides, fronts.list[front].height()};
  }

  /// Calls link(own, child's) for each number of the children's borders.
  template <class Link>
  void for_children(Index index, const Link& link) const {
    const Rows own = rows_of(index);
    for (Index k = fronts.list[index].first_child; k >= 0; k = fronts.list[k].next_sibling) {
      const Rows child = rows_of(k);
      Index row = fronts.list[k].border_row();
      for (const Index into : fronts.rows_in_parent(fronts.list[k])) {
        double* __restrict ours = &own(into, 0);
        double* __restrict theirs = &child(row++, 0);
#pragma GCC unroll 8
        for (std::size_t side = 0; side < Sides; ++side) {
          link(ours[side * Layout::side_step(own.height)], theirs[side * Layout::side_step(child.height)]);
        }
      }
    }
  }

  /// Calls link(own, halfway) for each number of the pivots.
  template <class Link>
  void for_halfway(Index index, const Link& link) const {
    const Front& front = fronts.list[index];
    const Rows own = rows_of(index);
    double* kept = halfway + fronts.first[front.nodes.begin] * Sides;
    for (Index row = 0; row < front.width; ++row) {
      for (std::size_t side = 0; side < Sides; ++side) {
        link(own(row, side), *kept++);
      }
    }
  }

  /// Calls visit(node, column, its first number in the vector, its scale, its size) for the pivots.
  template <class Visit>
  void for_pivots(Index index, const Visit& visit) const {
    const Front& front = fronts.list[index];
    const Rows own = rows_of(index);
    for (Index position = front.nodes.begin; position < front.nodes.end; ++position) {
      for (std::size_t side = 0; side < count; ++side) {
        visit(fronts.nodes[position], first_column + side, &own(fronts.row_of(front, position), side),
              &factor.scale[fronts.first[position]], fronts.size_at(position));
      }
    }
  }

  void forward(Index index, const LoadUnknowns& load) const {
    const Front& front = fronts.list[index];
    rows_of(index).clear(0, front.height());
    for_pivots(index, [&](Index node, std::size_t column, auto* own, const double* scale, int size) {
      std::array<double, 6> values{};
      load(node, column, values.data());
      for (int k = 0; k < 6 && k < size; ++k) {
        own[k * Layout::row_step] = scale[k] * values[k];
      }
    });
    for_children(index, [](double& own, double child) { own += child; });
    substitute_forward<Sides>(front, factor.strips.data() + front.values, rows_of(index).values);
    for_halfway(index, [](double own, double& kept) { kept = own; });
  }

  void back(Index index, const StoreUnknowns& store) const {
    const Front& front = fronts.list[index];
    for_halfway(index, [](double& own, double kept) { own = kept; });
    rows_of(index).clear(front.width, front.border_row());
    rows_of(index).clear(front.border_row() + front.border, front.height());
    substitute_back<Sides>(front, factor.strips.data() + front.values, rows_of(index).values);
    for_children(index, [](double own, double& child) { child = own; });
    for_pivots(index, [&](Index node, std::size_t column, const double* own, const double* scale, int size) {
      std::array<double, 6> values{};
      for (int k = 0; k < 6 && k < size; ++k) {
        values[k] = scale[k] * own[k * Layout::row_step];
      }
      store(node, column, values.data());
    });
  }
};

std::size_t sides_for(std::size_t columns) { return columns <= 2 ? 2 : most_sides; }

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
  const auto solve_sides = [&](auto sides, std::size_t first, std::size_t count) {
    const SidesPass<sides, Real> pass{
        fronts, factor, vector_start_, first, count, sheet.data() + rows_ * sides, sheet.data()};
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
  };
  for (std::size_t first = 0; first < columns; first += most_sides) {
    const std::size_t count = std::min(most_sides, columns - first);
    if (sides_for(count) == 2) {
      solve_sides(std::integral_constant<int, 2>(), first, count);
    } else {
      solve_sides(std::integral_constant<int, most_sides>(), first, count);
    }
  }
}

template void Substitution::solve(const Fronts&, const Factor<float>&, std::size_t, const LoadUnknowns&,
                                  const StoreUnknowns&, Buffer<double>&) const;
template void Substitution::solve(const Fronts&, const Factor<double>&, std::size_t, const LoadUnknowns&,
                                  const StoreUnknowns&, Buffer<double>&) const;

}  // namespace trussengine
