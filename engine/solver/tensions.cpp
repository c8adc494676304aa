#include "engine/solver/tensions.hpp"

#include <bit>

#include "engine/assembly/forces.hpp"

namespace trussengine {
namespace {

/// More would slow multigrid, and less the tensions. A beam that hinges leave without shear keeps its own.
double soft_axial(const Beam& beam) {
  constexpr double over_sway = 4;
  const double sway = std::max(beam.xy.sway, beam.xz.sway);
  return sway > 0 ? std::min(beam.axial, over_sway * sway) : beam.axial;
}

/// The geometric mean over all members.
double typical_softening(const Structure& structure) {
  const Buffer<Beam>& beams = structure.beams.elements;
  const double logs = parallel_sum(beams.size(), [&](std::size_t k) {
    return beams[k].axial > 0 ? std::log(beams[k].axial / soft_axial(beams[k])) : 0;
  });
  return std::exp(logs / static_cast<double>(structure.elements()));
}

template <class Term>
Pair sum_of_pairs(std::size_t count, const Term& term) {
  return parallel_reduce(
      count, Pair{}, [&](Pair& sum, std::size_t k) { sum += term(k); },
      [](Pair& sum, Pair part) { sum += part; });
}

}  // namespace

bool suits_mixed_form(const Structure& structure) {
  constexpr double least_softening = 20;  // a rod 15 radii long; below it the plain form is as quick
  constexpr double least_joints = 400;    // with fewer, the coarse solver does most of the work
  if (structure.beams.elements.empty()) {
    return false;
  }
  // Maxwell's count of mechanisms, with the pieces of a divided strut taken as one.
  const auto at_joints = [&](const auto& count) {
    return parallel_sum(structure.nodes(), [&](std::size_t node) -> double {
      return structure.graph[node].size() > 2 ? count(node) : 0;
    });
  };
  const double joints = at_joints([](std::size_t /*node*/) { return 1; });
  const double struts = at_joints([&](std::size_t node) { return structure.graph[node].size(); }) / 2;
  const double translations = at_joints(
      [&](std::size_t node) { return std::popcount(structure.dofs.nodes[node].free & translation_dofs); });
  return joints >= least_joints && struts < 0.9 * translations &&
         typical_softening(structure) > least_softening;
}

Structure softened(Structure structure) {
  Buffer<Beam>& beams = structure.beams.elements;
  parallel_for(beams.size(), [&](std::size_t k) { beams[k].axial = soft_axial(beams[k]); });
  return structure;
}

Tensions::Tensions(const Structure& structure)
    : structure_(structure),
      softening_(typical_softening(structure)),
      struts_(structure.beams.elements.size()) {}

std::size_t Tensions::bytes(const Structure& structure) {
  return structure.beams.elements.size() * sizeof(Strut);
}

void Tensions::restart() {
  parallel_for(struts_.size(), [&](std::size_t k) {
    const Beam& beam = structure_.beams.elements[k];
    struts_[k] = {Pair{}, Pair{}, Pair{}, soft_axial(beam), beam.axial > 0 ? 1 / beam.axial : 0};
  });
}

Pair Tensions::multiply(const Pair* p, Pair beta, Pair* q) {
  const auto law = [&]<class Element>(const Element& element, Index /*member*/, const auto& strain) {
    auto force = natural_force(element, strain);
    if constexpr (std::is_same_v<Element, Beam>) {
      Strut& strut = struts_[&element - structure_.beams.elements.data()];
      strut.direction = beta * strut.direction - strut.soft * strut.residual;
      const Pair tension = strut.soft * strain.axial + strut.direction;
      strut.product = strain.axial - strut.flexibility * tension;
      force.axial = tension + strut.soft * strut.product;
    }
    return force;
  };
  const Pair nodal = add_forces_by_law<6>(structure_, p, q, law);
  return nodal + sum_of_pairs(struts_.size(),
                              [&](std::size_t k) { return struts_[k].direction * struts_[k].product; });
}

Pair Tensions::advance(Pair alpha) {
  return -sum_of_pairs(struts_.size(), [&](std::size_t k) {
    Strut& strut = struts_[k];
    strut.residual -= alpha * strut.product;
    return strut.soft * strut.residual * strut.residual;
  });
}

}  // namespace trussengine
