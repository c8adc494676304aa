#include "engine/results/stations.hpp"

#include "engine/results/member_forces.hpp"

namespace trussengine {
namespace {

/// A member's deflected shape, from its section forces and the motions of its nodes.
class DeflectedShape {
 public:
  DeflectedShape(const Model& model, std::size_t member, const MemberForces& forces,
                 std::span<const SpanLoad> spans, double elongation)
      : model_(model), member_(member), forces_(forces), spans_(spans), elongation_(elongation) {}

  /// `ends` are the nodes' motions in member axes. Where an end is released the member parts from
  /// its node, so its rigid motion is fitted to the ends that are not.
  [[nodiscard]] Vec3 at(double place, const Vec12& ends) const {
    const unsigned releases = acting_releases(model_, member_);
    const double length = forces_.frame.length;
    const Vec6 here = strained(place);
    const Vec6 far = strained(length);
    Vec3 deflection{here[0] + (has_bit(releases, 0) ? ends[6] - far[0] : ends[0])};
    for (const BendingPlane& plane : {xy_plane, xz_plane}) {
      const auto [v1, t1, v2, t2] = plane.ends;
      const double chord = (ends[v2] - far[v1] - ends[v1]) / length;
      const double clamped = has_bit(releases, t1) ? plane.sign * ends[t2] - far[t1] : plane.sign * ends[t1];
      const double slope = has_bit(releases, v1) || has_bit(releases, v2) ? clamped : chord;
      deflection[v1] =
          here[v1] + slope * place + (has_bit(releases, v1) ? ends[v2] - far[v1] - slope * length : ends[v1]);
    }
    return deflection;
  }

 private:
  /// The deflections and slopes at `place` if the first end were clamped. Slopes stand where the
  /// rotations of their planes do.
  [[nodiscard]] Vec6 strained(double place) const {
    const double axial = model_.materials[model_.members.material[member_]].E *
                         model_.sections[model_.members.section[member_]].A;
    Vec6 motion{elongation_ * place / forces_.frame.length};
    for (double from = 0; from < place;) {
      const double to = std::min(place, next_boundary(spans_, from, forces_.frame.length));
      for_each_equivalent_point({from, to, {1, 0, 0}, {1, 0, 0}}, to, [&](double x, const Vec3& weight) {
        const Vec6 force = section_forces(forces_.ends, spans_, x);
        motion[0] += weight[0] * force[0] / axial;
        for (const BendingPlane& plane : {xy_plane, xz_plane}) {
          const Rigidity stiff = rigidity(model_, member_, plane);
          const double curvature = stiff.bending > 0 ? plane.sign * force[plane.ends[1]] / stiff.bending : 0;
          motion[plane.ends[0]] +=
              weight[0] * (curvature * (place - x) + force[plane.ends[0]] * stiff.shear_flexibility);
          motion[plane.ends[1]] += weight[0] * curvature;
        }
      });
      from = to;
    }
    return motion;
  }

  const Model& model_;
  std::size_t member_;
  const MemberForces& forces_;
  std::span<const SpanLoad> spans_;
  double elongation_;
};

}  // namespace

std::vector<std::vector<Station>> member_stations(const Model& model, std::size_t index,
                                                  const CaseResult& result, std::span<const Index> members,
                                                  int count) {
  const Loading loading(model, index);
  std::vector<std::vector<Station>> stations(members.size());
  parallel_for(members.size(), [&](std::size_t k) {
    const Index member = members[k];
    std::vector<SpanLoad> spans;
    const MemberForces forces = member_forces(model, loading, result, member, spans);
    Vec12 ends{};
    for (std::size_t triple = 0; triple < 4; ++triple) {
      const Vec6 motion = motion_of(result, model.members.nodes[member][triple / 2]);
      const Vec3 local =
          to_local(forces.frame.axes, triple % 2 == 0 ? linear_part(motion) : angular_part(motion));
      std::copy(local.begin(), local.end(), &ends[3 * triple]);
    }
    const DeflectedShape shape(model, member, forces, spans, loading.elongation(member));
    for (int station = 0; station < count; ++station) {
      const double at = static_cast<double>(station) / (count - 1);
      const double place = at * forces.frame.length;
      stations[k].push_back({at,
                             section_forces(forces.ends, spans, at == 1 ? std::nextafter(place, 0.0) : place),
                             shape.at(place, ends)});
    }
  });
  return stations;
}

}  // namespace trussengine
