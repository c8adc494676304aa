#include "engine/solver/multigrid/slides.hpp"

#include "engine/runtime/vectorised.hpp"
#include "engine/sparse/small_factor.hpp"

namespace trussengine::multigrid {

class Slides::Builder {
 public:
  Builder(Slides& slides, const Structure& structure, double stiffness)
      : slides_(slides),
        graph_(structure.graph),
        scale_(1 / stiffness),
        found_(find_slides(structure)),
        count_(found_.slots.size()),
        position_(found_.slide.size()) {}

  void build() {
    if (count_ == 0) {
      return;
    }
    std::vector<Graph> patterns(count_);
    parallel_tasks(count_, [&](std::size_t slide) { patterns[slide] = order(slide); });
    slides_.later_ = stacked(count_, [&](std::size_t slide) -> const Graph& { return patterns[slide]; });
    patterns.clear();
    slides_.first_ = found_.slots.start;
    slides_.lower_.resize(slides_.later_.target.size());
    slides_.flexibility_.resize(found_.slots.target.size());
    slides_.values_.resize(found_.slots.target.size());
    drags_.resize(count_);
    parallel_blocks(count_, 1 + count_ / 64, [&](std::size_t begin, std::size_t end) {
      std::vector<double> drag(count_);
      for (std::size_t slide = begin; slide < end; ++slide) {
        factorise(slide, drag);
      }
    });
    factorise_together();
    slides_.slots_.resize(graph_.size());
    parallel_for(position_.size(), [&](std::size_t slot) {
      const Index slide = found_.slide[slot];
      slides_.slots_[slot / slots_per_node][slot % slots_per_node] = {
          found_.direction[slot],
          slide < 0 ? -1 : static_cast<Index>(slides_.first_[slide] + position_[slot])};
    });
  }

 private:
  /// Against the stiffness of a slot alone. It keeps a slide that is a mechanism from dividing by 0.
  static constexpr double least_stiffness = 1e-13;

  /// Calls visit(other) for the slots of the same slide at the neighbouring nodes, and at this one.
  template <class Visit>
  void for_fellows(Index slot, const Visit& visit) const {
    const auto at_node = [&](Index node) {
      for (Index other = node * slots_per_node; other < (node + 1) * slots_per_node; ++other) {
        if (found_.slide[other] == found_.slide[slot] && other != slot) {
          visit(other);
        }
      }
    };
    at_node(slot / slots_per_node);
    std::for_each(graph_[slot / slots_per_node].begin(), graph_[slot / slots_per_node].end(), at_node);
  }

  /// Calls visit(other, entry of K) for every slot of any slide that a slot is coupled to.
  template <class Visit>
  void for_row(Index slot, const Visit& visit) const {
    const Index node = slot / slots_per_node;
    const Vec3 move = scale_ * widened(found_.direction[slot]);
    const auto at_node = [&](Index far, const Vec3& force) {
      for (Index other = far * slots_per_node; other < (far + 1) * slots_per_node; ++other) {
        if (found_.slide[other] >= 0) {
          visit(other, dot(force, widened(found_.direction[other])));
        }
      }
    };
    at_node(node, found_.own[node].times(move));
    for (Offset entry = graph_.start[node]; entry < graph_.start[node + 1]; ++entry) {
      at_node(graph_.target[entry], found_.ties[entry].times(-1 * move));
    }
  }

  /// Turns all of a slide's slots the same way, from one to the next, since it may be curved.
  void align(std::span<const Index> slots, const Graph& joined) {
    std::vector<Index> queue{0};
    std::vector<bool> met(slots.size());
    met[0] = true;
    for (std::size_t k = 0; k < queue.size(); ++k) {
      const Vec3 way = widened(found_.direction[slots[queue[k]]]);
      for (const Index next : joined[queue[k]]) {
        if (!met[next]) {
          met[next] = true;
          queue.push_back(next);
          Direction& d = found_.direction[slots[next]];
          d = dot(way, widened(d)) < 0 ? Direction{-d[0], -d[1], -d[2]} : d;
        }
      }
    }
  }

  /// Puts a slide's slots in the order of elimination, and returns the pattern of its factor.
  Graph order(std::size_t slide) {
    const std::vector<Index> slots(found_.slots[slide].begin(), found_.slots[slide].end());
    for (Index k = 0; k < std::ssize(slots); ++k) {
      position_[slots[k]] = k;
    }
    Graph joined;
    for (const Index slot : slots) {
      for_fellows(slot, [&](Index other) { joined.target.push_back(position_[other]); });
      joined.start.push_back(std::ssize(joined.target));
    }
    align(slots, joined);
    SmallFactor factor = small_factor(joined);
    for (Index k = 0; k < std::ssize(slots); ++k) {
      position_[found_.slots.target[found_.slots.start[slide] + k] = slots[factor.order[k]]] = k;
    }
    return std::move(factor.later);
  }

  /// Sums the slide's row of the second solve's matrix on the way. `drag` is all zeros, before and after.
  void factorise(std::size_t slide, std::vector<double>& drag) {
    const std::span<const Index> slots = found_.slots[slide];
    const Graph& later = slides_.later_;
    const Offset first = slides_.first_[slide];
    const Offset base = later.start[first];
    std::vector<double> lower(later.start[first + std::ssize(slots)] - base);
    std::vector<double> pivots(slots.size());
    std::vector<double> sums(slots.size());
    std::vector<Index> dragged;
    double floor = 0;
    const auto begin = [&](Index column) {
      for_row(slots[column], [&](Index other, double entry) {
        const auto theirs = static_cast<std::size_t>(found_.slide[other]);
        if (theirs == slide && position_[other] >= column) {
          sums[position_[other]] += entry;
        }
        if (theirs <= slide && entry != 0) {
          if (drag[theirs] == 0) {
            dragged.push_back(found_.slide[other]);
          }
          drag[theirs] += entry;
        }
      });
      floor = least_stiffness * sums[column];
      drag[slide] += floor;
    };
    const auto update = [&](Index earlier, Offset entry) {
      const double factor = pivots[earlier] * lower[entry - base];
      for (Offset k = entry; k < later.start[first + earlier + 1]; ++k) {
        sums[later.target[k]] -= factor * lower[k - base];
      }
    };
    const auto end = [&](Index column) {
      pivots[column] = std::max(sums[column], floor);
      const double flexibility = slides_.flexibility_[first + column] = floor > 0 ? 1 / pivots[column] : 0;
      for (Offset k = later.start[first + column]; k < later.start[first + column + 1]; ++k) {
        lower[k - base] = flexibility * std::exchange(sums[later.target[k]], 0);
        slides_.lower_[k] = static_cast<float>(lower[k - base]);
      }
    };
    look_left(later, first, static_cast<Index>(slots.size()), begin, update, end);
    std::sort(dragged.begin(), dragged.end());
    dragged.erase(std::unique(dragged.begin(), dragged.end()), dragged.end());
    for (const Index other : dragged) {
      drags_[slide].emplace_back(other, std::exchange(drag[other], 0));
    }
  }

  /// A slide that is short, or held, moves well enough alone. The longest stay, as many as are cheap.
  void choose_dragged(const Graph& coupled) {
    const std::int64_t most_entries = 100'000 + 4 * std::ssize(found_.slots.target);
    slides_.dragged_.resize(count_);
    for (std::size_t shortest = 4; !slides_.together_ || slides_.together_->entries() > most_entries;
         shortest *= 2) {
      for (std::size_t slide = 0; slide < count_; ++slide) {
        slides_.dragged_[slide] = found_.slots[slide].size() >= shortest && !drags_[slide].empty() ? 1 : 0;
      }
      slides_.together_ = std::make_unique<Cholesky>(coupled, slides_.dragged_, std::span<const Vec3>(), 1);
    }
  }

  void factorise_together() {
    const Graph coupled = group_pairs(count_, [&](const auto& emit) {
      for (Index slide = 0; slide < std::ssize(drags_); ++slide) {
        for (const auto& [other, entry] : drags_[slide]) {
          if (other != slide) {
            emit(slide, other);
            emit(other, slide);
          }
        }
      }
    });
    choose_dragged(coupled);
    slides_.totals_.resize(count_);
    // Slides in more than three directions can add up to no motion at all, which makes the matrix singular.
    for (const double shift : {1e-8, 1e-5, 1e-2}) {
      const auto block = [&](Index row, Index column) {
        const auto& entries = drags_[std::max(row, column)];
        const auto at =
            std::lower_bound(entries.begin(), entries.end(), std::pair{std::min(row, column), -HUGE_VAL});
        return std::array<double, 36>{at->second * (row == column ? 1 + shift : 1)};
      };
      if (slides_.together_->factorise(block)) {
        return;
      }
    }
    slides_.together_.reset();
  }

  Slides& slides_;
  const Graph& graph_;
  double scale_;
  FoundSlides found_;
  std::size_t count_;
  Buffer<Index> position_;                                    // by slot: within its slide
  std::vector<std::vector<std::pair<Index, double>>> drags_;  // the second solve's lower triangle, by rows
};

Slides::Slides(const Structure& structure, double stiffness) { Builder(*this, structure, stiffness).build(); }

std::size_t Slides::bytes() const {
  return slots_.size() * sizeof(slots_[0]) +
         values_.size() * (sizeof(Pair) + sizeof(double) + sizeof(Offset)) +
         lower_.size() * (sizeof(float) + sizeof(Index)) +
         (together_ ? together_->factor_bytes(Storage::doubles) : 0);
}

void Slides::solve_alone(std::size_t slide) {
  const Offset first = first_[slide];
  Pair* const x = &values_[first];
  const Offset count = first_[slide + 1] - first;
  totals_[slide] = std::accumulate(x, x + count, Pair{});
  const Offset* const start = &later_.start[first];
  const Index* const row = later_.target.data();
  const float* const lower = lower_.data();
  for (Offset column = 0; column < count; ++column) {
    const Pair own = x[column];
    __builtin_prefetch(row + start[column] + 256);
    __builtin_prefetch(lower + start[column] + 256);
#pragma GCC unroll 4
    for (Offset k = start[column]; k < start[column + 1]; ++k) {
      x[row[k]] -= static_cast<double>(lower[k]) * own;
    }
  }
  // Two sums, since each addition waits for the one before.
  for (Offset column = count; column-- > 0;) {
    Pair even = flexibility_[first + column] * x[column];
    Pair odd{};
    Offset k = start[column + 1];
    for (; k > start[column] + 1; k -= 2) {
      odd -= static_cast<double>(lower[k - 1]) * x[row[k - 1]];
      even -= static_cast<double>(lower[k - 2]) * x[row[k - 2]];
    }
    if (k > start[column]) {
      odd -= static_cast<double>(lower[k - 1]) * x[row[k - 1]];
    }
    x[column] = even + odd;
  }
}

void Slides::solve() {
  const auto for_slides = [&](const auto& body) {
    parallel_blocks(totals_.size(), 1 + totals_.size() / 256, [&](std::size_t begin, std::size_t end) {
      for (std::size_t slide = begin; slide < end; ++slide) {
        body(slide);
      }
    });
  };
  for_slides([&](std::size_t slide) { vectorised([&] { solve_alone(slide); }); });
  if (!together_) {
    return;
  }
  // The first solve and the coarse level each find a part of this motion too.
  constexpr double share = 0.55;
  together_->solve(
      2, [&](Index slide, std::size_t lane, double* load) { *load = totals_[slide][lane]; },
      [&](Index slide, std::size_t lane, const double* shift) { totals_[slide][lane] = share * *shift; });
  for_slides([&](std::size_t slide) {
    for (Offset k = first_[slide]; k < first_[slide + 1] && dragged_[slide] != 0; ++k) {
      values_[k] += totals_[slide];
    }
  });
}

}  // namespace trussengine::multigrid
