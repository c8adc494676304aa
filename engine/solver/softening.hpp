// K_soft: the structure with each member's axial stiffness k lowered to an s that does not dwarf its
// surroundings. That takes in a slender strut, which is far stiffer along itself than its neighbours are
// across themselves, and a heavy bar among light ones.
#pragma once

#include "engine/assembly/structure.hpp"

namespace trussengine {

/// Counts through the bars, the beams and the general elements, as they are stored.
template <class Element>
std::size_t element_index(const Structure& structure, const Element& stored) {
  const std::size_t bars = structure.bars.elements.size();
  if constexpr (std::is_same_v<Element, Bar>) {
    return &stored - structure.bars.elements.data();
  } else if constexpr (std::is_same_v<Element, Beam>) {
    return bars + (&stored - structure.beams.elements.data());
  } else {
    return bars + structure.beams.elements.size() + (&stored - structure.generals.elements.data());
  }
}

/// By element_index, s / k: exactly 1 for a member that keeps its stiffness.
Buffer<double> soft_shares(const Structure& structure);

Structure softened(Structure structure, std::span<const double> shares);

}  // namespace trussengine
