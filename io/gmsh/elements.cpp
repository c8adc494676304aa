#include "io/gmsh/elements.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/model/geometry.hpp"
#include "engine/runtime/wording.hpp"

namespace trussengine::io {

Index GmshElements::group(std::int64_t dimension, std::int64_t tag) {
  // A negative tag only asks for the entity to be reversed.
  const std::string digits = std::to_string(tag);
  return builder_.group(fmt::format("{} {}", gmsh_entity_names[dimension], digits.substr(tag < 0 ? 1 : 0)));
}

void GmshElements::fault(std::string_view cause) {
  builder_.faults.add(input_.place(), cause);
  if (builder_.faults.full()) {
    builder_.faults.throw_if_any();
  }
}

Index GmshElements::add_node(Id tag) {
  const Index row = builder_.add_node(tag, {});
  if (!node_rows_.insert(tag, row)) {
    fault(fmt::format("node {} is defined twice", tag));
  }
  return row;
}

void GmshElements::add(Id tag, const GmshType& type, std::span<const Id> nodes, MeshBuilder::Groups groups) {
  rows_.clear();
  for (const Id node : nodes) {
    rows_.push_back(node_rows_.find(node));
    if (rows_.back() == IdLookup::missing) {
      fault(fmt::format("element {} refers to node {}, which is not defined", tag, node));
      return;
    }
  }
  // Version 2 writes an element again, under the next tag, for each further group that it is in.
  const Index group = groups.size() == 1 ? groups[0] : no_row;
  const bool repeat = group != previous_.group && &type == previous_.type &&
                      std::is_permutation(rows_.begin(), rows_.end(), previous_.rows.begin());
  const GmshShape& shape = type.shape;
  for (std::size_t k = 0; k < shape.corners; ++k) {
    builder_.group_node(rows_[k], groups);
  }
  if (shape.dimension == 1) {
    add_line(tag, groups, repeat);
  } else if (cell_edges_) {
    for (std::size_t k = 0; k < shape.edges.size(); k += 3) {
      builder_.add_edge({rows_[shape.edges[k] - '0'], rows_[shape.edges[k + 1] - '0']}, groups);
    }
  } else if (shape.dimension > 1 && !repeat) {
    ++cells_;
  }
  previous_.type = &type;
  previous_.group = group;
  previous_.rows.swap(rows_);
}

void GmshElements::add_line(Id tag, MeshBuilder::Groups groups, bool repeat) {
  const Ends ends{rows_[0], rows_[1]};
  if (const Index known = strut_rows_.find(tag); known != IdLookup::missing) {
    if (const Ends& other = builder_.mesh.member_nodes[known];
        other != ends && other != Ends{ends[1], ends[0]}) {
      fault(fmt::format("element {} is defined twice, with different nodes", tag));
    }
    previous_.strut = known;
  } else {
    if (!repeat) {
      previous_.strut = builder_.add_strut(tag, ends, {});
      measure_bow(tag);
    }
    strut_rows_.insert(tag, previous_.strut);
  }
  builder_.group_strut(previous_.strut, groups);
}

// A line of higher order is one member from end to end: split at its inner nodes, a bar would be a
// mechanism. The bow is the distance of an inner node from the chord, over the chord's length.
void GmshElements::measure_bow(Id tag) {
  constexpr double straight = 1e-6;
  const std::vector<Vec3>& points = builder_.mesh.nodes.coordinates;
  double bow = 0;
  for (std::size_t k = 2; k < rows_.size(); ++k) {
    inner_nodes_.emplace_back(rows_[k], tag);
    const Vec3 chord = points[rows_[1]] - points[rows_[0]];
    bow = std::max(bow, norm(cross(chord, points[rows_[k]] - points[rows_[0]])) / dot(chord, chord));
  }
  bowed_ += bow > straight ? 1 : 0;
  if (bow > largest_bow_) {
    largest_bow_ = bow;
    most_bowed_ = tag;
  }
}

void GmshElements::set_radius(Id tag, double radius) {
  if (const Index row = strut_rows_.find(tag); row != IdLookup::missing) {
    if (radius <= 0) {
      fault(fmt::format("the radius of element {} must be positive, not {}", tag, radius));
    }
    builder_.mesh.radius[row] = radius;
  }
}

void GmshElements::finish() {
  const Mesh& mesh = builder_.mesh;
  std::vector<bool> is_end(mesh.nodes.size());
  for (const auto& [i, j] : mesh.member_nodes) {
    is_end[i] = is_end[j] = true;
  }
  for (const auto& [row, tag] : inner_nodes_) {
    if (is_end[row]) {
      builder_.faults.add("$Elements", fmt::format("a line ends at node {}, which is inside element {} and "
                                                   "would not be joined to it; split that element there",
                                                   mesh.nodes.id[row], tag));
    }
  }
  if (bowed_ > 0) {
    builder_.warn(
        fmt::format("made {} straight from end to end; element {} bows most, by {:.2g}% of its "
                    "length: a finer mesh follows the curve better",
                    counted(bowed_, "curved line"), most_bowed_, 100 * largest_bow_));
  }
  builder_.pass_over(cells_, "surface or volume cell");
}

}  // namespace trussengine::io
