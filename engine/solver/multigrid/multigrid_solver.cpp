#include "engine/solver/multigrid/multigrid_solver.hpp"

#include <optional>
#include <utility>

#include "engine/solver/multigrid/cycle.hpp"

namespace trussengine {
namespace {

template <class Real, int Size>
class Hierarchy : public Preconditioner {
 public:
  Hierarchy(const Structure& structure, multigrid::Setup& setup) {
    multigrid::Geometry<Real, Size> geometry;
    finest_.emplace(multigrid::finest_level(structure, geometry, stiffness_), geometry, 0, setup);
  }

  Pair apply(const Pair* r) override {
    const Pair product = finest_->solve([r](std::size_t node) {
      multigrid::NodePair<Real, Size> values{};
      multigrid::unrolled<Size>([&](int k) {
        values[0][k] = static_cast<Real>(r[node * Size + k][0]);
        values[1][k] = static_cast<Real>(r[node * Size + k][1]);
      });
      return values;
    });
    return product / stiffness_;
  }

  void update_direction(Pair* p, Pair beta) override {
    finest_->for_solution(
        [p, beta, scale = 1 / stiffness_](std::size_t node, const multigrid::NodePair<Real, Size>& z) {
          multigrid::unrolled<Size>([&](int k) {
            p[node * Size + k] = scale * Pair{z[0][k], z[1][k]} + beta * p[node * Size + k];
          });
        });
  }

 private:
  double stiffness_ = 1;
  std::optional<multigrid::Level<Real, Size>> finest_;
};

template <class Real>
std::unique_ptr<Preconditioner> make_hierarchy(const Structure& structure, multigrid::Setup& setup) {
  return with_stride(structure.stride(), [&](auto stride) -> std::unique_ptr<Preconditioner> {
    return std::make_unique<Hierarchy<Real, stride>>(structure, setup);
  });
}

/// Single precision halves the memory traffic. It needs a model large enough to gain from that, and
/// stiffnesses and lengths well within its range.
bool suits_single_precision(const Structure& structure) {
  const auto largest = [&](bool inverse) {
    return parallel_max(structure.nodes(), [&](std::size_t node) {
      double most = 0;
      structure.for_elements(node, node + 1, [&](const auto& element, Index /*member*/) {
        const double axial = axial_stiffness(element);
        most = std::max(most, inverse && axial > 0 ? 1 / axial : axial);
      });
      return most;
    });
  };
  return structure.unknowns() > 10000 && std::abs(std::log10(structure.typical_length)) < 9 &&
         largest(false) * largest(true) < 1e8;
}

std::uint64_t hierarchy_bytes(const Structure& structure, std::size_t real) {
  // The prolongator has about three blocks a node, and the coarse levels half the finest one's size.
  const std::uint64_t size = structure.stride();
  const std::uint64_t matrix = structure.graph.target.size() / 2 * (size * size * real + sizeof(Index));
  const std::uint64_t per_node = real * size * (size + 4 * multigrid::modes + 8) + 40;
  constexpr double while_building = 1.25;
  return while_building * (matrix * (size == 3 ? 2 : 1.5) + structure.nodes() * per_node);
}

/// The iteration's vectors; or in the mixed form the softened structure that comes before them, if larger.
std::uint64_t bytes_beside_hierarchy(const Structure& structure, bool mixed) {
  const std::uint64_t vectors = conjugate_gradient_bytes(structure);
  return mixed ? std::max(vectors + Tensions::bytes(structure), structure.bytes()) : vectors;
}

}  // namespace

MultigridSolver::MultigridSolver(const Structure& structure, Patience patience, MemoryCheck require_memory,
                                 Monitor& monitor)
    : structure_(structure),
      patience_(patience),
      require_memory_(std::move(require_memory)),
      monitor_(monitor),
      single_precision_(suits_single_precision(structure)),
      mixed_(suits_mixed_form(structure)) {}

std::uint64_t MultigridSolver::predicted_bytes(const Structure& structure) {
  return hierarchy_bytes(structure, sizeof(float)) +
         bytes_beside_hierarchy(structure, suits_mixed_form(structure));
}

bool MultigridSolver::build_hierarchy() {
  // Single precision keeps 7 digits of a block, so it cannot resolve a mode this much softer.
  constexpr double least_single_pivot = 1e-5;
  monitor_.start("coarsen");
  const std::uint64_t beside = bytes_beside_hierarchy(structure_, mixed_);
  require_memory_(hierarchy_bytes(structure_, single_precision_ ? sizeof(float) : sizeof(double)) + beside);
  multigrid::Setup setup{require_memory_, &monitor_.statistics};
  const auto make = single_precision_ ? make_hierarchy<float> : make_hierarchy<double>;
  hierarchy_ = mixed_ ? make(softened(structure_), setup) : make(structure_, setup);
  if (!setup.factorised || (single_precision_ && setup.least_pivot < least_single_pivot)) {
    release();
    return false;
  }
  require_memory_(setup.bytes + beside);
  cycle_traffic_ = setup.traffic;
  return true;
}

void MultigridSolver::solve(std::span<System> systems) {
  while (!hierarchy_ && !build_hierarchy()) {
    if (!std::exchange(single_precision_, false)) {
      give_up(systems);
      return;
    }
  }
  monitor_.start("iterate");
  std::optional<Tensions> tensions;
  if (mixed_) {
    tensions.emplace(structure_);
  }
  // The mixed form's steps are too uneven for a forecast.
  const Patience patience =
      single_precision_ || mixed_ ? Patience{std::min(patience_.iterations, 1000), !mixed_} : patience_;
  conjugate_gradients(structure_, *hierarchy_, systems, patience, monitor_, tensions ? &*tensions : nullptr);
}

std::uint64_t MultigridSolver::iteration_traffic() const {
  // The step reads four vectors and writes three; the cycle reads one, and the new direction is read and
  // written.
  return cycle_traffic_ + product_traffic(structure_) + 10 * structure_.vector_size() * sizeof(Pair);
}

bool MultigridSolver::strengthen() {
  if (!std::exchange(mixed_, false) && !std::exchange(single_precision_, false)) {
    return false;
  }
  release();
  return true;
}

bool MultigridSolver::strengthen_to(Patience patience) {
  const bool longer = patience.iterations > patience_.iterations;
  patience_ = patience;
  return strengthen() || longer;
}

}  // namespace trussengine
