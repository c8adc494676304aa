#include "engine/solver/multigrid/slide_search.hpp"

#include "engine/model/disjoint_sets.hpp"

namespace trussengine::multigrid {
namespace {

constexpr double in_line = 0.97;  // the cosine of 14 degrees

/// The directions that a node's struts run in.
class Families {
 public:
  static constexpr int most = 4;

  /// False once there are too many.
  bool add(const Vec3& axis) {
    for (int k = 0; k < std::min(count_, most); ++k) {
      if (const double along = dot(sums_[k], axis);
          along * along > in_line * in_line * dot(sums_[k], sums_[k])) {
        sums_[k] += std::copysign(1.0, along) * axis;
        return count_ <= most;
      }
    }
    if (count_ < most) {
      sums_[count_] = axis;
    }
    return ++count_ <= most;
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] Vec3 axis(int k) const { return unit(sums_[k]); }

 private:
  std::array<Vec3, most> sums_{};
  int count_ = 0;
};

void add_shift_stiffnesses(const Structure& structure, FoundSlides& found) {
  const Graph& graph = structure.graph;
  found.ties = filled(graph.target.size(), ShiftStiffness{});
  parallel_for(structure.nodes(), [&](std::size_t node) {
    structure.for_elements(node, node + 1, [&](const auto& element, Index /*member*/) {
      const auto [i, j] = element.nodes;
      ShiftStiffness& sum = found.ties[graph.find(i, j)];
      sum += shift_stiffness(element);
      found.ties[graph.find(j, i)] = sum;
    });
  });
  found.own = filled(structure.nodes(), ShiftStiffness{});
  parallel_for(structure.nodes(), [&](std::size_t node) {
    for (Offset entry = graph.start[node]; entry < graph.start[node + 1]; ++entry) {
      found.own[node] += found.ties[entry];
    }
  });
  for (const Spring& spring : structure.springs) {
    found.own[spring.node].add(spring.offset == 0 ? spring.stiffness : 0, spring.axis);
  }
}

/// The one direction in which a tie is far stiffer than in any other; zero if it has none.
Direction stiff_axis(const ShiftStiffness& tie, const Vec3& chord) {
  constexpr double least_share = 0.8;
  const Vec3 axis = unit(tie.times(chord));
  return dot(axis, tie.times(axis)) > least_share * tie.trace()
             ? Direction{static_cast<float>(axis[0]), static_cast<float>(axis[1]),
                         static_cast<float>(axis[2])}
             : Direction{};
}

/// Where a frame is trimmed its nodes lack some directions, yet must follow the slides of the rest. So they
/// take their neighbours' too, as long as that leaves few.
Families with_neighbours(const Graph& graph, std::span<const Families> own, std::size_t node) {
  Families families = own[node];
  for (const Index other : graph[node]) {
    Families more = families;
    bool few = families.count() < own[other].count() && own[other].count() <= Families::most;
    for (int k = 0; few && k < own[other].count(); ++k) {
      few = more.add(own[other].axis(k));
    }
    families = few ? more : families;
  }
  if (families.count() == 2) {
    families.add(unit(cross(families.axis(0), families.axis(1))));  // so that they slide within their plane
  }
  return families;
}

void find_slots(const Structure& structure, std::span<const Direction> axes, FoundSlides& found) {
  const Graph& graph = structure.graph;
  Buffer<Families> own(structure.nodes());
  parallel_for(own.size(), [&](std::size_t node) {
    for (Offset entry = graph.start[node]; entry < graph.start[node + 1]; ++entry) {
      if (axes[entry] != Direction{}) {
        own[node].add(widened(axes[entry]));
      }
    }
  });
  found.direction = filled(own.size() * slots_per_node, Direction{});
  parallel_for(own.size(), [&](std::size_t node) {
    const Families families = with_neighbours(graph, own, node);
    Direction* const first = &found.direction[node * slots_per_node];
    Direction* next = first;
    for (int a = 0; a < families.count() && families.count() <= Families::most; ++a) {
      for (int b = 0; b < a; ++b) {
        Vec3 move = unit(cross(families.axis(a), families.axis(b)));
        if (structure.sizes[node] < 6) {
          move = linear_part(structure.dofs.part(node, structure.dofs.nodes[node].free, join(move, {})));
        }
        const auto repeats = [&](const Direction& d) { return std::abs(dot(widened(d), move)) > in_line; };
        if (norm(move) > in_line && std::none_of(first, next, repeats)) {
          *next++ = {static_cast<float>(move[0]), static_cast<float>(move[1]), static_cast<float>(move[2])};
        }
      }
    }
  });
}

float cosine(const Direction& a, const Direction& b) {
  return std::abs(a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
}

DisjointSets tie_slots(const Graph& graph, std::span<const Direction> axes,
                       std::span<const Direction> slots) {
  constexpr float least_stretch = 0.25F;
  using Mates = std::array<std::int8_t, slots_per_node>;
  Buffer<Mates> mates = filled(graph.target.size(), Mates{-1, -1, -1, -1, -1, -1});
  const auto for_earlier = [&](std::size_t node, const auto& visit) {
    for (Offset entry = graph.start[node];
         entry < graph.start[node + 1] && static_cast<std::size_t>(graph.target[entry]) < node; ++entry) {
      for (int a = 0; a < slots_per_node; ++a) {
        visit(entry, a, static_cast<Index>(node) * slots_per_node + a, graph.target[entry] * slots_per_node);
      }
    }
  };
  parallel_for(graph.size(), [&](std::size_t node) {
    for_earlier(node, [&](Offset entry, int a, Index slot, Index far) {
      for (std::int8_t b = 0; b < slots_per_node && cosine(slots[slot], axes[entry]) > least_stretch; ++b) {
        mates[entry][a] = cosine(slots[slot], slots[far + b]) > in_line ? b : mates[entry][a];
      }
    });
  });
  DisjointSets sets(slots.size());
  for (std::size_t node = 0; node < graph.size(); ++node) {
    for_earlier(node, [&](Offset entry, int a, Index slot, Index far) {
      if (mates[entry][a] >= 0) {
        sets.unite(slot, far + mates[entry][a]);
      }
    });
  }
  return sets;
}

/// The smoother sees to the shortest sets. One that fills the volume is no line or plane, and would be dear.
void number_slides(DisjointSets sets, FoundSlides& found) {
  constexpr Index shortest = 3;
  const auto longest = 4096 + static_cast<Index>(10 * std::pow(found.own.size(), 2.0 / 3));
  Buffer<Index>& slide = found.slide = Buffer<Index>(found.direction.size());
  Buffer<Index> sizes = filled<Index>(slide.size(), 0);
  for (Index slot = 0; slot < std::ssize(slide); ++slot) {
    ++sizes[slide[slot] = sets.find(slot)];
  }
  Index count = 0;
  for (Index slot = 0; slot < std::ssize(slide); ++slot) {
    const bool kept = sizes[slot] >= shortest && sizes[slot] <= longest;
    slide[slot] = slide[slot] != slot ? slide[slide[slot]] : kept ? count++ : -1;
  }
  found.slots = members_of(slide, count);
}

}  // namespace

bool is_crossing(const Structure& structure, std::size_t node) {
  const std::span<const Index> others = structure.graph[node];
  Families families;
  const bool few = std::all_of(others.begin(), others.end(), [&](Index other) {
    return families.add(unit(structure.coordinates[other] - structure.coordinates[node]));
  });
  return few && families.count() >= 2 && std::ssize(others) >= families.count() + 2;
}

FoundSlides find_slides(const Structure& structure) {
  const Graph& graph = structure.graph;
  FoundSlides found;
  add_shift_stiffnesses(structure, found);
  Buffer<Direction> axes(graph.target.size());
  parallel_for(graph.size(), [&](std::size_t node) {
    for (Offset entry = graph.start[node]; entry < graph.start[node + 1]; ++entry) {
      axes[entry] = stiff_axis(found.ties[entry],
                               structure.coordinates[graph.target[entry]] - structure.coordinates[node]);
    }
  });
  find_slots(structure, axes, found);
  number_slides(tie_slots(graph, axes, found.direction), found);
  return found;
}

}  // namespace trussengine::multigrid
