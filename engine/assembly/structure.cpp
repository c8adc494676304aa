#include "engine/assembly/structure.hpp"

#include <fmt/core.h>

#include <bit>
#include <trussengine/error.hpp>

namespace trussengine {
namespace {

using Ends = Buffer<std::array<Index, 2>>;

Graph node_graph(std::size_t nodes, const Ends& ends) {
  const Graph joined = group_pairs(nodes, [&](const auto& emit) {
    for (const auto& [i, j] : ends) {
      emit(i, j);
      emit(j, i);
    }
  });
  return collect_rows(nodes, [&](std::size_t node, std::vector<Index>& row) {
    row.assign(joined[node].begin(), joined[node].end());
  });
}

/// The square of a stiffness must be a normal double.
bool in_range(double stiffness) { return stiffness > 1e-140 && stiffness < 1e140; }
bool in_range(const Bar& bar, unsigned /*releases*/) { return in_range(bar.axial); }

/// A stiffness that has underflowed to 0 must not pass for a release.
bool in_range(const Beam& beam, unsigned releases) {
  const auto bends = [&](const BendingStiffness& k, const BendingPlane& plane) {
    const bool slides = has_bit(releases, plane.ends[0]) || has_bit(releases, plane.ends[2]);
    return release_count(releases, plane) >= 2 || (in_range(k.bend) && (slides || in_range(k.sway)));
  };
  return std::isfinite(beam.length) && ((releases & axial_releases) != 0 || in_range(beam.axial)) &&
         ((releases & torsion_releases) != 0 || in_range(beam.torsion)) && bends(beam.xy, xy_plane) &&
         bends(beam.xz, xz_plane);
}

/// The members that `takes` accepts, each from make(member) and with its nodes renumbered.
template <class Element, class Takes, class Make>
ElementRows<Element> element_rows(const Structure& structure, const Ends& ends, const Takes& takes,
                                  const Make& make) {
  std::size_t first = 0;
  while (first < ends.size() && !takes(first)) {
    ++first;
  }
  if (first == ends.size()) {
    return {};
  }
  Buffer<Index> owner(ends.size());
  parallel_for(ends.size(), [&](std::size_t member) {
    const auto [i, j] = ends[member];
    owner[member] = !takes(member) ? -1 : structure.schedule.before(i, j) ? j : i;
  });
  Graph owned = members_of(owner, structure.nodes());
  const Buffer<Index> slot = places_of(owned.target, ends.size());
  ElementRows<Element> rows{Buffer<Element>(owned.target.size()), std::move(owned.target),
                            std::move(owned.start)};
  // In the model's order, since scattered writes cost less than scattered reads of five arrays.
  parallel_for(ends.size(), [&](std::size_t member) {
    if (slot[member] >= 0) {
      Element element = make(member);
      element.nodes = ends[member];
      rows.elements[slot[member]] = element;
    }
  });
  return rows;
}

template <class Element>
ElementRows<Element> rows_from_model(const Structure& structure, const Ends& ends, const Model& model) {
  constexpr bool beam = std::is_same_v<Element, Beam>;
  const auto takes = [&](std::size_t member) {
    return model.members.kind[member] == (beam ? MemberKind::beam : MemberKind::bar);
  };
  return element_rows<Element>(structure, ends, takes, [&](std::size_t member) {
    Element element;
    if constexpr (beam) {
      element = make_beam(model, member, member_frame(model, member));
    } else {
      element = make_bar(model, member);
    }
    if (!in_range(element, acting_releases(model, member))) {
      throw Error(Status::invalid,
                  fmt::format("member {} has a stiffness outside 1e-140 to 1e140; choose other units",
                              model.members.id[member]));
    }
    return element;
  });
}

/// The elements are the members from `first` on.
template <class Element>
ElementRows<Element> rows_from_list(const Structure& structure, const Ends& ends,
                                    const Buffer<Element>& elements, std::size_t first) {
  return element_rows<Element>(
      structure, ends, [&](std::size_t member) { return member - first < elements.size(); },
      [&](std::size_t member) { return elements[member - first]; });
}

/// A structure of nodes alone, in their spatial order.
Structure ordered_nodes(std::span<const Vec3> coordinates, const DofMap& dofs) {
  const std::size_t nodes = coordinates.size();
  Structure s;
  s.model_node = spatial_order(coordinates);
  s.place = places_of(s.model_node, nodes);
  s.coordinates.resize(nodes);
  s.sizes.resize(nodes);
  s.dofs = {dofs.stride, dofs.possible, Buffer<NodeDofs>(nodes), dofs.axes};
  parallel_for(nodes, [&](std::size_t node) {
    s.coordinates[node] = coordinates[s.model_node[node]];
    s.dofs.nodes[node] = dofs.nodes[s.model_node[node]];
    s.sizes[node] = static_cast<std::uint8_t>(std::popcount(s.dofs.nodes[node].free));
  });
  for (std::size_t node = 0; node < nodes; ++node) {
    if (s.sizes[node] < dofs.stride) {
      s.constrained.push_back(static_cast<Index>(node));
    }
  }
  return s;
}

void join_nodes(Structure& structure, const Ends& ends) {
  structure.graph = node_graph(structure.nodes(), ends);
  structure.schedule = Schedule(structure.nodes(), structure.graph, true);
}

template <class Element>
std::size_t bytes_of(const ElementRows<Element>& rows) {
  return rows.elements.size() * (sizeof(Element) + sizeof(Index)) + rows.start.size() * sizeof(Offset);
}

}  // namespace

std::int64_t Structure::unknowns() const {
  return std::accumulate(sizes.begin(), sizes.end(), std::int64_t{0});
}

std::size_t Structure::bytes() const {
  constexpr std::size_t per_node = 2 * sizeof(Index) + sizeof(Vec3) + sizeof(NodeDofs) + sizeof(Offset) + 3;
  return nodes() * per_node + graph.target.size() * sizeof(Index) + bytes_of(bars) + bytes_of(beams) +
         bytes_of(generals);
}

Structure build_structure(const Model& model, const DofMap& dofs, std::span<const Support> supports) {
  Structure s = ordered_nodes(model.nodes.coordinates, dofs);
  Ends ends(model.members.size());
  const double total_length = parallel_sum(ends.size(), [&](std::size_t member) {
    const auto [i, j] = model.members.nodes[member];
    ends[member] = {s.place[i], s.place[j]};
    return norm(model.nodes.coordinates[j] - model.nodes.coordinates[i]);
  });
  if (!ends.empty()) {
    s.typical_length = total_length / static_cast<double>(ends.size());
    s.diagonal = bounding_box(s.coordinates).diagonal();
  }
  join_nodes(s, ends);
  s.bars = rows_from_model<Bar>(s, ends, model);
  s.beams = rows_from_model<Beam>(s, ends, model);

  for (const Support& support : supports) {
    for (int k = 0; k < dofs.stride; ++k) {
      const bool possible = model.dimension == 3 || has_bit(plane_dofs, k);
      if (support.spring[k] > 0 && possible && !has_bit(support.fixed, k)) {
        s.springs.push_back({s.place[support.node], k < 3 ? 0 : 3, dofs.axes_of(support.node).linear[k % 3],
                             support.spring[k]});
      }
    }
  }
  return s;
}

Structure build_structure(const StructureParts& parts) {
  Structure s = ordered_nodes(parts.coordinates, parts.dofs);
  s.typical_length = parts.typical_length;
  s.diagonal = parts.diagonal;
  const std::size_t first_beam = parts.bars.size();
  const std::size_t first_general = first_beam + parts.beams.size();
  Ends ends(first_general + parts.generals.size());
  parallel_for(ends.size(), [&](std::size_t member) {
    const auto [i, j] = member < first_beam      ? parts.bars[member].nodes
                        : member < first_general ? parts.beams[member - first_beam].nodes
                                                 : parts.generals[member - first_general].nodes;
    ends[member] = {s.place[i], s.place[j]};
  });
  join_nodes(s, ends);
  s.bars = rows_from_list(s, ends, parts.bars, 0);
  s.beams = rows_from_list(s, ends, parts.beams, first_beam);
  s.generals = rows_from_list(s, ends, parts.generals, first_general);
  s.springs = parts.springs;
  for (Spring& spring : s.springs) {
    spring.node = s.place[spring.node];
  }
  return s;
}

void equalise_stiffness(Structure& structure) {
  const double turning = structure.typical_length * structure.typical_length;
  for (Bar& bar : structure.bars.elements) {
    bar.axial = 1;
  }
  for (Beam& beam : structure.beams.elements) {
    beam.axial = beam.axial > 0 ? 1 : 0;
    beam.torsion = beam.torsion > 0 ? turning : 0;
    for (BendingStiffness* k : {&beam.xy, &beam.xz}) {
      *k = k->mixed != 0 ? BendingStiffness{1, k->mixed / k->sway, k->bend / k->sway}
                         : BendingStiffness{k->sway > 0 ? 1.0 : 0.0, 0, k->bend > 0 ? turning : 0};
    }
  }
  for (General& element : structure.generals.elements) {
    element = equalised(element, structure.typical_length);
  }
  for (Spring& spring : structure.springs) {
    spring.stiffness = spring.offset == 0 ? 1 : turning;
  }
}

}  // namespace trussengine
