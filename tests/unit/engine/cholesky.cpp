// The direct solver and its parts, on matrices whose answers are known beforehand.
#include "engine/solver/cholesky/cholesky.hpp"

#include <bit>
#include <thread>

#include "engine/equations/refinement.hpp"
#include "engine/solver/cholesky/direct_solver.hpp"
#include "engine/sparse/cut_directions.hpp"
#include "engine/sparse/ordering.hpp"
#include "engine/sparse/vertex_cut.hpp"
#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {
namespace {

Graph graph_of(std::size_t nodes, const Pairs& edges) {
  const Graph joined = group_pairs(nodes, [&](const auto& emit) {
    for (const auto& [i, j] : edges) {
      emit(i, j);
      emit(j, i);
    }
  });
  return collect_rows(nodes, [&](std::size_t node, std::vector<Index>& row) {
    std::copy_if(joined[node].begin(), joined[node].end(), std::back_inserter(row),
                 [&](Index other) { return other != static_cast<Index>(node); });
  });
}

Graph graph_of(const Model& model) { return graph_of(model.nodes.size(), model.members.nodes); }

Graph random_graph(std::size_t nodes, std::size_t count, Random& random) {
  Pairs edges(count);
  for (auto& edge : edges) {
    edge = {random.below(nodes), random.below(nodes)};
  }
  return graph_of(nodes, edges);
}

std::vector<std::uint8_t> random_sizes(std::size_t nodes, Random& random) {
  std::vector<std::uint8_t> sizes(nodes);
  std::generate(sizes.begin(), sizes.end(), [&] { return random.below(7); });
  return sizes;
}

/// Random blocks under a dominant diagonal, so positive definite and well conditioned.
struct DominantMatrix {
  Graph graph;
  std::vector<std::uint8_t> sizes;
  double unit = 1;

  std::array<double, 36> operator()(Index row, Index column) const {
    std::array<double, 36> block{};
    for (std::uint64_t k = 0; k < 36; ++k) {
      const std::uint64_t i = 6 * row + k / 6;
      const std::uint64_t j = 6 * column + k % 6;
      block[k] = unit * (i == j ? 7.0 * static_cast<double>(graph[row].size() + 1)
                                : hashed_real(std::min(i, j) << 32 | std::max(i, j)));
    }
    return block;
  }

  static double wanted(Index node, std::size_t column, int k) {
    return hashed_real(1000 * node + 6 * column + k);
  }

  /// Solves for the right-hand sides that `wanted` gives. Returns each unknown's error.
  std::vector<double> errors(Cholesky& cholesky, std::size_t columns) const {
    std::vector<double> loads(graph.size() * columns * 6);
    for (Index node = 0; node < std::ssize(sizes); ++node) {
      std::vector<Index> others(graph[node].begin(), graph[node].end());
      others.push_back(node);
      for (const Index other : others) {
        const std::array<double, 36> block = (*this)(node, other);
        for (std::size_t column = 0; column < columns; ++column) {
          for (int c = 0; c < sizes[other]; ++c) {
            const double x = wanted(other, column, c);
            for (int r = 0; r < sizes[node]; ++r) {
              loads[(node * columns + column) * 6 + r] += block[r * 6 + c] * x;
            }
          }
        }
      }
    }
    cholesky.solve(
        columns,
        [&](Index node, std::size_t column, double* x) {
          std::copy_n(&loads[(node * columns + column) * 6], 6, x);
        },
        [&](Index node, std::size_t column, const double* x) {
          for (int k = 0; k < sizes[node]; ++k) {
            loads[(node * columns + column) * 6 + k] = x[k] - wanted(node, column, k);
          }
        });
    return loads;
  }

  [[nodiscard]] double error(int threads, Storage storage, std::size_t columns) const {
    Cholesky cholesky(graph, sizes, std::span<const Vec3>(), threads);
    if (!cholesky.factorise(std::cref(*this), storage)) {
      return HUGE_VAL;
    }
    const std::vector<double> all = errors(cholesky, columns);
    return difference(all, std::vector<double>(all.size()), 1);
  }
};

/// A model's first case, refined with a factor that begins in floats.
struct RoundedRun {
  Structure structure;
  Monitor monitor{Options{}};
  CaseState state;
  Verdict verdict;

  explicit RoundedRun(const Model& model, const MemoryBudget& memory = {})
      : structure(build_structure(model, number_dofs(model, model.supports), model.supports)),
        state(model, structure, 0) {
    DirectSolver solver(structure, memory, monitor, Storage::floats);
    const Team alone;
    Refinement refinement(model, structure, solver, alone, structure.unknowns(), 1e-8);
    refinement.solve({&state, 1});
    verdict = refinement.verdict();
  }
};

/// A cantilever of length 9 along (1, 4, 8), pushed at its tip along its own y.
Model pushed_cantilever(int beams) {
  Model model = cantilever(3, {1, 4, 8}, beams);
  const Vec3 y = unit(Vec3{-4, 1, 0});
  model.cases[0].forces.push_back({beams, {y[0], y[1], 0, 0, 0, 0}});
  return model;
}

}  // namespace

TEST_CASE("the elimination tree counts what elimination fills in") {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    constexpr Index nodes = 40;
    const Graph graph = random_graph(nodes, 10 + 2 * seed, random);
    const std::vector<std::uint8_t> sizes = random_sizes(nodes, random);
    std::vector<Index> order(nodes - 3);
    std::iota(order.rbegin(), order.rend(), 0);
    const EliminationTree tree = elimination_tree(graph, sizes, order);
    const Buffer<Index> place = places_of(tree.order, nodes);
    std::vector<std::uint64_t> reach(nodes);  // as bits
    for (const Index node : order) {
      for (const Index other : graph[node]) {
        reach[node] |= std::uint64_t{1} << other;
      }
      reach[node] &= (std::uint64_t{1} << node) - 1;
      const auto parent = static_cast<Index>(std::bit_width(reach[node])) - 1;
      Index below = 0;
      for (Index other = 0; other < node; ++other) {
        below += (reach[node] >> other & 1) != 0 ? sizes[other] : 0;
      }
      expect(tree.below[place[node]] == below, "the count");
      expect(tree.parent[place[node]] == (parent < 0 ? -1 : place[parent]), "the parent");
      reach[std::max(parent, 0)] |= reach[node];
    }
  }
}

TEST_CASE("Cholesky solves on any graph, with any sizes of node, in any units") {
  for (int seed = 0; seed < 36; ++seed) {
    INFO(seed);
    Random random(seed);
    const std::size_t nodes = 1 + seed * seed / 4;
    const DominantMatrix matrix{random_graph(nodes, nodes * (seed % 4), random), random_sizes(nodes, random),
                                std::array{1.0, 1e-130, 1e130}[seed % 3]};
    expect_below(matrix.error(1 + seed % 5, Storage::doubles, 1 + seed % 11), 1e-13, "the error");
    expect_below(matrix.error(1 + seed % 5, Storage::floats, 2), 1e-6, "the error with floats");
  }
}

TEST_CASE("Cholesky gives the same bits for any number of threads, and reports to its caller") {
  const Model block = braced_block({11, 11, 11}, bar);
  const DominantMatrix matrix{graph_of(block), std::vector<std::uint8_t>(block.nodes.size(), 5)};
  std::vector<double> first;
  for (const int threads : {1, 2, 7}) {
    Cholesky cholesky(matrix.graph, matrix.sizes, block.nodes.coordinates, threads);
    std::vector<double> shares;
    const auto progress = [&, caller = std::this_thread::get_id()](double done) {
      shares.push_back(std::this_thread::get_id() == caller ? done : -1);
    };
    expect(cholesky.factorise(std::cref(matrix), Storage::doubles, progress), "positive definite");
    expect(shares.size() > 3 && shares[0] > 0 && std::is_sorted(shares.begin(), shares.end()) &&
               shares.back() > 0.99,
           "the progress");
    const std::vector<double> errors = matrix.errors(cholesky, 1);
    expect_below(difference(errors, std::vector<double>(errors.size()), 1), 1e-13, "the error");
    first = first.empty() ? errors : first;
    expect(errors == first, "the same bits");
  }
}

TEST_CASE("Cholesky tells whether a matrix is positive definite, time after time") {
  // The five-point Laplacian's least eigenvalue is 4 - 4 cos(pi / (side + 1)).
  constexpr Index side = 50;
  Pairs edges;
  for (Index node = 0; node < side * side; ++node) {
    edges.push_back({node, node % side > 0 ? node - 1 : node});
    edges.push_back({node, node >= side ? node - side : node});
  }
  Cholesky cholesky(graph_of(side * side, edges), std::vector<std::uint8_t>(side * side, 3),
                    std::span<const Vec3>(), 2);
  const double least = 4 - 4 * std::cos(std::acos(-1.0) / (side + 1));
  for (const double share : {0.0, 1 + 1e-9, 1 - 1e-9, 1e4, 0.5, std::nan(""), -HUGE_VAL}) {
    const auto blocks = [&](Index row, Index column) {
      std::array<double, 36> block{};
      block[0] = block[7] = block[14] = row == column ? 4 - share * least : -1;
      return block;
    };
    expect(cholesky.factorise(blocks) == (share >= 0 && share < 1), fmt::format("the verdict at {}", share));
  }
}

TEST_CASE("many small factors work side by side") {
  std::vector<double> errors(32);
  parallel_tasks(errors.size(), [&](std::size_t seed) {
    Random random(seed);
    errors[seed] = DominantMatrix{random_graph(100, 150, random), random_sizes(100, random)}.error(
        1, Storage::floats, 2);
  });
  expect_below(difference(errors, std::vector<double>(errors.size()), 1), 1e-6, "the error");
}

TEST_CASE("a factor of floats meets the tolerance, or gives way to doubles") {
  for (const int beams : {200, 3000}) {
    INFO(beams);
    const RoundedRun run(pushed_cantilever(beams));
    const Vec6 tip = node_values(run.state.motion.data(), 6, run.structure.place[beams]);
    expect(run.verdict == Verdict::stable && run.monitor.statistics.iterations > 0, "stable, by iterating");
    expect_below(run.state.error, 1e-8, "the estimate");
    expect_below(std::abs(norm(linear_part(tip)) / (9 * 9 * 9 / (3 * given::E * given::Iz)) - 1), 1e-8,
                 "the error");
  }
}

TEST_CASE("a factor of floats does not hide a mechanism") {
  Model model = held_and_loaded(braced_block({9, 8, 7}, bar));
  expect(RoundedRun(model).verdict == Verdict::stable, "stable");
  const Index loose = add_node(model, {9.3, 7.7, 6.4});
  add_member(model, loose - 1, loose, bar);
  add_member(model, loose - 2, loose, bar);
  expect(RoundedRun(model).verdict == Verdict::mechanism, "a node on two bars swings");
}

TEST_CASE("a change to doubles that would pass the memory limit is refused") {
  const Model model = held_and_loaded(braced_block({6, 6, 6}, bar));
  const Structure structure = build_structure(model, number_dofs(model, model.supports), model.supports);
  Monitor monitor({});
  const std::size_t limit = DirectSolver(structure, {}, monitor, Storage::floats).bytes(2);
  DirectSolver solver(structure, {limit}, monitor, Storage::floats);
  expect_mention(error_message([&] { solver.strengthen(); }, Status::resources), "single precision");
}

TEST_CASE("a least vertex cut is as small as any that a full search finds") {
  constexpr Index nodes = 12;
  for (int seed = 0; seed < 60; ++seed) {
    INFO(seed);
    Random random(seed);
    const Graph graph = random_graph(nodes, 10 + seed / 2, random);
    std::vector<Side> given(nodes, Side::between);
    std::fill_n(given.begin(), 3, Side::low);
    std::fill_n(given.rbegin(), 3, Side::high);
    int least = nodes;
    for (unsigned removed = 0; removed < 1U << nodes; ++removed) {
      unsigned reached = 7 & ~removed;
      for (unsigned before = 0; std::popcount(removed) < least && before != reached;) {
        before = reached;
        for (Index node = 0; node < nodes; ++node) {
          for (const Index other : graph[node]) {
            reached |= (reached >> node & 1) << other & ~removed;
          }
        }
      }
      least = reached >> (nodes - 3) == 0 ? std::min(least, std::popcount(removed)) : least;
    }
    const VertexCut cut = least_vertex_cut(graph, given);
    expect(cut.count(Side::between) == least, "the size");
    bool parts = true;
    for (Index node = 0; node < nodes; ++node) {
      const auto clash = [&](Side other) {
        return cut.sides[node] != other && cut.sides[node] != Side::between && other != Side::between;
      };
      parts = parts && !clash(given[node]) &&
              std::none_of(graph[node].begin(), graph[node].end(),
                           [&](Index other) { return clash(cut.sides[other]); });
    }
    expect(parts, "a separator");
  }
}

TEST_CASE("dissection by least cuts orders hubs, cliques, loose parts and coincident points") {
  constexpr Index nodes = 900;
  Pairs edges;
  for (Index k = 1; k < 300; ++k) {
    edges.push_back({0, k});              // a star
    edges.push_back({299 + k, 300 + k});  // a path
    for (Index other = 1; other < k && k < 150; ++other) {
      edges.push_back({600 + other, 600 + k});  // a clique, and after it nodes without edges
    }
  }
  const Graph graph = graph_of(nodes, edges);
  std::vector<Index> all(nodes);
  std::iota(all.begin(), all.end(), 0);
  Buffer<Index> order = flow_dissection_order(graph, all, std::vector<Vec3>(nodes), global_axes, 6);
  const Buffer<Index> counts = elimination_tree(graph, std::vector<std::uint8_t>(nodes, 1), order).below;
  // Only the path fills in, by at most an edge a node.
  expect_below(std::accumulate(counts.begin(), counts.end(), 0.0), static_cast<double>(edges.size() + 300),
               "the fill");
  std::sort(order.begin(), order.end());
  expect(std::equal(order.begin(), order.end(), all.begin(), all.end()), "a permutation");
}

TEST_CASE("each ordering is a permutation, and fills in far less than a band") {
  constexpr int side = 60;
  const Model sheet = turned(braced_block({side, side, 1}, bar), Random(14).axes(2));
  const Graph graph = graph_of(sheet);
  const std::vector<Vec3>& points = sheet.nodes.coordinates;
  std::vector<Index> nodes(graph.size() - 7);  // an ordering may be asked for some nodes only
  std::iota(nodes.begin(), nodes.end(), 0);
  const CutDirections cuts = find_cut_directions(graph, points);
  for (Buffer<Index> order :
       {amd_order(graph, nodes), flow_dissection_order(graph, nodes, points, cuts.normals, 6),
        flow_dissection_order(graph, nodes, {}, {}, 6),
        dissection_order(graph, nodes, points, cuts.normals)}) {
    const Buffer<Index> counts =
        elimination_tree(graph, std::vector<std::uint8_t>(graph.size(), 1), order).below;
    expect_below(std::accumulate(counts.begin(), counts.end(), 0.0), 0.58 * side * side * side, "the fill");
    std::sort(order.begin(), order.end());
    expect(std::equal(order.begin(), order.end(), nodes.begin(), nodes.end()), "a permutation");
  }
}

}  // namespace trussengine::test
