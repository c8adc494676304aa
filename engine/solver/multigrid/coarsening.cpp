#include "engine/solver/multigrid/coarsening.hpp"

#include "engine/runtime/vectorised.hpp"
#include "engine/solver/multigrid/galerkin.hpp"

namespace trussengine::multigrid {
namespace {

/// Turns the rigid motions of an aggregate's nodes into an orthonormal basis of the aggregate's own,
/// in place, and gives what the aggregate's rigid motions are in that basis.
template <class Real, int Size>
void orthonormalise(std::span<const Index> nodes, Geometry<Real, Size>& fine, Vec3& centre,
                    Real* coarse_rigid) {
  using Wide = Row<double, modes>;
  centre = {};
  for (const Index node : nodes) {
    centre += (1 / static_cast<double>(nodes.size())) * fine.points[node];
  }
  const auto about_centre = [&](Index node, int r) {
    const Real* row = fine.rigid[node] + r * modes;
    const Vec3 turn = Vec3{row[3], row[4], row[5]} +
                      cross((1 / fine.length) * (fine.points[node] - centre), {row[0], row[1], row[2]});
    return Wide{row[0], row[1], row[2], turn[0], turn[1], turn[2], 0, 0};
  };
  Rows<double, modes, modes> gram{};
  for (const Index node : nodes) {
    for (int r = 0; r < Size; ++r) {
      const Wide row = about_centre(node, r);
      unrolled<modes>([&](int k) { gram[k] += row[k] * row; });
    }
  }
  Block<6> block;
  double trace = 0;
  unrolled<modes>([&](int r) { trace += gram[r][r]; });
  unrolled<modes>([&](int r) {
    unrolled<modes>([&](int c) { block[6 * r + c] = gram[r][c]; });
    block[7 * r] =
        gram[r][r] > 1e-12 * trace ? gram[r][r] : 0;  // all rounding, as for a straight line's spin
  });
  const BlockFactor factor = factor_block(block, SmallPivots::drop);
  Rows<double, modes, modes> inverse{};
  unrolled<modes>([&](int r) {
    unrolled<modes>([&](int c) {
      inverse[r][c] = factor.inverse[6 * c + r];
      coarse_rigid[r * modes + c] = static_cast<Real>(factor.lower[6 * c + r]);
    });
  });
  for (const Index node : nodes) {
    for (int r = 0; r < Size; ++r) {
      const Wide row = about_centre(node, r);
      Wide basis{};
      unrolled<modes>([&](int k) { basis += row[k] * inverse[k]; });
      unrolled<modes>([&](int k) { fine.rigid[node][r * modes + k] = static_cast<Real>(basis[k]); });
    }
  }
}

/// One row of P = (I - weight A) T, where T is the tentative prolongator; for a hub, that of T.
template <class Real, int Size>
void smooth_row(const ScaledMatrix<Real, Size>& matrix, const Geometry<Real, Size>& geometry,
                const Couplings& couplings, const Aggregates& aggregates, Real weight, Index node,
                BlockRows<Real, Size, modes>& prolongator, Accumulators<Real, Size>& sums) {
  const Graph& graph = *geometry.graph;
  const std::span<const Index> columns = prolongator.pattern[node];
  if (columns.empty()) {
    return;
  }
  if (is_hub(graph, node)) {
    std::copy_n(geometry.rigid[node], Size * modes, prolongator.blocks[prolongator.pattern.start[node]]);
    return;
  }
  sums.assign(columns.size(), {});
  const auto sum_for = [&](Index fine) -> auto& {
    return sums[std::find(columns.begin(), columns.end(), aggregates.of_node[fine]) - columns.begin()];
  };
  for (Offset entry = graph.start[node]; entry < graph.start[node + 1]; ++entry) {
    const Index other = graph.target[entry];
    if (couplings.block[entry] < 0 || aggregates.of_node[other] < 0) {
      continue;
    }
    const Real* block = matrix.lower.blocks[couplings.block[entry]];
    const bool own_row = matrix.schedule.before(other, node);
    const int down = own_row ? Size : 1;
    const int across = own_row ? 1 : Size;
    add_product<Size, Size, Real>(
        sum_for(other), [&](int r, int k) { return block[r * down + k * across]; },
        [&](int k) { return load_row<modes>(geometry.rigid[other] + k * modes); });
  }
  auto& own = sum_for(node);
  unrolled<Size>(
      [&](int r) { own[r] += (1 - 1 / weight) * load_row<modes>(geometry.rigid[node] + r * modes); });
  for (std::size_t k = 0; k < columns.size(); ++k) {
    unrolled<Size>([&](int r) { sums[k][r] *= -weight; });
    prolongator.blocks.store(prolongator.pattern.start[node] + k, sums[k]);
  }
}

Graph prolongator_pattern(const Graph& graph, const Aggregates& aggregates) {
  return collect_distinct(graph.size(), aggregates.count, [&](std::size_t node, const auto& offer) {
    if (aggregates.of_node[node] >= 0) {
      offer(aggregates.of_node[node]);
      for (const Index other : is_hub(graph, node) ? std::span<const Index>() : graph[node]) {
        offer(aggregates.of_node[aggregates.of_node[other] >= 0 ? other : node]);
      }
    }
  });
}

/// Of Pᵀ A P, with its diagonal.
Graph product_pattern(const Graph& graph, const Graph& prolongator, const Graph& restrictor) {
  const std::size_t coarse = restrictor.size();
  const auto offer_rows = [](const Graph& rows, std::span<const Index> which, const auto& offer) {
    for (const Index row : which) {
      std::for_each(rows[row].begin(), rows[row].end(), offer);
    }
  };

  const Graph reached = collect_distinct(graph.size(), coarse, [&](std::size_t node, const auto& offer) {
    std::for_each(prolongator[node].begin(), prolongator[node].end(), offer);
    offer_rows(prolongator, graph[node], offer);
  });
  return collect_distinct(coarse, coarse, [&](std::size_t node, const auto& offer) {
    offer_rows(reached, restrictor[node], offer);
  });
}

}  // namespace

template <class Real, int Size>
Coarsened<Real, Size> coarsen(const ScaledMatrix<Real, Size>& matrix, Geometry<Real, Size>& geometry,
                              Couplings couplings, const Aggregates& aggregates, double largest,
                              const std::function<void(std::uint64_t)>& reserve) {
  const Graph& graph = *geometry.graph;
  const std::size_t nodes = graph.size();
  Coarsened<Real, Size> next;
  BlockRows<Real, Size, modes>& prolongator = next.transfer.prolongator;
  prolongator.pattern = prolongator_pattern(graph, aggregates);
  Graph pattern;
  {
    const Graph restrictor = transposed(prolongator.pattern, aggregates.count);
    next.transfer.schedule = Schedule(nodes, restrictor, false);
    pattern = product_pattern(graph, prolongator.pattern, restrictor);
  }
  reserve(sizeof(Real) * modes *
          (prolongator.pattern.target.size() * Size + pattern.target.size() * (8 + modes / 2)));

  next.geometry = std::make_unique<Geometry<Real, modes>>();
  Geometry<Real, modes>& coarse = *next.geometry;
  coarse.own_graph = collect_rows(aggregates.count, [&](std::size_t node, std::vector<Index>& row) {
    std::remove_copy(pattern[node].begin(), pattern[node].end(), std::back_inserter(row),
                     static_cast<Index>(node));
  });
  coarse.own_points.resize(aggregates.count);
  coarse.graph = &coarse.own_graph;
  coarse.points = coarse.own_points;
  coarse.rigid = Blocks<Real, modes, modes>(aggregates.count);
  coarse.length = geometry.length;
  coarse.active = filled<std::uint8_t>(aggregates.count, 1);
  const Graph members = members_of(aggregates.of_node, aggregates.count);
  vectorised_for(aggregates.count, [&](std::size_t k) {
    orthonormalise(members[k], geometry, coarse.own_points[k], coarse.rigid[k]);
  });

  prolongator.blocks = Blocks<Real, Size, modes>(prolongator.pattern.target.size());
  const auto weight = static_cast<Real>(1.25 / largest);
  parallel_blocks(nodes, 512, [&](std::size_t begin, std::size_t end) {
    Accumulators<Real, Size> sums;
    vectorised([&] {
      for (std::size_t node = begin; node < end; ++node) {
        smooth_row(matrix, geometry, couplings, aggregates, weight, static_cast<Index>(node), prolongator,
                   sums);
      }
    });
  });
  couplings = {};
  geometry.rigid = {};

  next.matrix = scaled_sum(pattern, half_product(matrix.lower, next.transfer, pattern), coarse);
  return next;
}

using Reserve = std::function<void(std::uint64_t)>;
template Coarsened<float, 3> coarsen(const ScaledMatrix<float, 3>&, Geometry<float, 3>&, Couplings,
                                     const Aggregates&, double, const Reserve&);
template Coarsened<float, 6> coarsen(const ScaledMatrix<float, 6>&, Geometry<float, 6>&, Couplings,
                                     const Aggregates&, double, const Reserve&);
template Coarsened<double, 3> coarsen(const ScaledMatrix<double, 3>&, Geometry<double, 3>&, Couplings,
                                      const Aggregates&, double, const Reserve&);
template Coarsened<double, 6> coarsen(const ScaledMatrix<double, 6>&, Geometry<double, 6>&, Couplings,
                                      const Aggregates&, double, const Reserve&);

}  // namespace trussengine::multigrid
