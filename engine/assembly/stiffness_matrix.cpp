#include "engine/assembly/stiffness_matrix.hpp"

#include "engine/runtime/vectorised.hpp"

namespace trussengine {
namespace {

template <int Stride>
void add_diagonal_blocks(const Structure& structure, double* values) {
  structure.schedule.forward([&](std::size_t begin, std::size_t end) {
    vectorised([&] {
      structure.for_elements<Stride>(begin, end,
                                     [&]<class Element>(const Element& element, Index /*member*/) {
                                       constexpr int size = Element::stride;
                                       for (int side = 0; side < 2; ++side) {
                                         const Block<size> block = stiffness_block<size>(element, side, side);
                                         double* sum = values + element.nodes[side] * packed_at(Stride, 0);
#pragma GCC unroll 6
                                         for (int r = 0; r < size; ++r) {
#pragma GCC unroll 6
                                           for (int c = 0; c <= r; ++c) {
                                             sum[packed_at(r, c)] += block[r * size + c];
                                           }
                                         }
                                       }
                                     });
    });
  });
}

template <int Stride>
void add_couplings(const Structure& structure, const BlockPattern& pattern, Index node, LowerMatrix& matrix) {
  structure.for_elements<Stride>(node, node + 1, [&](const auto& element, Index /*member*/) {
    const auto [i, j] = element.nodes;
    if (pattern.place[i] < 0 || pattern.place[j] < 0) {
      return;
    }
    const Block<Stride> block = stiffness_block<Stride>(element, 0, 1);
    const auto plain = [&](Index end) {
      return structure.sizes[end] == Stride && structure.dofs.nodes[end].axes == 0;
    };
    if (plain(i) && plain(j)) {
      pattern.add_block(matrix, pattern.place[i], pattern.place[j],
                        [&](int r, int c) { return block[r * Stride + c]; });
    } else {
      const Block<6> reduced = free_part(structure.dofs, i, j, block.data());
      pattern.add_block(matrix, pattern.place[i], pattern.place[j],
                        [&](int r, int c) { return reduced[r * 6 + c]; });
    }
  });
}

}  // namespace

DiagonalBlocks::DiagonalBlocks(const Structure& structure)
    : structure_(&structure),
      packed_(packed_at(structure.stride(), 0)),
      values_(filled(structure.nodes() * packed_, 0.0)) {
  with_stride(structure.stride(),
              [&](auto stride) { add_diagonal_blocks<stride>(structure, values_.data()); });
  for (const Spring& spring : structure.springs) {
    for (std::size_t r = 0; r < 3; ++r) {
      for (std::size_t c = 0; c <= r; ++c) {
        values_[spring.node * packed_ + packed_at(spring.offset + r, spring.offset + c)] +=
            spring.stiffness * spring.axis[r] * spring.axis[c];
      }
    }
  }
}

Block<6> DiagonalBlocks::free_block(std::size_t node, std::optional<double> shift) const {
  const DofMap& dofs = structure_->dofs;
  const std::size_t stride = dofs.stride;
  const bool plain = structure_->sizes[node] == stride && dofs.nodes[node].axes == 0;
  const std::size_t width = plain ? 6 : stride;
  Block<6> block{};
  std::array<double, 2> whole{};
  for (std::size_t r = 0; r < stride; ++r) {
    for (std::size_t c = 0; c <= r; ++c) {
      block[r * width + c] = block[c * width + r] = values_[node * packed_ + packed_at(r, c)];
    }
    whole[r / 3] += block[r * width + r];
  }
  if (!plain) {
    block = free_part(dofs, node, node, block.data());
  }
  // A stiffness that is as small as rounding in the node's other directions stays exact only while
  // it lies along an axis. Blurring it makes the verdict on a mechanism the same in any orientation.
  constexpr double faint = 1e-10;
  constexpr double blur = 2e-16;
  for (std::size_t dof = 0, k = 0; shift && dof < stride; ++dof) {
    if (has_bit(dofs.nodes[node].free, static_cast<int>(dof))) {
      const double scale = whole[dof / 3] > 0 ? whole[dof / 3] : 1;
      double& entry = block[7 * k++];
      entry += scale * (*shift + (entry < faint * scale ? blur : 0));
    }
  }
  return block;
}

Block<6> free_part(const DofMap& dofs, std::size_t row, std::size_t column, const double* block) {
  Block<6> half{};  // transposed
  for (int r = 0; r < dofs.stride; ++r) {
    Vec6 reduced{};
    dofs.gather(column, block + r * dofs.stride, reduced.data());
    for (int c = 0; c < 6; ++c) {
      half[c * 6 + r] = reduced[c];
    }
  }
  Block<6> part{};
  for (int c = 0; c < dofs.stride; ++c) {
    Vec6 reduced{};
    dofs.gather(row, &half[c * 6], reduced.data());
    for (int r = 0; r < 6; ++r) {
      part[r * 6 + c] = reduced[r];
    }
  }
  return part;
}

LowerMatrix assemble_stiffness(const Structure& structure, const DiagonalBlocks& diagonal,
                               const BlockPattern& pattern, std::optional<double> shift) {
  LowerMatrix matrix = pattern.zero_matrix();
  parallel_for(pattern.nodes.size(), [&](std::size_t k) {
    const auto position = static_cast<Index>(k);
    const Index node = pattern.nodes[k];
    const Block<6> own = diagonal.free_block(node, shift);
    pattern.add_block(matrix, position, position, [&](int r, int c) { return own[r * 6 + c]; });
    with_stride(structure.stride(),
                [&](auto stride) { add_couplings<stride>(structure, pattern, node, matrix); });
  });
  return matrix;
}

}  // namespace trussengine
