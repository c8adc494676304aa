#include "engine/reduce/branches.hpp"

namespace trussengine {
namespace {

bool unsupported(const Structure& structure, std::size_t node) {
  return structure.dofs.nodes[node].free == structure.dofs.possible;
}

/// The beams at a node. Of one or two, the exclusive or of their rows is as good as a list.
struct Meeting {
  Index count;
  Index rows;
  /// One of them has releases. Trees and loops stay on such a node: without them it might be free to turn
  /// with a stiffness that is rounding alone, of either sign.
  bool released;

  void add(Index beam, bool stiff) { *this = {count + 1, rows ^ beam, released || !stiff}; }
  void remove(Index beam) { *this = {count - 1, rows ^ beam, released}; }
  /// For a node that stays whatever becomes of its beams.
  void keep() { count += count < many ? many : 0; }

  static constexpr Index many = 1 << 30;
};

Buffer<Meeting> meetings_of(const Structure& structure) {
  Buffer<Meeting> meetings(structure.nodes());
  parallel_for(meetings.size(), [&](std::size_t node) {
    meetings[node] = {unsupported(structure, node) ? 0 : Meeting::many, 0, false};
  });
  for (const Spring& spring : structure.springs) {
    meetings[spring.node].keep();
  }
  structure.schedule.forward([&](std::size_t begin, std::size_t end) {
    structure.for_elements(begin, end, [&]<class Element>(const Element& element, Index /*member*/) {
      for (const Index node : element.nodes) {
        if constexpr (std::is_same_v<Element, Beam>) {
          meetings[node].add(static_cast<Index>(&element - structure.beams.elements.data()),
                             fully_stiff(element, structure.dofs));
        } else {
          meetings[node].keep();
        }
      }
    });
  });
  return meetings;
}

/// Takes leaves off until there are none, and returns them in that order. Their counts become 0.
std::vector<BranchStep> pluck_leaves(const Structure& structure, Buffer<Meeting>& meetings) {
  std::vector<BranchStep> leaves;
  for (Index start = 0; start < std::ssize(meetings); ++start) {
    for (Index node = start; meetings[node].count == 1;) {
      const Index row = meetings[node].rows;
      const Beam& beam = structure.beams.elements[row];
      if (meetings[other_end(beam, node)].released) {
        break;
      }
      leaves.push_back({node, row});
      meetings[node].remove(row);
      node = other_end(beam, node);
      meetings[node].remove(row);
    }
  }
  return leaves;
}

void add_trees(const Structure& structure, std::vector<BranchStep> leaves, Branches& branches) {
  if (leaves.empty()) {
    return;
  }
  std::reverse(leaves.begin(), leaves.end());
  Buffer<Index> tree_at = filled<Index>(structure.nodes(), -1);
  Index trees = 0;
  for (const BranchStep& step : leaves) {
    Index& tree = tree_at[other_end(structure.beams.elements[step.beam], step.node)];
    tree = tree < 0 ? trees++ : tree;
    tree_at[step.node] = tree;
  }
  const Graph grouped = group_pairs(trees, [&](const auto& emit) {
    for (Index k = 0; k < std::ssize(leaves); ++k) {
      emit(tree_at[leaves[k].node], k);
    }
  });
  branches.trees.assign(grouped.start.begin(), grouped.start.end());
  branches.steps.resize(leaves.size());
  parallel_for(leaves.size(), [&](std::size_t k) { branches.steps[k] = leaves[grouped.target[k]]; });
}

/// Collects the chains that start with some of the beams.
class ChainFinder {
 public:
  ChainFinder(const Structure& structure, const Buffer<Meeting>& meetings)
      : structure_(structure), meetings_(meetings) {}

  /// A path is met from both of its ends, and counts from the one with the lower row.
  void start_with(Index row) {
    const auto [i, j] = beam(row).nodes;
    const Index joint = inner(i) ? j : i;
    if (inner(i) == inner(j) || meetings_[joint].count == 0) {
      return;
    }
    path_.assign(1, {joint, -1});
    path_.push_back({other_end(beam(row), joint), row});
    while (inner(path_.back().node)) {
      const auto [node, before] = path_.back();
      const Index next = meetings_[node].rows ^ before;
      path_.push_back({other_end(beam(next), node), next});
    }
    if (row < path_.back().beam) {
      cut_path();
    }
  }

  std::vector<BranchStep> steps;
  std::vector<Chain> chains;

 private:
  [[nodiscard]] const Beam& beam(Index row) const { return structure_.beams.elements[row]; }
  [[nodiscard]] bool inner(Index node) const { return meetings_[node].count == 2; }

  /// What lies between two released beams may be a mechanism, so a node halfway between them stays.
  void cut_path() {
    std::size_t first = 0;
    std::size_t released = 0;
    for (std::size_t k = 1; k < path_.size(); ++k) {
      if (fully_stiff(beam(path_[k].beam), structure_.dofs)) {
        continue;
      }
      if (released > 0) {
        const std::size_t kept = (released + k) / 2;
        add_chain(first, released, kept);
        first = kept;
      }
      released = k;
    }
    add_chain(first, released > 0 ? released : softest(), path_.size() - 1);
  }

  /// The closer takes up the rounding of both arms, which strains a soft one least. Among equals the
  /// middle one leaves the arms shortest.
  [[nodiscard]] std::size_t softest() const {
    std::size_t best = 1;
    double most = 0;
    for (std::size_t k = 1; k < path_.size(); ++k) {
      const Beam& own = beam(path_[k].beam);
      const double share = static_cast<double>(k) / static_cast<double>(path_.size());
      const double score = (1 + share * (1 - share)) / (own.xy.bend + own.xz.bend);
      best = score > most ? k : best;
      most = std::max(most, score);
    }
    return best;
  }

  /// Between two places on the path, closed by the beam that leads to a third.
  void add_chain(std::size_t first, std::size_t closer, std::size_t last) {
    if (last - first < 2 || (path_[first].node == path_[last].node && meetings_[path_[last].node].released)) {
      return;
    }
    const auto here = [&] { return static_cast<Index>(steps.size()); };
    const Index begin = here();
    for (std::size_t k = first + 1; k < closer; ++k) {
      steps.push_back(path_[k]);
    }
    const Index middle = here();
    for (std::size_t k = last; k > closer; --k) {
      steps.push_back({path_[k - 1].node, path_[k].beam});
    }
    chains.push_back({{path_[first].node, path_[last].node}, {begin, middle, here()}, path_[closer].beam});
  }

  const Structure& structure_;
  const Buffer<Meeting>& meetings_;
  std::vector<BranchStep> path_;  // each node with the beam that leads to it
};

void add_chains(const Structure& structure, const Buffer<Meeting>& meetings, Branches& branches) {
  const std::size_t beams = structure.beams.elements.size();
  std::vector<ChainFinder> blocks((beams + default_block - 1) / default_block, {structure, meetings});
  parallel_blocks(beams, default_block, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) {
      blocks[begin / default_block].start_with(static_cast<Index>(row));
    }
  });
  const Buffer<Offset> steps =
      offsets_of(blocks.size(), [&](std::size_t k) { return blocks[k].steps.size(); });
  const Buffer<Offset> chains =
      offsets_of(blocks.size(), [&](std::size_t k) { return blocks[k].chains.size(); });
  branches.steps.resize(branches.trees.back() + steps.back());
  branches.chains.resize(chains.back());
  parallel_tasks(blocks.size(), [&](std::size_t k) {
    const auto first = static_cast<Index>(branches.trees.back() + steps[k]);
    std::copy(blocks[k].steps.begin(), blocks[k].steps.end(), branches.steps.data() + first);
    std::transform(blocks[k].chains.begin(), blocks[k].chains.end(), branches.chains.data() + chains[k],
                   [first](Chain chain) {
                     for (Index& bound : chain.bounds) {
                       bound += first;
                     }
                     return chain;
                   });
  });
}

}  // namespace

bool fully_stiff(const Beam& beam, const DofMap& dofs) {
  const auto bends = [](const BendingStiffness& k) { return k.sway > 0 && k.bend > 0 && k.mixed == 0; };
  return beam.axial > 0 && bends(beam.xy) &&
         (dofs.possible == plane_dofs || (beam.torsion > 0 && bends(beam.xz)));
}

bool worth_reducing(const Structure& structure) {
  constexpr double least_share = 0.03;  // the second structure costs about this share of a solve
  constexpr double long_chain = 100;    // nodes; a few such chains are enough to slow an iteration down
  if (structure.beams.elements.empty()) {
    return false;
  }
  const auto thin = [&](std::size_t node) {
    const std::size_t neighbours = structure.graph[node].size();
    return neighbours > 0 && neighbours <= 2 && unsupported(structure, node);
  };
  const auto deep = [&](std::size_t node) {
    return thin(node) && std::all_of(structure.graph[node].begin(), structure.graph[node].end(), thin);
  };
  return parallel_sum(structure.nodes(), thin) >= least_share * static_cast<double>(structure.nodes()) ||
         parallel_sum(structure.nodes(), deep) >= long_chain;
}

Branches find_branches(const Structure& structure) {
  Buffer<Meeting> meetings = meetings_of(structure);
  Branches branches;
  add_trees(structure, pluck_leaves(structure, meetings), branches);
  add_chains(structure, meetings, branches);
  return branches;
}

}  // namespace trussengine
