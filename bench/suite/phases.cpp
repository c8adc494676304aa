#include <Eigen/SparseCore>
#include <optional>
#include <trussengine/io.hpp>

#include "bench/suite/suite.hpp"
#include "engine/assembly/forces.hpp"
#include "engine/assembly/stiffness_blocks.hpp"
#include "engine/equations/stability.hpp"
#include "engine/solver/cholesky/cholesky.hpp"
#include "engine/solver/multigrid/multigrid_solver.hpp"

namespace trussengine::bench {
namespace {

/// What the phases hand on to each other. Each makes what it lacks, untimed, so any may run alone.
class Stages {
 public:
  explicit Stages(std::string path) : path_(std::move(path)) {}

  const Model& model() { return model_ ? *model_ : model_.emplace(read_model(path_)); }

  Structure number() {
    const std::vector<Support> supports = merged_supports(model());
    return build_structure(model(), number_dofs(model(), supports), supports);
  }
  const Structure& structure() { return structure_ ? *structure_ : structure_.emplace(number()); }

  Cholesky& ordered() {
    return cholesky_ ? *cholesky_
                     : cholesky_.emplace(structure().graph, structure().sizes, structure().coordinates,
                                         thread_count());
  }
  void factorise() {
    const StiffnessBlocks blocks(structure(), 0);
    factorised_ = ordered().factorise(std::cref(blocks));
  }
  Cholesky& factorised() {
    if (!factorised_) {
      factorise();
    }
    return ordered();
  }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::optional<Model> model_;
  std::optional<Structure> structure_;
  std::optional<Cholesky> cholesky_;
  bool factorised_ = false;
};

/// One model's stages are held at a time.
Stages& stages_of(const std::string& path) {
  static std::optional<Stages> stages;
  return stages && stages->path() == path ? *stages : stages.emplace(path);
}

template <class Body>
void timed(benchmark::State& state, const Body& body) {
  while (state.KeepRunning()) {
    body();
  }
}

/// From the model to K_ff in compressed columns, the numbering included.
void time_assembly(benchmark::State& state, Stages& stages) {
  stages.model();
  timed(state, [&] {
    const Structure structure = stages.number();
    std::vector<Index> order;
    for (Index node = 0; node < std::ssize(structure.sizes); ++node) {
      if (structure.sizes[node] > 0) {
        order.push_back(node);
      }
    }
    const BlockPattern pattern(structure.graph, structure.sizes, order);
    state.counters["entries"] = static_cast<double>(
        assemble_stiffness(structure, DiagonalBlocks(structure), pattern, 0).value.size());
  });
}

/// The textbook's way to the same matrix: a scalar triplet for each entry of each member's matrix.
template <int Stride>
void time_eigen_triplets(benchmark::State& state, Stages& stages) {
  const Model& model = stages.model();
  timed(state, [&] {
    const DofMap dofs = number_dofs(model, merged_supports(model));
    std::vector<int> number(model.nodes.size() * Stride);
    int count = 0;
    for (std::size_t k = 0; k < number.size(); ++k) {
      number[k] = has_bit(dofs.nodes[k / Stride].free, static_cast<int>(k % Stride)) ? count++ : -1;
    }
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(model.members.size() * 4 * Stride * Stride);
    const auto add = [&](const auto& element) {
      for (int pair = 0; pair < 4; ++pair) {
        const Block<Stride> block = stiffness_block<Stride>(element, pair / 2, pair % 2);
        for (int k = 0; k < Stride * Stride; ++k) {
          const int row = number[element.nodes[pair / 2] * Stride + k / Stride];
          const int column = number[element.nodes[pair % 2] * Stride + k % Stride];
          if (row >= 0 && column >= 0) {
            triplets.emplace_back(row, column, block[k]);
          }
        }
      }
    };
    for (std::size_t member = 0; member < model.members.size(); ++member) {
      if constexpr (Stride == 3) {
        add(make_bar(model, member));
      } else {
        add(make_beam(model, member, member_frame(model, member)));
      }
    }
    Eigen::SparseMatrix<double> matrix(count, count);
    matrix.setFromTriplets(triplets.begin(), triplets.end());
    state.counters["entries"] = static_cast<double>(matrix.nonZeros());
  });
}

void time_factorise(benchmark::State& state, Stages& stages) {
  const Cholesky& cholesky = stages.ordered();
  timed(state, [&] { stages.factorise(); });
  state.counters["flops_per_second"] = {cholesky.flops(), benchmark::Counter::kIsRate};
}

/// Two right-hand sides, as for one case and the test for mechanisms.
void time_substitution(benchmark::State& state, Stages& stages) {
  Cholesky& cholesky = stages.factorised();
  const Structure& structure = stages.structure();
  timed(state, [&] {
    cholesky.solve(
        2,
        [&](Index node, std::size_t /*column*/, double* values) {
          std::fill_n(values, structure.sizes[node], 1.0);
        },
        [](Index /*node*/, std::size_t /*column*/, const double* values) {
          benchmark::DoNotOptimize(values);
        });
  });
  state.SetBytesProcessed(2 * cholesky.entries() * static_cast<std::int64_t>(sizeof(double)));
}

void time_member_product(benchmark::State& state, Stages& stages) {
  constexpr int passes = 10;
  const Structure& structure = stages.structure();
  const Buffer<Pair> u = filled(structure.vector_size(), Pair{1, 2});
  Buffer<Pair> forces = u;
  timed(state, [&] {
    for (int pass = 0; pass < passes; ++pass) {
      with_stride(structure.stride(), [&](auto stride) {
        add_internal_forces<stride>(structure, u.data(), forces.data(),
                                    [](Index /*member*/) { return Pair{}; });
      });
    }
  });
  state.SetBytesProcessed(passes * static_cast<std::int64_t>(product_traffic(structure)));
}

void time_iterations(benchmark::State& state, Stages& stages) {
  const Structure& structure = stages.structure();
  Monitor monitor({});
  MultigridSolver solver(structure, 1, 1, {}, monitor);
  solver.solve({});
  std::array<System, 1> systems{{{random_motion(stages.model(), structure), 1e-4}}};
  timed(state, [&] { solver.solve(systems); });
  state.counters["solver_iterations"] = monitor.statistics.iterations;
  state.SetBytesProcessed(monitor.statistics.iterations *
                          static_cast<std::int64_t>(solver.iteration_traffic()));
}

void time_coarsening(benchmark::State& state, Stages& stages) {
  Monitor monitor({});
  MultigridSolver solver(stages.structure(), 1, 1, {}, monitor);
  timed(state, [&] { solver.solve({}); });
}

void time_recovery(benchmark::State& state, Stages& stages) {
  const Model& model = stages.model();
  Solution solution;
  solution.cases.resize(model.cases.size());
  solution.cases.at(0).displacement = model.nodes.coordinates;  // any motion costs the same
  solution.cases[0].rotation.resize(has_beams(model) ? model.nodes.size() : 0);
  timed(state, [&] { benchmark::DoNotOptimize(recover(model, solution, 0)); });
}

}  // namespace

void register_phases(const std::string& name, const std::string& path, const std::string& solver) {
  const auto add = [&](const std::string& phase,
                       const std::function<void(benchmark::State&, Stages&)>& body) {
    register_once(name + "/" + phase, [path, body](benchmark::State& state) {
      body(state, stages_of(path));
    })->UseRealTime();
  };
  add("read", [](benchmark::State& state, Stages& stages) { timed(state, [&] { stages.model(); }); });
  add("number", [](benchmark::State& state, Stages& stages) {
    stages.model();
    timed(state, [&] { stages.structure(); });
  });
  if (solver == "cholesky") {
    add("assemble", time_assembly);
    add("eigen_triplets", [](benchmark::State& state, Stages& stages) {
      with_stride(stages.structure().stride(),
                  [&](auto stride) { time_eigen_triplets<stride>(state, stages); });
    });
    add("order", [](benchmark::State& state, Stages& stages) {
      stages.structure();
      timed(state, [&] { stages.ordered(); });
    });
    add("factorise", time_factorise);
    add("substitute", time_substitution);
  } else {
    add("coarsen", time_coarsening);
    add("member_product", time_member_product);
    add("iterate", time_iterations);
  }
  add("recover", time_recovery);
}

}  // namespace trussengine::bench
