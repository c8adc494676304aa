// A beam and the same beam in two pieces, which also checks the stations along the whole one.
#include "engine/results/stations.hpp"
#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/models.hpp"
#include "tests/unit/engine/textbook_member.hpp"

namespace trussengine::test {
namespace {

constexpr double cut = 0.4;

/// Springs hold both nodes in every direction, so that any releases leave it stable.
Model sprung_beam(int dimension, unsigned release, bool shear_areas, Random& random) {
  Model model = sketch(dimension, {{1, 2, 0}, Vec3{5, 3, 0} + 2 * random.vector(dimension)}, beam, {});
  add_member(model, 0, 1, beam, release);
  model.members.roll[0] = dimension == 3 ? random.real(-180, 180) : 0;
  model.sections = {shaped_section(Shape::box, {0.6, 1, 0.1}, dimension)};
  if (!shear_areas) {
    model.sections[0].Ay = model.sections[0].Az = 0;
  }
  for (const Index node : {0, 1}) {
    model.supports.push_back({node, 0, {30, 20, 10, 40, 50, 60}, random.axes(dimension)});
  }
  add_random_loads(model, 0, random);
  return model;
}

Model in_two(const Model& whole) {
  Model model = whole;
  const std::vector<Vec3>& ends = whole.nodes.coordinates;
  model.members.nodes[0][1] = add_node(model, ends[0] + cut * (ends[1] - ends[0]));
  model.members.release[0] &= all_dofs;
  add_member(model, 2, 1, beam, whole.members.release[0] & ~all_dofs);
  model.members.roll[1] = model.members.roll[0];

  const LoadCase& before = whole.cases[0];
  LoadCase& loads = model.cases[0];
  loads.temperature = loads.misfit = {};
  loads.distributed.clear();
  loads.point.clear();
  for (const Index piece : {0, 1}) {
    const double start = piece == 0 ? 0 : cut;
    const double end = piece == 0 ? cut : 1;
    const auto within = [&](double at) { return (at - start) / (end - start); };
    for (const MemberValue& change : before.temperature) {
      loads.temperature.push_back({piece, change.value});
    }
    for (const MemberValue& misfit : before.misfit) {
      loads.misfit.push_back({piece, misfit.value * (end - start)});
    }
    for (const PointLoad& load : before.point) {
      if (start <= load.at && load.at < end) {
        loads.point.push_back({piece, load.axes, within(load.at), load.force});
      }
    }
    for (const DistributedLoad& load : before.distributed) {
      const double from = std::max(load.span[0], start);
      const double to = std::min(load.span[1], end);
      const auto intensity = [&](double at) {
        return load.load + (at - load.span[0]) / (load.span[1] - load.span[0]) * (load.end_load - load.load);
      };
      if (from < to) {
        loads.distributed.push_back(
            {piece, load.axes, {within(from), within(to)}, intensity(from), intensity(to)});
      }
    }
  }
  return model;
}

void compare_with_pieces(const Model& model) {
  const CaseResult whole = answer(model);
  const CaseResult pieces = answer(in_two(model));
  CaseResult want;
  for (const auto field : {&CaseResult::displacement, &CaseResult::rotation, &CaseResult::reaction,
                           &CaseResult::reaction_moment}) {
    want.*field = {(pieces.*field)[0], (pieces.*field)[1]};
  }
  want.end_forces = {pieces.end_forces[1]};
  std::copy_n(pieces.end_forces[0].begin(), 6, want.end_forces[0].begin());
  for (const auto field :
       {&CaseResult::bending_moment, &CaseResult::normal_stress_max, &CaseResult::von_mises}) {
    want.*field = {std::max((pieces.*field)[0], (pieces.*field)[1])};
  }
  want.normal_stress_min = {std::min(pieces.normal_stress_min[0], pieces.normal_stress_min[1])};
  expect_same(whole, want, 1e-9);

  const Station station = member_stations(model, 0, whole, std::array{0}, 6)[0][2];
  const Vec3 deflection = to_local(textbook_axes(model, 0), pieces.displacement[2]);
  expect_below(difference(station.deflection, deflection), 1e-9, "the station's deflection");
  expect_below(difference(station.force, std::span(pieces.end_forces[0]).last(6)), 1e-9, "its forces");
}

}  // namespace

TEST_CASE("splitting a beam changes nothing, for every release, load type and theory") {
  constexpr std::array<unsigned, 3> one_end{0, 1, 1U << 6};
  Random random(5);
  for (const int dimension : {2, 3}) {
    for (int k = 0; k < (dimension == 2 ? 30 : 100); ++k) {
      const unsigned release =
          plane_releases(0)[k % 10] | plane_releases(1)[k / 10] | one_end[k % 3] | one_end[k / 3 % 3] << 3;
      for (const bool shear_areas : {false, true}) {
        INFO(fmt::format("dimension {}, releases {:012b}, shear areas {}", dimension, release, shear_areas));
        compare_with_pieces(sprung_beam(dimension, release, shear_areas, random));
      }
    }
  }
}

}  // namespace trussengine::test
