#include "engine/solver/softening.hpp"

#include "engine/element/shift.hpp"

namespace trussengine {
namespace {

/// Directions that nothing holds get a little stiffness.
ShiftStiffness flexibility_of(ShiftStiffness matrix) {
  const double scale = 1 / matrix.trace();  // so that no units overflow the determinant
  for (double& entry : matrix.k) {
    entry *= scale;
  }
  for (std::size_t k = 0; k < 3; ++k) {
    matrix.k[packed_at(k, k)] += 1e-7;
  }
  const auto [a, b, c, d, e, f] = matrix.k;
  ShiftStiffness inverse{
      {c * f - e * e, d * e - b * f, a * f - d * d, b * e - c * d, b * d - a * e, a * c - b * b}};
  const double reciprocal = scale / (a * inverse.k[0] + b * inverse.k[1] + d * inverse.k[3]);
  for (double& entry : inverse.k) {
    entry *= reciprocal;
  }
  return inverse;
}

/// A member's leverage at a node is the share of a pull along it that it takes itself, with all other nodes
/// held: s / (s + the stiffness of the rest). Each round makes every s about that of the rest, which lowers
/// what its neighbours may keep in turn.
class Softening {
 public:
  explicit Softening(const Structure& structure)
      : structure_(structure),
        struts_(structure.elements()),
        rest_(filled(structure.nodes(), ShiftStiffness{})),
        flexibility_(structure.nodes()) {
    structure.schedule.forward([&](std::size_t begin, std::size_t end) {
      structure.for_elements(begin, end, [&](const auto& element, Index /*member*/) {
        const double axial = axial_stiffness(element);
        const double sway = sway_stiffness(element);
        const Vec3 pull = pull_of(element);
        struts_[element_index(structure, element)] = {element.nodes, pull, axial,
                                                      sway > 0 ? std::min(axial, 4 * sway) : axial};
        if (sway > 0) {
          ShiftStiffness across = shift_stiffness(element);
          across.add(-axial, pull);
          rest_[element.nodes[0]] += across;
          rest_[element.nodes[1]] += across;
        }
      });
    });
    for (const Spring& spring : structure.springs) {
      rest_[spring.node].add(spring.offset == 0 ? spring.stiffness : 0, spring.axis);
    }
  }

  void find_flexibilities() {
    parallel_for(rest_.size(), [&](std::size_t node) { flexibility_[node] = rest_[node]; });
    structure_.schedule.forward([&](std::size_t begin, std::size_t end) {
      structure_.for_elements(begin, end, [&](const auto& element, Index /*member*/) {
        const Strut& strut = struts_[element_index(structure_, element)];
        flexibility_[strut.nodes[0]].add(strut.soft, strut.pull);
        flexibility_[strut.nodes[1]].add(strut.soft, strut.pull);
      });
    });
    parallel_for(rest_.size(), [&](std::size_t node) {
      ShiftStiffness& own = flexibility_[node];
      const bool moves = (structure_.dofs.nodes[node].free & translation_dofs) != 0 && own.trace() > 0;
      own = moves ? flexibility_of(own) : ShiftStiffness{};
    });
  }

  /// Returns the share of the members whose s has changed markedly.
  double lower_stiffnesses() {
    constexpr double over_the_rest = 0.9;  // more would slow multigrid, and less the tensions
    constexpr double least_share = 1e-8;
    const double changed = parallel_sum(struts_.size(), [&](std::size_t k) {
      Strut& strut = struts_[k];
      const auto at = [&](Index node) { return dot(strut.pull, flexibility_[node].times(strut.pull)); };
      const double flexibility = (at(strut.nodes[0]) + at(strut.nodes[1])) / 2;
      const double before = strut.soft;
      const double rest = flexibility > 0 ? std::max(1 / flexibility - before, 1e-3 * before) : strut.axial;
      strut.soft = std::clamp(over_the_rest * rest, least_share * strut.axial, strut.axial);
      return std::abs(strut.soft - before) > 0.1 * before ? 1.0 : 0.0;
    });
    return changed / static_cast<double>(struts_.size());
  }

  /// A member that would lose little is not worth an unknown.
  [[nodiscard]] Buffer<double> shares() const {
    Buffer<double> shares(struts_.size());
    parallel_for(shares.size(), [&](std::size_t k) {
      shares[k] = 1.5 * struts_[k].soft < struts_[k].axial ? struts_[k].soft / struts_[k].axial : 1;
    });
    return shares;
  }

 private:
  struct Strut {
    std::array<Index, 2> nodes;
    Vec3 pull;
    double axial;
    double soft;
  };

  const Structure& structure_;
  Buffer<Strut> struts_;
  Buffer<ShiftStiffness> rest_;  // by node: what does not come from the tensions
  Buffer<ShiftStiffness> flexibility_;
};

void soften(General& element, double share) {
  const General given = element;
  for (std::size_t r = 0; r < 6 && share < 1; ++r) {
    for (std::size_t c = 0; c <= r; ++c) {
      element.stiffness[packed_at(r, c)] -=
          (1 - share) * given.entry(r, 0) * (given.entry(c, 0) / given.entry(0, 0));
    }
  }
}

template <class Element>
void soften(Element& element, double share) {
  element.axial *= share;
}

}  // namespace

Buffer<double> soft_shares(const Structure& structure) {
  constexpr int most_softenings = 16;  // further ones would eat into stiff bodies
  Softening softening(structure);
  double changing = 1;
  for (int round = 0; round < most_softenings && changing > 0.002; ++round) {
    softening.find_flexibilities();
    changing = softening.lower_stiffnesses();
  }
  return softening.shares();
}

Structure softened(Structure structure, std::span<const double> shares) {
  const auto soften_all = [&](auto& elements) {
    parallel_for(elements.size(),
                 [&](std::size_t k) { soften(elements[k], shares[element_index(structure, elements[k])]); });
  };
  soften_all(structure.bars.elements);
  soften_all(structure.beams.elements);
  soften_all(structure.generals.elements);
  return structure;
}

}  // namespace trussengine
