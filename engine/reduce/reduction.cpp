#include "engine/reduce/reduction.hpp"

#include "engine/assembly/forces.hpp"
#include "engine/reduce/series.hpp"
#include "engine/reduce/statics.hpp"
#include "engine/runtime/random.hpp"

namespace trussengine {
namespace {

Vec6 value_at(const Vector& values, std::size_t node) { return node_values(values.data(), 6, node); }

void store_at(Vector& values, std::size_t node, const Vec6& value) {
  std::copy(value.begin(), value.end(), &values[6 * node]);
}

/// Appends make(k), where it gives a value, for each k below `count` in order.
template <class T, class Make>
void append_some(Buffer<T>& list, std::size_t count, const Make& make) {
  std::vector<std::vector<T>> blocks((count + default_block - 1) / default_block);
  parallel_blocks(count, default_block, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      if (const std::optional<T> value = make(k)) {
        blocks[begin / default_block].push_back(*value);
      }
    }
  });
  const Buffer<Offset> start = offsets_of(blocks.size(), [&](std::size_t k) { return blocks[k].size(); });
  const std::size_t first = list.size();
  list.resize(first + start.back());
  parallel_tasks(blocks.size(), [&](std::size_t k) {
    std::copy(blocks[k].begin(), blocks[k].end(), list.data() + first + start[k]);
  });
}

/// With its nodes as rows of the reduced structure; none if either has gone, or if it is a loop, which
/// resists no motion of its one joint.
template <class Element>
std::optional<Element> renumbered(Element element, const Buffer<Index>& row_of) {
  element.nodes = {row_of[element.nodes[0]], row_of[element.nodes[1]]};
  const auto [i, j] = element.nodes;
  return i >= 0 && j >= 0 && i != j ? std::optional(element) : std::nullopt;
}

/// Steps jump about among the beams and nodes, and waiting for those would take half of the time.
/// This asks for as many steps as the chain has, a little further on.
[[gnu::always_inline]] inline void fetch_ahead(const Structure& structure, const Branches& branches,
                                               const Chain& chain, const Vector& values) {
  constexpr std::size_t lead = 8;
  for (std::size_t k = chain.bounds[0] + lead; k < std::min(chain.bounds[2] + lead, branches.steps.size());
       ++k) {
    const Beam& beam = structure.beams.elements[branches.steps[k].beam];
    const double* value = &values[6 * static_cast<std::size_t>(branches.steps[k].node)];
    __builtin_prefetch(&beam);
    __builtin_prefetch(&beam.xz);
    __builtin_prefetch(value);
    __builtin_prefetch(value + 5);
  }
}

/// Leaves at each node of the tree the load that its beam carries, and adds all to the root.
void condense_tree(const Structure& structure, std::span<const BranchStep> steps, Vector& values) {
  for (std::size_t k = steps.size(); k-- > 0;) {
    const Cantilever beam(structure, steps[k]);
    store_at(
        values, beam.root(),
        sum_of(value_at(values, beam.root()), moved_load(value_at(values, steps[k].node), beam.reach())));
  }
}

/// Replaces those loads by motions. `tip_load` acts on the last node too, and is taken about the first root;
/// only an arm has one.
void expand_steps(const Structure& structure, std::span<const BranchStep> steps, Vec6 tip_load,
                  Vector& values) {
  for (const BranchStep& step : steps) {
    const Cantilever beam(structure, step);
    tip_load = moved_load(tip_load, -1 * beam.reach());
    store_at(values, step.node,
             sum_of(moved_motion(value_at(values, beam.root()), beam.reach()),
                    beam.deflection(sum_of(value_at(values, step.node), tip_load))));
  }
}

/// Adds to an arm's motions those of a further load on its tip, which is taken about its joint.
void bend_arm(const Structure& structure, std::span<const BranchStep> steps, Vec6 tip_load, Vector& values) {
  Vec6 motion{};
  for (const BranchStep& step : steps) {
    const Cantilever beam(structure, step);
    tip_load = moved_load(tip_load, -1 * beam.reach());
    motion = sum_of(moved_motion(motion, beam.reach()), beam.deflection(tip_load));
    store_at(values, step.node, sum_of(value_at(values, step.node), motion));
  }
}

/// An arm under its own loads alone, with its joint held.
struct LoadedArm {
  Vec6 load{};    // on the joint
  Vec6 motion{};  // of the joint, that would carry the tip as far as the loads do
};

/// Leaves at each node of the arm the load that its beam carries.
LoadedArm condense_arm(const Structure& structure, std::span<const BranchStep> steps, Vector& values) {
  LoadedArm arm;
  for (std::size_t k = steps.size(); k-- > 0;) {
    const Cantilever beam(structure, steps[k]);
    const Vec6 load = sum_of(arm.load, value_at(values, steps[k].node));
    store_at(values, steps[k].node, load);
    arm = {moved_load(load, beam.reach()),
           moved_motion(sum_of(arm.motion, beam.deflection(load)), -1 * beam.reach())};
  }
  return arm;
}

/// What the closer exerts on each arm, about its joint, when the chain's element is so deformed.
std::array<Vec6, 2> closing_loads(const General& element, const Natural<double>& deformation) {
  std::array<Vec6, 2> loads{};
  add_end_forces(element, natural_force(element, as_natural(opposite_of(as_array(deformation)))),
                 loads[0].data(), loads[1].data());
  return loads;
}

constexpr std::size_t bytes_of_a_chain = sizeof(Chain) + sizeof(General) + 2 * (sizeof(Vec6) + sizeof(Index));

}  // namespace

Reduction::Reduction(const Structure& full, Branches branches) : full_(full), branches_(std::move(branches)) {
  make_elements();
  find_kept_nodes();
  reduced_ = build_structure(remaining_parts());
  const Buffer<Index> row_of = places_of(kept_, full.nodes());
  ends_at_ = group_pairs(reduced_.nodes(), [&](const auto& emit) {
    Index end = 0;
    for (const Chain& chain : branches_.chains) {
      for (const Index joint : chain.joints) {
        emit(reduced_.place[row_of[joint]], end++);
      }
    }
  });
  end_loads_.resize(2 * elements_.size());
}

/// A chain that has no sound element is left as it is.
void Reduction::make_elements() {
  Buffer<Chain>& chains = branches_.chains;
  elements_.resize(chains.size());
  vectorised_for(chains.size(), [&](std::size_t k) {
    if (const std::optional<General> element = chain_element(full_, branches_, chains[k])) {
      elements_[k] = *element;
    } else {
      chains[k].closer = -1;
    }
  });
  std::size_t count = 0;
  for (std::size_t k = 0; k < chains.size(); ++k) {
    if (chains[k].closer >= 0 && count++ != k) {
      chains[count - 1] = chains[k];
      elements_[count - 1] = elements_[k];
    }
  }
  chains.resize(count);
  elements_.resize(count);
}

void Reduction::find_kept_nodes() {
  Buffer<std::uint8_t> gone = filled<std::uint8_t>(full_.nodes(), 0);
  parallel_for(branches_.trees.back(), [&](std::size_t k) { gone[branches_.steps[k].node] = 1; });
  parallel_for(branches_.chains.size(), [&](std::size_t k) {
    for (Index step = branches_.chains[k].bounds[0]; step < branches_.chains[k].bounds[2]; ++step) {
      gone[branches_.steps[step].node] = 1;
    }
  });
  append_some(kept_, gone.size(), [&](std::size_t node) {
    return gone[node] == 0 ? std::optional(static_cast<Index>(node)) : std::nullopt;
  });
}

StructureParts Reduction::remaining_parts() const {
  const Buffer<Index> row_of = places_of(kept_, full_.nodes());
  StructureParts parts;
  parts.typical_length = full_.typical_length;
  parts.diagonal = full_.diagonal;
  parts.coordinates.resize(kept_.size());
  parts.dofs = {full_.stride(), full_.dofs.possible, Buffer<NodeDofs>(kept_.size()), full_.dofs.axes};
  parallel_for(kept_.size(), [&](std::size_t row) {
    parts.coordinates[row] = full_.coordinates[kept_[row]];
    parts.dofs.nodes[row] = full_.dofs.nodes[kept_[row]];
  });
  const auto add_remaining = [&](auto& list, const auto& elements) {
    append_some(list, elements.size(), [&](std::size_t k) { return renumbered(elements[k], row_of); });
  };
  add_remaining(parts.bars, full_.bars.elements);
  add_remaining(parts.beams, full_.beams.elements);
  add_remaining(parts.generals, full_.generals.elements);
  add_chain_elements(row_of, parts);
  parts.springs = full_.springs;
  for (Spring& spring : parts.springs) {
    spring.node = row_of[spring.node];
  }
  return parts;
}

void Reduction::add_chain_elements(const Buffer<Index>& row_of, StructureParts& parts) const {
  Buffer<std::uint8_t> plain(elements_.size());
  append_some(parts.beams, elements_.size(), [&](std::size_t k) {
    const std::optional<Beam> beam =
        as_plain_beam(elements_[k], full_.beams.elements[branches_.chains[k].closer]);
    plain[k] = beam ? 1 : 0;
    return beam ? renumbered(*beam, row_of) : std::nullopt;
  });
  append_some(parts.generals, elements_.size(),
              [&](std::size_t k) { return plain[k] == 0 ? renumbered(elements_[k], row_of) : std::nullopt; });
}

std::size_t Reduction::least_bytes(const Structure& full, const Branches& branches) {
  // The elements that stay are held twice while the reduced structure is built.
  const std::size_t beams = full.beams.elements.size() - branches.steps.size();
  return branches.steps.size() * sizeof(BranchStep) + branches.chains.size() * bytes_of_a_chain +
         2 * (beams * sizeof(Beam) + full.bars.elements.size() * sizeof(Bar));
}

std::size_t Reduction::bytes(std::size_t systems) const {
  const std::size_t system =
      reduced_.vector_size() * sizeof(double) + elements_.size() * sizeof(Natural<double>);
  return reduced_.bytes() + reduced_.nodes() * (sizeof(Index) + sizeof(Offset)) +
         branches_.steps.size() * sizeof(BranchStep) + branches_.trees.size() * sizeof(Index) +
         elements_.size() * bytes_of_a_chain + systems * system;
}

void Reduction::condense_chain(std::size_t k, Vector& values, Natural<double>& gap) {
  const Chain& chain = branches_.chains[k];
  fetch_ahead(full_, branches_, chain, values);
  std::array<LoadedArm, 2> arms;
  for (std::size_t side = 0; side < 2; ++side) {
    arms[side] = condense_arm(full_, branches_.arm(chain, side), values);
  }
  gap = deformation(elements_[k], arms[0].motion.data(), arms[1].motion.data());
  const std::array<Vec6, 2> closing = closing_loads(elements_[k], gap);
  for (std::size_t side = 0; side < 2; ++side) {
    end_loads_[2 * k + side] = sum_of(arms[side].load, closing[side]);
  }
}

void Reduction::condense(Vector& values, Gaps& gaps, Vector& reduced_loads) {
  vectorised_for(branches_.tree_count(),
                 [&](std::size_t k) { condense_tree(full_, branches_.tree(k), values); });
  gaps.resize(elements_.size());
  vectorised_for(gaps.size(), [&](std::size_t k) { condense_chain(k, values, gaps[k]); });
  reduced_loads.resize(reduced_.vector_size());
  parallel_for(reduced_.nodes(), [&](std::size_t node) {
    Vec6 load = value_at(values, kept_[reduced_.model_node[node]]);
    for (const Index end : ends_at_[node]) {
      load = sum_of(load, end_loads_[end]);
    }
    store_at(reduced_loads, node, load);
  });
  keep_free(reduced_, reduced_loads.data());
}

void Reduction::expand_chain(std::size_t k, const Natural<double>& gap, Vector& values) const {
  const Chain& chain = branches_.chains[k];
  fetch_ahead(full_, branches_, chain, values);
  const Natural<double> by_joints = deformation(elements_[k], value_at(values, chain.joints[0]).data(),
                                                value_at(values, chain.joints[1]).data());
  const std::array<Vec6, 2> closing =
      closing_loads(elements_[k], as_natural(sum_of(as_array(by_joints), as_array(gap))));
  for (std::size_t side = 0; side < 2; ++side) {
    expand_steps(full_, branches_.arm(chain, side), closing[side], values);
  }
  constexpr double long_chain = 16;
  if (elements_[k].length > long_chain * full_.beams.elements[chain.closer].length) {
    close_chain(k, closing[1], values);
  }
}

/// Rounding leaves the arms' tips a little further apart than the closer's force would have them. In a chain
/// of n beams the closer is n³ times as stiff as the whole, so that misfit is spread along the chain.
void Reduction::close_chain(std::size_t k, const Vec6& on_second_arm, Vector& values) const {
  const Chain& chain = branches_.chains[k];
  const std::span<const BranchStep> second = branches_.arm(chain, 1);
  const Index tip = second.empty() ? chain.joints[1] : second.back().node;
  const Vec3 to_joint = full_.coordinates[chain.joints[1]] - full_.coordinates[tip];
  const Cantilever closer(full_, {tip, chain.closer});
  const Vec6 due = sum_of(moved_motion(value_at(values, closer.root()), closer.reach()),
                          closer.deflection(moved_load(opposite_of(on_second_arm), to_joint)));
  const Vec6 held{};
  const Vec6 misfit = moved_motion(sum_of(value_at(values, tip), opposite_of(due)), to_joint);
  const std::array<Vec6, 2> closing =
      closing_loads(elements_[k], deformation(elements_[k], held.data(), misfit.data()));
  for (std::size_t side = 0; side < 2; ++side) {
    bend_arm(full_, branches_.arm(chain, side), closing[side], values);
  }
}

void Reduction::expand(const Vector& reduced_motion, const Gaps& gaps, Vector& values) const {
  parallel_for(reduced_.nodes(), [&](std::size_t node) {
    store_at(values, kept_[reduced_.model_node[node]], value_at(reduced_motion, node));
  });
  vectorised_for(gaps.size(), [&](std::size_t k) { expand_chain(k, gaps[k], values); });
  vectorised_for(branches_.tree_count(),
                 [&](std::size_t k) { expand_steps(full_, branches_.tree(k), {}, values); });
  keep_free(full_, values.data());
}

double Reduction::magnification() const {
  const Gaps none = filled(elements_.size(), Natural<double>{});
  Vector error(reduced_.vector_size());
  Vector values;
  double most = 1;
  // Every DOF is off by nearly the whole norm, with a random sign.
  for (std::uint64_t draw = 0; draw < 2; ++draw) {
    parallel_for(error.size(), [&](std::size_t k) {
      const double random = hashed_real(2 * k + draw);
      error[k] = (std::copysign(0.75, random) + 0.25 * random) / (k % 6 < 3 ? 1 : full_.typical_length);
    });
    keep_free(reduced_, error.data());
    values = filled(full_.vector_size(), 0.0, std::move(values));
    expand(error, none, values);
    most = std::max(most, motion_norm(full_, values));
  }
  return most;
}

}  // namespace trussengine
