// What a .msh file's nodes and elements mean, in any version.
#pragma once

#include "engine/model/id_lookup.hpp"
#include "io/gmsh/element_types.hpp"
#include "io/gmsh/input.hpp"
#include "io/mesh/mesh_builder.hpp"

namespace trussengine::io {

class GmshElements {
 public:
  /// `input` only says where a fault is.
  GmshElements(MeshBuilder& builder, const MshInput& input, bool cell_edges)
      : builder_(builder), input_(input), cell_edges_(cell_edges) {}

  /// The builder's group for a physical tag. Until it is given a name it is called "curve 7".
  Index group(std::int64_t dimension, std::int64_t tag);

  Index add_node(Id tag);
  void add(Id tag, const GmshType& type, std::span<const Id> nodes, MeshBuilder::Groups groups);
  void set_radius(Id tag, double radius);
  void finish();

 private:
  void fault(std::string_view cause);
  void add_line(Id tag, MeshBuilder::Groups groups, bool repeat);
  void measure_bow(Id tag);

  MeshBuilder& builder_;
  const MshInput& input_;
  bool cell_edges_;
  IdLookup node_rows_;
  IdLookup strut_rows_;
  std::vector<Index> rows_;  // of the nodes of the element in hand
  struct {
    const GmshType* type = nullptr;
    std::vector<Index> rows;
    Index group = no_row;
    Index strut = no_row;
  } previous_;
  std::vector<std::pair<Index, Id>> inner_nodes_;  // of lines of higher order, with the line's tag
  std::size_t cells_ = 0;
  std::size_t bowed_ = 0;
  double largest_bow_ = 0;
  Id most_bowed_ = 0;
};

}  // namespace trussengine::io
