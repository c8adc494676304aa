// A model made ready for arithmetic: nodes renumbered for the cache, and members reduced to what
// their stiffness needs. It is the matrix K without the storage: solvers and residuals use it alike.
#pragma once

#include "engine/assembly/dofs.hpp"
#include "engine/element/general.hpp"
#include "engine/sparse/schedule.hpp"

namespace trussengine {

/// `stride` numbers for each node of a Structure, in global axes.
using Vector = Buffer<double>;

/// Sorted by owner: of its two nodes, the one that the schedule reaches later.
template <class Element>
struct ElementRows {
  Buffer<Element> elements;
  Buffer<Index> member;  // each element's row in the model
  Buffer<Offset> start;  // by owner; empty if there are no elements
};

struct Spring {
  Index node;
  int offset;  // 0 against translation, 3 against rotation
  Vec3 axis;
  double stiffness;
};

struct Structure {
  Buffer<Index> model_node;  // by node: its row in the model
  Buffer<Index> place;       // by the model's row: the node
  Buffer<Vec3> coordinates;
  DofMap dofs;
  Buffer<std::uint8_t> sizes;      // each node's number of unknowns
  std::vector<Index> constrained;  // the nodes with fewer unknowns than the stride
  Graph graph;                     // nodes that a member joins
  Schedule schedule;
  ElementRows<Bar> bars;
  ElementRows<Beam> beams;
  ElementRows<General> generals;
  std::vector<Spring> springs;
  double typical_length = 1;  // the mean member's: what makes a rotation comparable to a translation
  double diagonal = 1;        // of the bounding box

  [[nodiscard]] std::size_t nodes() const { return model_node.size(); }
  [[nodiscard]] int stride() const { return dofs.stride; }
  [[nodiscard]] std::size_t vector_size() const { return nodes() * stride(); }
  [[nodiscard]] std::size_t elements() const {
    return bars.elements.size() + beams.elements.size() + generals.elements.size();
  }
  [[nodiscard]] std::int64_t unknowns() const;
  [[nodiscard]] std::size_t bytes() const;

  /// Calls visit(element, member) for the bars, beams and general elements that nodes [begin, end) own.
  /// With Stride 3 there are only bars, and `visit` need take nothing else.
  template <int Stride = 6, class Visit>
  void for_elements(std::size_t begin, std::size_t end, const Visit& visit) const {
    const auto walk = [&](const auto& rows) {
      if (!rows.start.empty()) {
        for (Offset k = rows.start[begin]; k < rows.start[end]; ++k) {
          visit(rows.elements[k], rows.member[k]);
        }
      }
    };
    walk(bars);
    if constexpr (Stride == 6) {
      walk(beams);
      walk(generals);
    }
  }
};

/// Throws Error(invalid) for a member whose stiffness leaves the range of a double.
Structure build_structure(const Model& model, const DofMap& dofs, std::span<const Support> supports);

/// Nodes and elements in any order. They stand in for a model: a node's row is its place here, and
/// the members are the bars, then the beams, then the general elements.
struct StructureParts {
  Buffer<Vec3> coordinates;
  DofMap dofs;
  Buffer<Bar> bars;
  Buffer<Beam> beams;
  Buffer<General> generals;
  std::vector<Spring> springs;
  double typical_length = 1;
  double diagonal = 1;
};
/// Several elements may join the same two nodes, but none a node to itself.
Structure build_structure(const StructureParts& parts);

/// Gives every member and spring a like stiffness. A mechanism stays one, but the contrasts that
/// could hide it are gone.
void equalise_stiffness(Structure& structure);

/// Calls action(std::integral_constant<int, stride>).
template <class Action>
decltype(auto) with_stride(int stride, const Action& action) {
  return stride == 3 ? action(std::integral_constant<int, 3>()) : action(std::integral_constant<int, 6>());
}

}  // namespace trussengine
