#include "engine/solver/multigrid/coarsening.hpp"

#include "engine/runtime/vectorised.hpp"
#include "engine/solver/multigrid/aggregation.hpp"

namespace trussengine::multigrid {
namespace {

/// Like collect_rows, for rows that are offered the same few of `columns` values many times.
template <class Fill>
Graph collect_distinct(std::size_t rows, std::size_t columns, const Fill& fill) {
  return collect_rows(rows, [&](std::size_t row, std::vector<Index>& values) {
    thread_local std::vector<std::uint8_t> seen;
    thread_local std::vector<Index> found;
    seen.resize(std::max(seen.size(), columns));
    found.resize(seen.size() + 1);
    std::uint8_t* marks = seen.data();
    Index* end = found.data();
    fill(row, [&](Index value) {
      *end = value;
      end += 1 - marks[value];
      marks[value] = 1;
    });
    values.assign(found.data(), end);
    for (const Index value : values) {
      marks[value] = 0;
    }
  });
}

/// For each entry of the graph, the sum of the squares of its block; and its block in L, or -1.
struct Couplings {
  Buffer<float> size;
  Buffer<Offset> block;
};

template <class Real, int Size>
Couplings find_couplings(const ScaledMatrix<Real, Size>& matrix, const Graph& graph) {
  Couplings found{filled(graph.target.size(), 0.0F), filled<Offset>(graph.target.size(), -1)};
  const Graph& pattern = matrix.lower.pattern;
  vectorised_for(graph.size(), [&](std::size_t node) {
    Offset own = graph.start[node];
    for (Offset k = pattern.start[node]; k < pattern.start[node + 1]; ++k) {
      Row<Real, Size> squares{};
      unrolled<Size>([&](int r) {
        const Row<Real, Size> row = load_row<Size>(matrix.lower.blocks[k] + r * Size);
        squares += row * row;
      });
      Real sum = 0;
      unrolled<Size>([&](int c) { sum += squares[c]; });
      while (graph.target[own] != pattern.target[k]) {
        ++own;
      }
      for (const Offset entry : {own, graph.find(pattern.target[k], static_cast<Index>(node))}) {
        found.size[entry] = static_cast<float>(sum);
        found.block[entry] = k;
      }
    }
  });
  return found;
}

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

template <class Real, int Height>
using Accumulators = Buffer<Rows<Real, modes, Height>>;

/// Smoothing the row of such a node would couple all the aggregates about it to each other.
bool is_hub(const Graph& graph, std::size_t node) {
  return graph[node].size() > 100 && graph[node].size() * graph.size() > 8 * graph.target.size();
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

/// Adds one fine row's share of C = Pᵀ (I/2 + L) P. The coarse matrix is C + Cᵀ.
template <class Real, int Size>
class HalfProduct {
 public:
  HalfProduct(const BlockRows<Real, Size, Size>& lower, const BlockRows<Real, Size, modes>& prolongator,
              const Graph& coarse, Accumulators<Real, modes>& product)
      : lower_(lower), p_(prolongator), coarse_(coarse), product_(product), slot_(coarse.size(), -1) {}

  void add_row(std::size_t node) {
    for (Offset k = p_.pattern.start[node]; k < p_.pattern.start[node + 1]; ++k) {
      auto& sum = sum_for(p_.pattern.target[k]);
      unrolled<Size>([&](int r) { sum[r] = Real{0.5} * load_row<modes>(p_.blocks[k] + r * modes); });
    }
    for (Offset entry = lower_.pattern.start[node]; entry < lower_.pattern.start[node + 1]; ++entry) {
      const Index other = lower_.pattern.target[entry];
      const Real* block = lower_.blocks[entry];
      for (Offset k = p_.pattern.start[other]; k < p_.pattern.start[other + 1]; ++k) {
        add_product<Size, Size, Real>(
            sum_for(p_.pattern.target[k]), [&](int r, int c) { return block[r * Size + c]; },
            [&](int c) { return load_row<modes>(p_.blocks[k] + c * modes); });
      }
    }
    for (Offset k = p_.pattern.start[node]; k < p_.pattern.start[node + 1]; ++k) {
      const Real* block = p_.blocks[k];
      const Index row = p_.pattern.target[k];
      for (std::size_t slot = 0; slot < columns_.size(); ++slot) {
        add_product<modes, Size, Real>(
            product_[coarse_.find(row, columns_[slot])], [&](int r, int c) { return block[c * modes + r]; },
            [&](int c) { return sums_[slot][c]; });
      }
    }
    for (const Index column : columns_) {
      slot_[column] = -1;
    }
    columns_.clear();
  }

 private:
  Rows<Real, modes, Size>& sum_for(Index column) {
    if (slot_[column] < 0) {
      slot_[column] = static_cast<Index>(columns_.size());
      columns_.push_back(column);
      sums_.resize(std::max(sums_.size(), columns_.size()));
      sums_[slot_[column]] = {};
    }
    return sums_[slot_[column]];
  }

  const BlockRows<Real, Size, Size>& lower_;
  const BlockRows<Real, Size, modes>& p_;
  const Graph& coarse_;
  Accumulators<Real, modes>& product_;
  std::vector<Index> slot_;  // by coarse node: its place in the row of (I/2 + L) P, or -1
  std::vector<Index> columns_;
  Accumulators<Real, Size> sums_;
};

template <class Real, int Size>
Accumulators<Real, modes> half_product(const BlockRows<Real, Size, Size>& lower,
                                       const Transfer<Real, Size>& transfer, const Graph& pattern) {
  const auto zeros = [&] { return filled(pattern.target.size(), Rows<Real, modes, modes>{}); };
  const auto add_rows = [&](std::size_t begin, std::size_t end, Accumulators<Real, modes>& sums) {
    HalfProduct<Real, Size> product(lower, transfer.prolongator, pattern, sums);
    vectorised([&] {
      for (std::size_t node = begin; node < end; ++node) {
        product.add_row(node);
      }
    });
  };
  constexpr std::size_t few_nodes = 1000;
  if (pattern.size() > few_nodes) {
    Accumulators<Real, modes> half = zeros();
    transfer.schedule.forward([&](std::size_t begin, std::size_t end) { add_rows(begin, end, half); });
    return half;
  }
  // Nearly all chunks would wait for each other over so few nodes. Parts of them keep sums of their own.
  constexpr std::size_t parts = 4;
  const std::size_t rows = lower.pattern.size();
  std::array<Accumulators<Real, modes>, parts> sums;
  parallel_tasks(
      parts, [&](std::size_t k) { add_rows(rows * k / parts, rows * (k + 1) / parts, sums[k] = zeros()); });
  parallel_for(sums[0].size(), [&](std::size_t block) {
    for (std::size_t k = 1; k < parts; ++k) {
      unrolled<modes>([&](int r) { sums[0][block][r] += sums[k][block][r]; });
    }
  });
  return std::move(sums[0]);
}

/// Scales C + Cᵀ, and with it the coarse rigid motions. `pattern` is C's, and has the diagonal.
template <class Real>
ScaledMatrix<Real, modes> scaled_sum(const Graph& pattern, const Accumulators<Real, modes>& half,
                                     Geometry<Real, modes>& geometry) {
  const std::size_t nodes = pattern.size();
  const auto whole_block = [&](std::size_t row, Index column) {
    Rows<Real, modes, modes> sum = half[pattern.find(row, column)];
    const auto& mirror = half[pattern.find(column, static_cast<Index>(row))];
    unrolled<modes>([&](int r) { unrolled<modes>([&](int c) { sum[r][c] += mirror[c][r]; }); });
    return sum;
  };
  ScaledMatrix<Real, modes> matrix{
      Schedule(nodes, *geometry.graph, true), {}, Blocks<Real, modes, modes>(nodes)};
  matrix.least_pivot =
      1 / parallel_max(nodes, [&](std::size_t node) {
        const Rows<Real, modes, modes> own = whole_block(node, static_cast<Index>(node));
        Real* rigid = geometry.rigid[node];
        Block<6> block;
        double least = 1;
        for (int r = 0; r < modes; ++r) {
          unrolled<modes>([&](int c) { block[6 * r + c] = own[r][c]; });
          // The basis is orthonormal, so 1 is the size of the terms that these sums came from.
          block[7 * r] = rigid[7 * r] == 0 ? 0 : std::max(block[7 * r], 1e-14);
        }
        const BlockFactor factor = factor_block(block, SmallPivots::raise);
        Block<6> scaled{};
        for (int r = 0; r < modes; ++r) {
          least = std::min(least, has_bit(factor.kept, r) ? factor.lower[7 * r] * factor.lower[7 * r] : 1);
          for (int c = 0; c < modes; ++c) {
            matrix.scaling[node][6 * r + c] = static_cast<Real>(factor.inverse[6 * c + r]);
            unrolled<modes>([&](int k) { scaled[6 * r + c] += factor.lower[6 * k + r] * rigid[6 * k + c]; });
          }
        }
        std::copy(scaled.begin(), scaled.end(), rigid);
        return 1 / least;
      });
  BlockRows<Real, modes, modes>& lower = matrix.lower;
  lower.pattern = earlier_neighbours(*geometry.graph, matrix.schedule, geometry.active);
  lower.blocks = Blocks<Real, modes, modes>(lower.pattern.target.size());
  vectorised_for(nodes, [&](std::size_t node) {
    for (Offset k = lower.pattern.start[node]; k < lower.pattern.start[node + 1]; ++k) {
      const Index other = lower.pattern.target[k];
      lower.blocks.store(k, scaled_block<modes, Real, Real>(matrix.scaling[node], whole_block(node, other),
                                                            matrix.scaling[other]));
    }
  });
  return matrix;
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
                              double largest, int level, const std::function<void(std::uint64_t)>& reserve) {
  const Graph& graph = *geometry.graph;
  const std::size_t nodes = graph.size();
  Couplings couplings = find_couplings(matrix, graph);
  const Aggregates aggregates = aggregate(graph, couplings.size, level);
  Coarsened<Real, Size> next;
  if (aggregates.count == 0) {
    return next;
  }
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
  const Graph members = group_pairs(aggregates.count, [&](const auto& emit) {
    for (std::size_t node = 0; node < nodes; ++node) {
      emit(static_cast<std::size_t>(aggregates.of_node[node]), static_cast<Index>(node));  // -1 is in no row
    }
  });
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
template Coarsened<float, 3> coarsen(const ScaledMatrix<float, 3>&, Geometry<float, 3>&, double, int,
                                     const Reserve&);
template Coarsened<float, 6> coarsen(const ScaledMatrix<float, 6>&, Geometry<float, 6>&, double, int,
                                     const Reserve&);
template Coarsened<double, 3> coarsen(const ScaledMatrix<double, 3>&, Geometry<double, 3>&, double, int,
                                      const Reserve&);
template Coarsened<double, 6> coarsen(const ScaledMatrix<double, 6>&, Geometry<double, 6>&, double, int,
                                      const Reserve&);

}  // namespace trussengine::multigrid
