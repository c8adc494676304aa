#include "engine/solver/multigrid/level.hpp"

#include "engine/assembly/stiffness_matrix.hpp"
#include "engine/runtime/vectorised.hpp"

namespace trussengine::multigrid {
namespace {

template <int Size>
BlockFactor factor_fixed_size(const Block<6>& block, SmallPivots small) {
  BlockFactor factor;
  Block<6>& g = factor.lower;
  Block<6>& inverse = factor.inverse;
#pragma GCC unroll 6
  for (int c = 0; c < Size; ++c) {
    double pivot = block[7 * c];
    const double entry = small == SmallPivots::floor ? 1 : pivot;
    for (int k = 0; k < c; ++k) {
      pivot -= g[6 * c + k] * g[6 * c + k];
    }
    if (!(entry > 0) || (small == SmallPivots::drop && pivot < 1e-9 * entry)) {
      continue;
    }
    pivot = std::max(pivot, (small == SmallPivots::floor ? 1e-11 : 1e-14) * entry);
    factor.least_pivot = std::min(factor.least_pivot, pivot / entry);
    factor.kept |= 1U << c;
    g[7 * c] = std::sqrt(pivot);
    const double reciprocal = inverse[7 * c] = 1 / g[7 * c];
    for (int r = c + 1; r < Size; ++r) {
      double sum = block[6 * r + c];
      for (int k = 0; k < c; ++k) {
        sum -= g[6 * r + k] * g[6 * c + k];
      }
      g[6 * r + c] = sum * reciprocal;
    }
    for (int column = 0; column < c; ++column) {
      double sum = 0;
      for (int k = column; k < c; ++k) {
        sum -= g[6 * c + k] * inverse[6 * k + column];
      }
      inverse[6 * c + column] = sum * reciprocal;
    }
  }
  return factor;
}

/// Fills a node's Wᵀ and rigid motions, and returns its least pivot.
template <class Real, int Size>
double scale_node(const Structure& structure, const DiagonalBlocks& diagonal, double stiffness,
                  std::size_t node, Real* scaling, Real* rigid) {
  const Block<6> block = diagonal.free_block(node, 0);
  const BlockFactor factor = factor_fixed_size<Size>(block, SmallPivots::raise);
  const double root = std::sqrt(stiffness);
  const bool plain = structure.sizes[node] == Size && structure.dofs.nodes[node].axes == 0;
  for (int r = 0; r < Size; ++r) {
    Vec6 w{};
    Vec6 g{};
    for (int k = 0; k < Size; ++k) {
      w[k] = factor.inverse[6 * r + k] * root;
      g[k] = factor.lower[6 * k + r] * (1 / root);
    }
    if (!plain) {
      structure.dofs.scatter(node, Vec6(w).data(), w.data());
      structure.dofs.scatter(node, Vec6(g).data(), g.data());
    }
    for (int k = 0; k < Size; ++k) {
      scaling[k * Size + r] = static_cast<Real>(w[k]);
    }
    for (int k = 0; k < modes; ++k) {
      rigid[r * modes + k] = static_cast<Real>(k < 3 ? g[k] : g[k] / structure.typical_length);
    }
  }
  return factor.least_pivot;
}

template <class Real, int Size>
void fill_row(const Structure& structure, double stiffness, std::size_t node,
              ScaledMatrix<Real, Size>& matrix) {
  const Graph& pattern = matrix.lower.pattern;
  std::fill(matrix.lower.blocks[pattern.start[node]], matrix.lower.blocks[pattern.start[node + 1]], Real{0});
  structure.for_elements<Size>(node, node + 1, [&](const auto& element, Index /*member*/) {
    const int own = element.nodes[0] == static_cast<Index>(node) ? 0 : 1;
    const Index other = element.nodes[1 - own];
    if (structure.sizes[node] == 0 || structure.sizes[other] == 0) {
      return;
    }
    const Block<Size> block = stiffness_block<Size>(element, own, 1 - own);
    Rows<Real, Size, Size> rows{};
    unrolled<Size>([&](int r) {
      unrolled<Size>([&](int c) { rows[r][c] = static_cast<Real>(block[r * Size + c] * (1 / stiffness)); });
    });
    const auto scaled = scaled_block<Size, Real, Real>(matrix.scaling[node], rows, matrix.scaling[other]);
    Real* sum = matrix.lower.blocks[pattern.find(node, other)];
    unrolled<Size>([&](int r) { unrolled<Size>([&](int c) { sum[r * Size + c] += scaled[r][c]; }); });
  });
}

}  // namespace

BlockFactor factor_block(const Block<6>& block, SmallPivots small) {
  return factor_fixed_size<6>(block, small);
}

BlockFactor factor_scaled_block(const Block<6>& block, int size) {
  return size == 3 ? factor_fixed_size<3>(block, SmallPivots::floor)
                   : factor_fixed_size<6>(block, SmallPivots::floor);
}

Graph earlier_neighbours(const Graph& graph, const Schedule& schedule, std::span<const std::uint8_t> active) {
  const auto earlier_than = [&](std::size_t row) {
    return [&, row](Index other) {
      return active[row] != 0 && active[other] != 0 && schedule.before(other, static_cast<Index>(row));
    };
  };
  Graph earlier;
  earlier.start = offsets_of(graph.size(), [&](std::size_t row) {
    return std::count_if(graph[row].begin(), graph[row].end(), earlier_than(row));
  });
  earlier.target.resize(earlier.start.back());
  parallel_for(graph.size(), [&](std::size_t row) {
    std::copy_if(graph[row].begin(), graph[row].end(), earlier.target.data() + earlier.start[row],
                 earlier_than(row));
  });
  return earlier;
}

template <class Real, int Size>
ScaledMatrix<Real, Size> finest_level(const Structure& structure, Geometry<Real, Size>& geometry,
                                      double& stiffness) {
  const std::size_t nodes = structure.nodes();
  ScaledMatrix<Real, Size> matrix{structure.schedule, {}, Blocks<Real, Size, Size>(nodes)};
  geometry.graph = &structure.graph;
  geometry.points = structure.coordinates;
  geometry.rigid = Blocks<Real, Size, modes>(nodes);
  geometry.length = structure.typical_length;
  geometry.active = structure.sizes;
  stiffness = parallel_max(nodes, [&](std::size_t node) {
    double most = 0;
    structure.for_elements(node, node + 1, [&](const auto& element, Index /*member*/) {
      most = std::max(most, axial_stiffness(element));
    });
    return most;
  });
  stiffness = stiffness > 0 ? stiffness : 1;
  {
    const DiagonalBlocks diagonal(structure);
    matrix.least_pivot = 1 / parallel_max(nodes, [&](std::size_t node) {
                           double pivot = 1;
                           vectorised([&] {
                             pivot = scale_node<Real, Size>(structure, diagonal, stiffness, node,
                                                            matrix.scaling[node], geometry.rigid[node]);
                           });
                           return 1 / pivot;
                         });
  }
  matrix.lower.pattern = earlier_neighbours(structure.graph, structure.schedule, structure.sizes);
  matrix.lower.blocks = Blocks<Real, Size, Size>(matrix.lower.pattern.target.size());
  vectorised_for(nodes, [&](std::size_t node) { fill_row(structure, stiffness, node, matrix); });
  return matrix;
}

template ScaledMatrix<float, 3> finest_level(const Structure&, Geometry<float, 3>&, double&);
template ScaledMatrix<float, 6> finest_level(const Structure&, Geometry<float, 6>&, double&);
template ScaledMatrix<double, 3> finest_level(const Structure&, Geometry<double, 3>&, double&);
template ScaledMatrix<double, 6> finest_level(const Structure&, Geometry<double, 6>&, double&);

}  // namespace trussengine::multigrid
