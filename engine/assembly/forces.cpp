#include "engine/assembly/forces.hpp"

namespace trussengine {
namespace {

double weighted_norm(const Structure& structure, std::span<const double> vector, double angular_weight) {
  const bool rotations = structure.stride() == 6;
  return parallel_max(vector.size() / 3, [&](std::size_t k) {
    const double* v = &vector[3 * k];
    const double most = std::max({std::abs(v[0]), std::abs(v[1]), std::abs(v[2])});
    const double spoiled = 0 * (v[0] + v[1] + v[2]);  // std::max would drop a NaN
    return (rotations && k % 2 == 1 ? angular_weight : 1) * most + spoiled;
  });
}

}  // namespace

Vector applied_loads(const Model& model, const Structure& structure, const Loading& loading, Vector spare) {
  const std::size_t stride = structure.stride();
  Vector loads = filled(structure.vector_size(), 0.0, std::move(spare));
  for (const auto& [row, factor] : loading.terms()) {
    for (const NodalValue& force : model.cases[row].forces) {
      for (std::size_t k = 0; k < stride; ++k) {
        loads[structure.place[force.node] * stride + k] += factor * force.value[k];
      }
    }
  }
  if (!loading.has_span_loads()) {
    return loads;
  }
  structure.schedule.forward([&](std::size_t begin, std::size_t end) {
    std::vector<SpanLoad> spans;
    structure.for_elements(begin, end, [&](const auto& element, Index member) {
      const MemberFrame frame = member_frame(model, member);
      loading.span_loads(member, frame, spans);
      if (spans.empty()) {
        return;
      }
      const Vec12 held = fixed_end_forces(model, member, frame.length, spans);
      for (std::size_t k = 0; k < 12; k += stride == 6 ? 3 : 6) {
        const Vec3 force = to_global(frame.axes, {held[k], held[k + 1], held[k + 2]});
        for (std::size_t c = 0; c < 3; ++c) {
          loads[element.nodes[k / 6] * stride + k % 6 + c] -= force[c];
        }
      }
    });
  });
  return loads;
}

Vector prescribed_motion(const Model& model, const Structure& structure, const Loading& loading,
                         Vector spare) {
  const std::size_t stride = structure.stride();
  Vector motion = filled(structure.vector_size(), 0.0, std::move(spare));
  for (const auto& [row, factor] : loading.terms()) {
    for (const NodalValue& settlement : model.cases[row].settlements) {
      const std::size_t node = structure.place[settlement.node];
      const Axes& axes = structure.dofs.axes_of(node).linear;
      Vec3 turn = angular_part(settlement.value);
      for (int k = 0; k < 3; ++k) {
        turn[k] = has_bit(structure.dofs.nodes[node].idle, 3 + k) ? 0 : turn[k];
      }
      const Vec6 global = join(to_global(axes, linear_part(settlement.value)), to_global(axes, turn));
      for (std::size_t k = 0; k < stride; ++k) {
        motion[node * stride + k] += factor * global[k];
      }
    }
  }
  return motion;
}

void find_residual(const Structure& structure, std::span<const double> loads, const Loading* loading,
                   const Vector& u, Vector& residual) {
  residual.resize(u.size());
  parallel_for(u.size(), [&](std::size_t k) { residual[k] = loads.empty() ? 0 : -loads[k]; });
  with_stride(structure.stride(), [&](auto stride) {
    add_internal_forces<stride>(structure, u.data(), residual.data(), [&](Index member) {
      return loading == nullptr ? 0 : loading->elongation(member);
    });
  });
  keep_free(structure, residual.data());
  parallel_for(u.size(), [&](std::size_t k) { residual[k] = -residual[k]; });
}

void add_to(Vector& sum, const Vector& step) {
  parallel_for(sum.size(), [&](std::size_t k) { sum[k] += step[k]; });
}

double motion_norm(const Structure& structure, std::span<const double> u) {
  return weighted_norm(structure, u, structure.typical_length);
}

double force_norm(const Structure& structure, std::span<const double> forces) {
  return weighted_norm(structure, forces, 1 / structure.typical_length);
}

}  // namespace trussengine
