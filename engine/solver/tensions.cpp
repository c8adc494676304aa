#include "engine/solver/tensions.hpp"

#include "engine/assembly/forces.hpp"
#include "engine/solver/softening.hpp"

namespace trussengine {
namespace {

template <class Term>
Pair sum_of_pairs(std::size_t count, const Term& term) {
  return parallel_reduce(
      count, Pair{}, [&](Pair& sum, std::size_t k) { sum += term(k); },
      [](Pair& sum, Pair part) { sum += part; });
}

}  // namespace

Tensions::Tensions(const Structure& structure, std::span<const double> shares)
    : structure_(structure), strut_of_(shares.size()) {
  Index count = 0;
  for (std::size_t k = 0; k < shares.size(); ++k) {
    strut_of_[k] = shares[k] < 1 ? count++ : -1;
  }
  struts_.resize(count);
  parallel_blocks(structure.nodes(), default_block, [&](std::size_t begin, std::size_t end) {
    structure.for_elements(begin, end, [&](const auto& element, Index /*member*/) {
      if (const std::size_t k = element_index(structure, element); strut_of_[k] >= 0) {
        const double axial = axial_stiffness(element);
        struts_[strut_of_[k]] = {Pair{}, Pair{}, Pair{}, shares[k] * axial, 1 / axial};
      }
    });
  });
  const double squares =
      parallel_sum(shares.size(), [&](std::size_t k) { return 1 / (shares[k] * shares[k]); });
  softening_ = std::sqrt((squares + 1) / static_cast<double>(shares.size() + 1));
}

std::size_t Tensions::bytes(const Structure& structure) {
  return structure.elements() * (sizeof(Strut) + sizeof(Index));
}

void Tensions::restart() {
  parallel_for(struts_.size(), [&](std::size_t k) {
    struts_[k].residual = struts_[k].direction = struts_[k].product = Pair{};
  });
}

Pair Tensions::multiply(const Pair* p, Pair beta, Pair* q) {
  const auto law = [&]<class Element>(const Element& element, Index /*member*/, auto strain) {
    auto force = natural_force(element, strain);
    const Index row = strut_of_[element_index(structure_, element)];
    if (row < 0) {
      return force;
    }
    Strut& strut = struts_[row];
    // A general element's other deformations may pull too, and its tension then moves its other forces.
    constexpr bool coupled = std::is_same_v<Element, General>;
    const Pair elongation = coupled ? strut.flexibility * axial_part(force) : axial_part(strain);
    strut.direction = beta * strut.direction - strut.soft * strut.residual;
    const Pair tension = strut.soft * elongation + strut.direction;
    strut.product = elongation - strut.flexibility * tension;
    const Pair pull = tension + strut.soft * strut.product;
    if constexpr (coupled) {
      strain.axial += strut.flexibility * pull - elongation;
      force = natural_force(element, strain);
    }
    axial_part(force) = pull;
    return force;
  };
  const Pair nodal = with_stride(
      structure_.stride(), [&](auto stride) { return add_forces_by_law<stride>(structure_, p, q, law); });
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
