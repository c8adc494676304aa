#include "engine/solver/multigrid/patch_layout.hpp"

#include "engine/solver/multigrid/couplings.hpp"
#include "engine/sparse/small_factor.hpp"

namespace trussengine::multigrid {
namespace {

struct Patch {
  std::vector<Index> nodes;
  std::vector<Index> rim;
  Graph later;
  Graph rim_ties;
};

/// Makes one patch after another.
class PatchMaker {
 public:
  PatchMaker(const Graph& graph, std::span<const float> coupling, std::span<const std::uint8_t> active)
      : graph_(graph),
        coupling_(coupling),
        active_(active),
        place_(graph.size(), outside),
        pull_(graph.size()) {}

  Patch make(std::span<const Index> core, std::size_t size) {
    Patch patch;
    grow(core, size, patch);
    order(patch);
    tie_rim(patch);
    for (const Index node : patch.nodes) {
      place_[node] = outside;
    }
    return patch;
  }

 private:
  static constexpr Index outside = -1;

  /// The nodes that those from position `first` on are tied to outside the patch, the most strongly tied
  /// first.
  std::vector<Index> next_layer(const Patch& patch, std::size_t first) {
    std::vector<Index> layer;
    for (const Index node : std::span(patch.nodes).subspan(first)) {
      for (Offset k = graph_.start[node]; k < graph_.start[node + 1]; ++k) {
        const Index other = graph_.target[k];
        if (place_[other] == outside && coupling_[k] > 0 && !is_hub(graph_, other)) {
          if (pull_[other] == 0) {
            layer.push_back(other);
          }
          pull_[other] += coupling_[k];
        }
      }
    }
    std::sort(layer.begin(), layer.end(), [&](Index a, Index b) {
      return std::pair{pull_[a], b} > std::pair{pull_[b], a};
    });
    for (const Index node : layer) {
      pull_[node] = 0;
    }
    return layer;
  }

  /// The first layer is taken whole, since a single tie that no patch holds can double the iterations.
  /// Only a core with a hub would grow too large for that.
  void grow(std::span<const Index> core, std::size_t size, Patch& patch) {
    const auto admit = [&](Index node) {
      place_[node] = static_cast<Index>(patch.nodes.size());
      patch.nodes.push_back(node);
    };
    std::for_each(core.begin(), core.end(), admit);
    for (std::size_t first = 0, most = 4 * size + 64; first < patch.nodes.size() && patch.nodes.size() < most;
         most = size) {
      const std::vector<Index> layer = next_layer(patch, std::exchange(first, patch.nodes.size()));
      std::for_each_n(layer.begin(), std::min(layer.size(), most - patch.nodes.size()), admit);
    }
  }

  void order(Patch& patch) {
    Graph inside;
    for (const Index node : patch.nodes) {
      for (const Index other : graph_[node]) {
        if (place_[other] >= 0) {
          inside.target.push_back(place_[other]);
        }
      }
      std::sort(inside.target.begin() + inside.start.back(), inside.target.end());
      inside.start.push_back(std::ssize(inside.target));
    }
    SmallFactor factor = small_factor(inside);
    const std::vector<Index> grown = patch.nodes;
    for (Index position = 0; position < std::ssize(grown); ++position) {
      place_[patch.nodes[position] = grown[factor.order[position]]] = position;
    }
    patch.later = std::move(factor.later);
  }

  void tie_rim(Patch& patch) const {
    std::vector<std::pair<Index, Index>> ties;
    for (const Index node : patch.nodes) {
      for (const Index other : graph_[node]) {
        if (place_[other] == outside && active_[other] != 0) {
          ties.emplace_back(other, place_[node]);
        }
      }
    }
    std::sort(ties.begin(), ties.end());
    for (const auto& [node, position] : ties) {
      if (patch.rim.empty() || patch.rim.back() != node) {
        patch.rim.push_back(node);
        patch.rim_ties.start.push_back(patch.rim_ties.start.back());
      }
      patch.rim_ties.target.push_back(position);
      ++patch.rim_ties.start.back();
    }
  }

  const Graph& graph_;
  std::span<const float> coupling_;
  std::span<const std::uint8_t> active_;
  std::vector<Index> place_;  // by node: its position, or `outside`
  std::vector<float> pull_;   // by node; 0 but while a layer is found
};

void gather_untied(std::span<const std::uint8_t> active, Aggregates& cores) {
  constexpr std::size_t together = 256;
  std::size_t untied = 0;
  for (std::size_t node = 0; node < active.size(); ++node) {
    if (active[node] != 0 && cores.of_node[node] < 0) {
      cores.of_node[node] = static_cast<Index>(cores.count + untied++ / together);
    }
  }
  cores.count += (untied + together - 1) / together;
}

Graph listed(const std::vector<Patch>& patches, std::vector<Index> Patch::*list) {
  Graph rows{offsets_of(patches.size(), [&](std::size_t k) { return (patches[k].*list).size(); }), {}};
  rows.target.resize(rows.start.back());
  parallel_tasks(patches.size(), [&](std::size_t k) {
    std::copy((patches[k].*list).begin(), (patches[k].*list).end(), rows.target.data() + rows.start[k]);
  });
  return rows;
}

/// Of patches that touch a common node, one waits for the other.
void order_patches(std::size_t nodes, PatchLayout& layout) {
  const auto for_touched = [&](std::size_t patch, const auto& visit) {
    std::for_each(layout.nodes[patch].begin(), layout.nodes[patch].end(), visit);
    std::for_each(layout.rim[patch].begin(), layout.rim[patch].end(), visit);
  };
  const std::size_t patches = layout.nodes.size();
  const Graph touchers = group_pairs(nodes, [&](const auto& emit) {
    for (std::size_t patch = 0; patch < patches; ++patch) {
      for_touched(patch, [&](Index node) { emit(node, static_cast<Index>(patch)); });
    }
  });
  // All the patches about a hub must run in turn, and listing each pair of them would take too long.
  constexpr double crowd = 1000;
  if (parallel_max(nodes, [&](std::size_t node) { return static_cast<double>(touchers[node].size()); }) >
      crowd) {
    layout.forward.resize(patches);
    layout.backward.resize(patches);
    for (int patch = 1; patch < static_cast<int>(patches); ++patch) {
      layout.forward[patch - 1] = {patch};
      layout.backward[patch] = {patch - 1};
    }
    return;
  }
  const Graph rivals = collect_distinct(patches, patches, [&](std::size_t patch, const auto& offer) {
    for_touched(patch, [&](Index node) {
      for (const Index other : touchers[node]) {
        if (other < static_cast<Index>(patch)) {
          offer(other);
        }
      }
    });
  });
  order_by_colour(rivals, layout.forward, layout.backward);
}

}  // namespace

PatchLayout lay_out_patches(const Graph& graph, std::span<const float> coupling,
                            std::span<const std::uint8_t> active, Aggregates cores, double overlap) {
  gather_untied(active, cores);
  const Graph members = members_of(cores.of_node, cores.count);
  std::vector<Patch> patches(cores.count);
  parallel_blocks(patches.size(), 1 + patches.size() / 32, [&](std::size_t begin, std::size_t end) {
    PatchMaker maker(graph, coupling, active);
    for (std::size_t k = begin; k < end; ++k) {
      patches[k] = maker.make(members[k], static_cast<std::size_t>(overlap * std::ssize(members[k])));
    }
  });
  PatchLayout layout;
  layout.nodes = listed(patches, &Patch::nodes);
  layout.rim = listed(patches, &Patch::rim);
  layout.later = stacked(patches.size(), [&](std::size_t k) -> const Graph& { return patches[k].later; });
  layout.rim_ties =
      stacked(patches.size(), [&](std::size_t k) -> const Graph& { return patches[k].rim_ties; });
  order_patches(graph.size(), layout);
  return layout;
}

}  // namespace trussengine::multigrid
