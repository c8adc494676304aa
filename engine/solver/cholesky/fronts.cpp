#include "engine/solver/cholesky/fronts.hpp"

#include <utility>

namespace trussengine {
namespace {

// Times, in flops of a large front.
constexpr double stored_entry_cost = 200;  // fresh memory, and a few substitutions
constexpr double update_entry_cost = 50;   // writing it, and adding it to the parent
constexpr double front_cost = 2e4;

/// Whether to eliminate `width` unknowns in their parent's front, which is `height` high. Their columns
/// gain zeros, and their update need not be made.
bool worth_merging(double width, double border, double height) {
  const double zeros = width * (height - border);
  return zeros * (stored_entry_cost + width + height + border) <=
         update_entry_cost * border * border / 2 + front_cost;
}

/// For each position of the tree, the last position of the front that it joins.
Buffer<Index> merge_nodes(std::span<const std::uint8_t> sizes, const EliminationTree& tree) {
  const auto count = static_cast<Index>(tree.order.size());
  Buffer<Index> top(count);
  Buffer<Index> width(count);
  Buffer<Index> subtree_start(count);
  std::vector<Index> children;
  for (Index k = 0; k < count; ++k) {
    top[k] = k;
    width[k] = sizes[tree.order[k]];
    children.clear();
    Index child = k - 1;
    for (; child >= 0 && tree.parent[child] == k; child = subtree_start[child] - 1) {
      children.push_back(child);
    }
    subtree_start[k] = child + 1;
    std::sort(children.begin(), children.end(), [&](Index a, Index b) {
      return std::pair{tree.below[a], a} > std::pair{tree.below[b], b};
    });
    for (const Index next : children) {
      if (worth_merging(width[next], tree.below[next], width[k] + tree.below[k])) {
        top[next] = k;
        width[k] += width[next];
      }
    }
  }
  for (Index k = count - 1; k >= 0; --k) {
    top[k] = top[top[k]];
  }
  return top;
}

/// Makes the list, and moves each front's nodes together.
void gather_fronts(Fronts& fronts, std::span<const std::uint8_t> sizes, const EliminationTree& tree) {
  const auto count = static_cast<Index>(tree.order.size());
  const Buffer<Index> top = merge_nodes(sizes, tree);
  Buffer<Index> number(count);
  Index total = 0;
  for (Index k = 0; k < count; ++k) {
    number[k] = top[k] == k ? total++ : -1;
  }
  fronts.list.resize(total);
  for (Index k = 0; k < count; ++k) {
    Front& front = fronts.list[number[top[k]]];
    ++front.nodes.end;
    front.width += sizes[tree.order[k]];
    if (top[k] == k) {
      front.border = tree.below[k];
      front.parent = tree.parent[k] < 0 ? -1 : number[top[tree.parent[k]]];
    }
  }
  Index position = 0;
  for (Front& front : fronts.list) {
    position += std::exchange(front.nodes, {position, position}).end;
  }
  fronts.nodes.resize(count);
  for (Index k = 0; k < count; ++k) {
    fronts.nodes[fronts.list[number[top[k]]].nodes.end++] = tree.order[k];
  }
}

/// Hands each position in turn to the fronts that have it in their borders: those on the paths from its
/// earlier neighbours up to its own front. So the borders come out sorted.
class BorderWalk {
 public:
  BorderWalk(Fronts& fronts, const Graph& graph)
      : fronts_(fronts), graph_(graph), place_(places_of(fronts.nodes, graph.size())) {
    front_of_.resize(fronts.nodes.size());
    latest_.reserve(fronts.list.size());
    for (const Front& front : fronts.list) {
      std::fill(front_of_.data() + front.nodes.begin, front_of_.data() + front.nodes.end, latest_.size());
      latest_.push_back({-1, 0, 0});
    }
    fronts.coupling_start = offsets_of(fronts.nodes.size(), [&](std::size_t k) {
      const std::span<const Index> others = graph[fronts.nodes[k]];
      return std::count_if(others.begin(), others.end(),
                           [&](Index other) { return place_[other] > static_cast<Index>(k); });
    });
    fronts.couplings.resize(fronts.coupling_start.back());
  }

  void run() {
    Buffer<Offset> next = fronts_.coupling_start;
    for (Index position = 0; position < std::ssize(fronts_.nodes); ++position) {
      Latest& own = latest_[front_of_[position]];
      own.position = position;
      own.row = fronts_.row_of(fronts_.list[front_of_[position]], position);
      for (const Index other : graph_[fronts_.nodes[position]]) {
        if (const Index column = place_[other]; column >= 0 && column < position) {
          climb(front_of_[column], position);
          fronts_.couplings[next[column]++] = {position, latest_[front_of_[column]].row};
        }
      }
    }
  }

 private:
  struct Latest {
    Index position;
    Index row;
    Index filled;  // of the border
  };

  [[nodiscard]] Index row_for(Index front, Index position) const {
    const Latest& latest = latest_[front];
    return latest.position == position ? latest.row : fronts_.list[front].border_row() + latest.filled;
  }

  void climb(Index from, Index position) {
    const int size = fronts_.size_at(position);
    for (Index at = from; latest_[at].position != position; at = fronts_.list[at].parent) {
      const Front& front = fronts_.list[at];
      Index* rows = fronts_.into.data() + front.into + latest_[at].filled;
      std::iota(rows, rows + size, row_for(front.parent, position));
      latest_[at] = {position, row_for(at, position), latest_[at].filled + size};
    }
  }

  Fronts& fronts_;
  const Graph& graph_;
  Buffer<Index> place_;
  Buffer<Index> front_of_;      // by position
  std::vector<Latest> latest_;  // by front
};

}  // namespace

Offset Front::stored_before(Index column) const {
  Offset size = 0;
  for (Index c = 0; c < column; c += Strip::width) {
    size += strip_size(c);
  }
  return size;
}

double Front::flops() const {
  const double w = width;
  const double b = border;
  return w * (w * w / 3 + w * b + b * b);
}

double Front::work() const {
  const double w = width;
  const double b = border;
  return flops() + stored_entry_cost / 2 * w * (w / 2 + b) + update_entry_cost * b * b / 2 + front_cost;
}

Fronts::Fronts(const Graph& graph, std::span<const std::uint8_t> sizes, const EliminationTree& tree) {
  gather_fronts(*this, sizes, tree);
  first = offsets_of(nodes.size(), [&](std::size_t k) { return sizes[nodes[k]]; });
  Offset rows = 0;
  for (Index k = 0; k < std::ssize(list); ++k) {
    Front& front = list[k];
    front.into = std::exchange(rows, rows + front.border);
    front.values = std::exchange(entries, entries + front.stored_before(front.width));
    if (front.parent >= 0) {
      front.next_sibling = std::exchange(list[front.parent].first_child, k);
    }
  }
  into.resize(rows);
  BorderWalk(*this, graph).run();
}

std::size_t Fronts::bytes() const {
  return list.size() * sizeof(Front) + nodes.size() * (sizeof(Index) + 2 * sizeof(Offset)) +
         couplings.size() * sizeof(Coupling) + into.size() * sizeof(Index);
}

}  // namespace trussengine
