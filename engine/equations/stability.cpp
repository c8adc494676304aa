#include "engine/equations/stability.hpp"

#include <Eigen/Eigenvalues>
#include <map>

#include "engine/assembly/forces.hpp"
#include "engine/model/disjoint_sets.hpp"
#include "engine/runtime/random.hpp"

namespace trussengine {
namespace {

struct StrainAndTurn {
  double strain = 0;
  double turn = 0;

  void raise(double other_strain, double other_turn) {
    strain = std::max(strain, other_strain);
    turn = std::max(turn, other_turn);
  }
};

using Vector6 = Eigen::Matrix<double, 6, 1>;
using Matrix6 = Eigen::Matrix<double, 6, 6>;

/// A connected part's rigid motions: translations, then rotations about its centre times its size.
class RigidMotions {
 public:
  RigidMotions(const Structure& structure, std::span<const Index> nodes, const Team& team)
      : structure_(structure), nodes_(nodes), team_(team) {
    Box box{{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
    for (const Index node : nodes) {
      for (std::size_t k = 0; k < 3; ++k) {
        box.low[k] = std::min(box.low[k], structure.coordinates[node][k]);
        box.high[k] = std::max(box.high[k], structure.coordinates[node][k]);
      }
    }
    for (std::size_t k = 0; k < 3; ++k) {
      box.low[k] = -team.max(-box.low[k]);
      box.high[k] = team.max(box.high[k]);
    }
    centre_ = box.centre();
    size_ = box.diagonal() > 0 ? box.diagonal() / 2 : structure.typical_length;
  }

  void restrain(Index node, bool rotation, const Vec3& axis) {
    const Vec6 row = rotation ? join({}, axis)
                              : join(axis, (1 / size_) * cross(structure_.coordinates[node] - centre_, axis));
    restraint_ += Vector6(row.data()) * Vector6(row.data()).transpose();
  }

  [[nodiscard]] bool restrained() const { return restraint_.trace() > 0; }

  /// One that the restraints allow and that moves a free DOF. No restraint may follow.
  std::optional<Vector> allowed_motion() {
    team_.add_up({restraint_.data(), Matrix6::SizeAtCompileTime});
    const Eigen::SelfAdjointEigenSolver<Matrix6> eigen(restraint_);
    for (int mode = 0; mode < 6 && eigen.eigenvalues()[mode] <= 1e-14 * restraint_.trace(); ++mode) {
      const Vector6 weights = eigen.eigenvectors().col(mode);
      const auto moves = [&](Index node) {
        const Vec6 own = motion_at(node, weights);
        return norm(linear_part(own)) + size_ * norm(angular_part(own)) > 1e-3;
      };
      if (team_.any(std::any_of(nodes_.begin(), nodes_.end(), moves))) {
        Vector motion = filled(structure_.vector_size(), 0.0);
        for (const Index node : nodes_) {
          std::copy_n(motion_at(node, weights).begin(), structure_.stride(),
                      &motion[static_cast<std::size_t>(node) * structure_.stride()]);
        }
        return motion;
      }
    }
    return {};
  }

 private:
  [[nodiscard]] Vec6 motion_at(Index node, const Vector6& weights) const {
    const Vec3 turn = (1 / size_) * Vec3{weights[3], weights[4], weights[5]};
    const Vec3 shift =
        Vec3{weights[0], weights[1], weights[2]} + cross(turn, structure_.coordinates[node] - centre_);
    return structure_.dofs.part(node, structure_.dofs.nodes[node].free, join(shift, turn));
  }

  const Structure& structure_;
  std::span<const Index> nodes_;
  const Team& team_;
  Vec3 centre_{};
  double size_ = 0;
  Matrix6 restraint_ = Matrix6::Zero();
};

/// Each part's nodes, in the row of its first node.
Graph connected_parts(const Structure& structure) {
  DisjointSets parts(structure.nodes());
  // Within a chunk the sets touch no other chunk's nodes, so only the members between chunks need wait.
  const Schedule& schedule = structure.schedule;
  std::vector<std::vector<std::array<Index, 2>>> between(schedule.chunks());
  parallel_tasks(schedule.chunks(), [&](std::size_t chunk) {
    structure.for_elements(schedule.begin(chunk), schedule.begin(chunk + 1),
                           [&](const auto& element, Index /*member*/) {
                             const auto [i, j] = element.nodes;
                             if (schedule.chunk_of(i) == schedule.chunk_of(j)) {
                               parts.unite(i, j);
                             } else {
                               between[chunk].push_back(element.nodes);
                             }
                           });
  });
  for (const auto& pairs : between) {
    for (const auto& [i, j] : pairs) {
      parts.unite(i, j);
    }
  }
  Buffer<Index> first(structure.nodes());
  for (Index node = 0; node < std::ssize(first); ++node) {
    first[node] = parts.find(node);
  }
  return group_pairs(first.size(), [&](const auto& emit) {
    for (Index node = 0; node < std::ssize(first); ++node) {
      emit(first[node], node);
    }
  });
}

/// A fixed rotation restrains a part only through a beam.
std::vector<bool> nodes_with_beams(const Structure& structure) {
  std::vector<bool> found(structure.nodes());
  const auto mark = [&](const auto& element) { found[element.nodes[0]] = found[element.nodes[1]] = true; };
  std::for_each(structure.beams.elements.begin(), structure.beams.elements.end(), mark);
  std::for_each(structure.generals.elements.begin(), structure.generals.elements.end(), mark);
  return found;
}

/// What an element's deformations are set against.
template <class Element>
double gauge_length(const Structure& structure, const Element& element) {
  return norm(structure.coordinates[element.nodes[1]] - structure.coordinates[element.nodes[0]]);
}
double gauge_length(const Structure& /*structure*/, const General& element) { return element.length; }

}  // namespace

Vector random_motion(const Model& model, const Structure& structure) {
  const std::size_t stride = structure.stride();
  Vector motion(structure.vector_size());
  parallel_for(structure.nodes(), [&](std::size_t node) {
    const std::uint64_t key = hashed(static_cast<std::uint64_t>(model.nodes.id[structure.model_node[node]]));
    for (std::size_t k = 0; k < stride; ++k) {
      motion[node * stride + k] = hashed_real(key + k) / (k < 3 ? 1 : structure.typical_length);
    }
  });
  keep_free(structure, motion.data());
  return motion;
}

double vanished_size(std::int64_t unknowns) {
  return std::min(3e-5 / std::sqrt(static_cast<double>(unknowns) + 1), 1e-7);
}

double strain_ratio(const Structure& structure, const Vector& motion, const Team& team) {
  const int stride = structure.stride();
  const auto at_node = [&](StrainAndTurn& most, std::size_t node) {
    const Vec6 own = node_values(motion.data(), stride, node);
    most.raise(0, std::max(norm(linear_part(own)) / structure.diagonal, norm(angular_part(own))));
    structure.for_elements(node, node + 1, [&](const auto& element, Index /*member*/) {
      const auto [i, j] = element.nodes;
      const Vec6 first = node_values(motion.data(), stride, i);
      const Vec6 second = node_values(motion.data(), stride, j);
      const double length = gauge_length(structure, element);
      most.raise(deformation_size(element, deformation(element, first.data(), second.data())) / length,
                 norm(linear_part(second) - linear_part(first)) / length);
    });
  };
  StrainAndTurn most = parallel_reduce(
      structure.nodes(), StrainAndTurn{}, at_node,
      [](StrainAndTurn& total, const StrainAndTurn& part) { total.raise(part.strain, part.turn); });
  for (const Spring& spring : structure.springs) {
    const double* u = &motion[static_cast<std::size_t>(spring.node) * stride + spring.offset];
    most.raise(std::abs(along(spring.axis, u[0], u[1], u[2])) / (spring.offset == 0 ? structure.diagonal : 1),
               0);
  }
  const double strain = team.max(most.strain);
  const double turn = team.max(most.turn);
  return turn > 0 ? strain / turn : HUGE_VAL;
}

std::optional<LoosePart> find_loose_part(const Structure& structure) {
  return find_loose_part(structure, connected_parts(structure), Team());
}

std::optional<LoosePart> find_loose_part(const Structure& structure, const Graph& parts, const Team& team) {
  const std::vector<bool> has_beam = nodes_with_beams(structure);
  std::multimap<Index, const Spring*> springs;
  for (const Spring& spring : structure.springs) {
    springs.emplace(spring.node, &spring);
  }
  int tries = 8;  // each takes a pass over all members; the general test finds what is left
  for (std::size_t part = 0; part < parts.size() && tries > 0; ++part) {
    const std::span<const Index> nodes = parts[part];
    if (!team.any(
            std::any_of(nodes.begin(), nodes.end(), [&](Index node) { return structure.sizes[node] > 0; }))) {
      continue;
    }
    RigidMotions motions(structure, nodes, team);
    for (const Index node : nodes) {
      const unsigned fixed = structure.dofs.nodes[node].fixed;
      for (int dof = 0; fixed != 0 && dof < (has_beam[node] ? 6 : 3); ++dof) {
        if (has_bit(fixed, dof)) {
          motions.restrain(node, dof >= 3, structure.dofs.axes_of(node).direction(dof));
        }
      }
      for (auto [spring, end] = springs.equal_range(node); spring != end; ++spring) {
        motions.restrain(node, spring->second->offset == 3, spring->second->axis);
      }
    }
    if (std::optional<Vector> motion = motions.allowed_motion()) {
      if (strain_ratio(structure, *motion, team) < mechanism_strain) {
        return LoosePart{part, std::move(*motion), nodes.size(), motions.restrained(),
                         nodes.size() == structure.nodes()};
      }
      --tries;
    }
  }
  return {};
}

LooseTurn find_loose_turn(const Model& model, const Structure& structure, std::size_t load_case,
                          const Vector& loads) {
  const auto unheld = [&](Index node, const Vec3& moment, double rounding) {
    const NodeDofs& own = structure.dofs.nodes[node];
    const Vec3 loose =
        angular_part(structure.dofs.part(node, rotation_dofs & ~(own.free | own.fixed), join({}, moment)));
    // Hinge axes that count as one may differ by 1e-6, and leak that share of a moment.
    return norm(loose) > (own.axes == 0 ? 1e-12 : 1e-5) * norm(moment) + rounding
               ? LooseTurn{structure.model_node[node], unit(loose)}
               : LooseTurn{};
  };
  std::map<Index, Vec3> moments;
  double rounding = 0;
  if (structure.stride() == 3) {
    for (const NodalValue& force : model.cases[load_case].forces) {
      if (angular_part(force.value) != Vec3{}) {
        moments[structure.place[force.node]] += angular_part(force.value);
      }
    }
  } else {
    rounding = 1e-14 * structure.typical_length * force_norm(structure, loads);
    for (const Index node : structure.constrained) {
      if (const LooseTurn turn = unheld(node, angular_part(node_values(loads.data(), 6, node)), rounding);
          turn.node >= 0) {
        return turn;
      }
    }
  }
  for (const auto& [node, moment] : moments) {
    if (const LooseTurn turn = unheld(node, moment, rounding); turn.node >= 0) {
      return turn;
    }
  }
  return {};
}

}  // namespace trussengine
