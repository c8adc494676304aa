#include "engine/assembly/stiffness_blocks.hpp"

namespace trussengine {
namespace {

template <class Element>
void add_coupling(const void* stored, Index row, Block<6>& sum) {
  const Element& element = *static_cast<const Element*>(stored);
  const int side = element.nodes[0] == row ? 0 : 1;
  const Block<6> block = stiffness_block<6>(element, side, 1 - side);
  std::transform(sum.begin(), sum.end(), block.begin(), sum.begin(), std::plus<>());
}

std::size_t count_elements(const Structure& structure, std::size_t begin, std::size_t end) {
  std::size_t count = 0;
  structure.for_elements(begin, end, [&](const auto& /*element*/, Index /*member*/) { ++count; });
  return count;
}

}  // namespace

StiffnessBlocks::StiffnessBlocks(const Structure& structure, double shift)
    : structure_(structure),
      diagonal_(structure),
      shift_(shift),
      first_link_(filled<Offset>(structure.graph.target.size(), -1)) {
  const Buffer<Offset> start = offsets_of(
      structure.nodes(), [&](std::size_t node) { return count_elements(structure, node, node + 1); });
  links_.resize(start.back());
  parallel_for(structure.nodes(), [&](std::size_t node) {
    Offset link = start[node];
    structure.for_elements(node, node + 1, [&]<class Element>(const Element& element, Index /*member*/) {
      const Index other = element.nodes[element.nodes[0] == static_cast<Index>(node) ? 1 : 0];
      Offset& first = first_link_[structure.graph.find(node, other)];
      links_[link] = {&element, add_coupling<Element>, first};
      first = link++;
    });
  });
}

Block<6> StiffnessBlocks::operator()(Index row, Index column) const {
  if (row == column) {
    return diagonal_.free_block(row, shift_);
  }
  Block<6> block{};
  const Graph& graph = structure_.graph;
  for (const Offset edge : {graph.find(row, column), graph.find(column, row)}) {
    for (Offset link = first_link_[edge]; link >= 0; link = links_[link].next) {
      links_[link].add(links_[link].element, row, block);
    }
  }
  const int stride = structure_.stride();
  const auto plain = [&](Index node) {
    return structure_.sizes[node] == stride && structure_.dofs.nodes[node].axes == 0;
  };
  if (plain(row) && plain(column)) {
    return block;
  }
  Block<6> packed{};
  for (int r = 0; r < stride; ++r) {
    std::copy_n(&block[r * 6], stride, &packed[r * stride]);
  }
  return free_part(structure_.dofs, row, column, packed.data());
}

std::size_t StiffnessBlocks::bytes(const Structure& structure) {
  return structure.vector_size() * (structure.stride() + 1) / 2 * sizeof(double) +
         structure.elements() * sizeof(Link) + structure.graph.target.size() * sizeof(Offset);
}

}  // namespace trussengine
