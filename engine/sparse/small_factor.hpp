// The pattern of a Cholesky factor, node by node, for graphs too small to repay fronts and dense kernels.
#pragma once

#include <utility>

#include "engine/sparse/graph.hpp"

namespace trussengine {

struct SmallFactor {
  Buffer<Index> order;  // of elimination, by minimum degree
  Graph later;          // by position: the later positions that its column reaches, sorted
};

/// The graph is symmetric, without self-edges.
SmallFactor small_factor(const Graph& graph);

/// Leads a left-looking factorisation. For each column it calls begin(column); then update(earlier, entry)
/// for every earlier column that reaches it, with the place in `later.target` where it does; then
/// end(column). Columns count from `first` among the rows of `later`, and its targets from 0.
template <class Begin, class Update, class End>
void look_left(const Graph& later, std::size_t first, Index columns, const Begin& begin, const Update& update,
               const End& end) {
  // Each finished column waits in the list of the next column that it reaches.
  std::vector<Index> waiting(columns, -1);
  std::vector<Index> behind(columns);
  std::vector<Offset> reached(columns);
  const auto wait = [&](Index column, Offset entry) {
    if (entry < later.start[first + column + 1]) {
      reached[column] = entry;
      behind[column] = std::exchange(waiting[later.target[entry]], column);
    }
  };
  for (Index column = 0; column < columns; ++column) {
    begin(column);
    for (Index next = waiting[column]; next >= 0;) {
      const Index earlier = std::exchange(next, behind[next]);
      update(earlier, reached[earlier]);
      wait(earlier, reached[earlier] + 1);
    }
    end(column);
    wait(column, later.start[first + column]);
  }
}

/// The rows of several graphs, one graph after another. part(k) gives each.
template <class Part>
Graph stacked(std::size_t parts, const Part& part) {
  const Buffer<Offset> rows = offsets_of(parts, [&](std::size_t k) { return part(k).size(); });
  const Buffer<Offset> entries = offsets_of(parts, [&](std::size_t k) { return part(k).target.size(); });
  Graph all{Buffer<Offset>(rows.back() + 1), Buffer<Index>(entries.back())};
  all.start.back() = entries.back();
  parallel_tasks(parts, [&](std::size_t k) {
    const Graph& own = part(k);
    std::transform(own.start.begin(), own.start.end() - 1, all.start.data() + rows[k],
                   [&](Offset start) { return entries[k] + start; });
    std::copy(own.target.begin(), own.target.end(), all.target.data() + entries[k]);
  });
  return all;
}

}  // namespace trussengine
