// Stations, hinges, springs and inclined supports, against closed forms.
#include "engine/results/stations.hpp"
#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {
namespace {

constexpr double eiy = given::E * given::Iy;
constexpr double eiz = given::E * given::Iz;
constexpr double ea = given::E * given::A;

std::vector<Station> stations_of(const Model& model, int count) {
  return member_stations(model, 0, answer(model), std::array{0}, count)[0];
}

}  // namespace

TEST_CASE("stations follow a Timoshenko cantilever under a uniform load") {
  Model model = cantilever(3, {0, 3, 4});
  model.sections[0].Ay = 0.5;
  model.cases[0].distributed = {{0, LoadAxes::local, {0, 1}, {1, 2, 3}, {1, 2, 3}}};
  for (const Station& station : stations_of(model, 5)) {
    const double x = 5 * station.at;
    const double rest = 5 - x;
    const double sheared = 5 * x - x * x / 2;
    const double bent = x * x * (150 - 20 * x + x * x) / 24;
    expect_below(
        difference(station.force, Vec6{rest, 2 * rest, 3 * rest, 0, -1.5 * rest * rest, rest * rest}, 1),
        1e-12, "the forces' error");
    expect_near(station.deflection,
                {sheared / ea, 2 * bent / eiz + 2 * sheared / (given::G * 0.5), 3 * bent / eiy});
  }
}

TEST_CASE("a bar deflects as a simple span, and a station under a point load lies beyond it") {
  Model model = sketch(2, {{0, 0, 0}, {4, 0, 0}}, bar, {{0, 1}});
  fix(model, {0, 1}, translation_dofs);
  model.cases[0].point = {{0, LoadAxes::global, 0.5, {0, -6, 0}}, {0, LoadAxes::global, 1, {0, -50, 0}}};
  const std::vector<Station> stations = stations_of(model, 3);
  expect_near(stations[0].force, {0, -3, 0, 0, 0, 0});
  expect_near(stations[1].force, {0, 3, 0, 0, 0, 6});
  expect_near(stations[2].force, {0, 3, 0, 0, 0, 0});
  expect_near(stations[1].deflection, {0, -6 * 64 / (48 * eiz), 0});
}

TEST_CASE("the rotation about a skew hinge is left out, and a moment about it is unstable") {
  const Axes turn = Random(9).axes(3);
  Model model = cantilever(3, {2, 0, 0});
  model.members.release[0] = 1U << 11;
  model.cases[0].forces = {{1, {0, 1, 0, 2, 3, 0}}};
  const CaseResult result = answer(turned(model, turn));
  expect_near(to_local(turn, result.displacement[1]), {0, 8 / (3 * eiz), -3 * 2 / eiy});
  expect_near(to_local(turn, result.rotation[1]), {4 / (given::G * given::J), 6 / eiy, 0});

  model.cases[0].forces[0].value[5] = 1e-3;
  expect_mention(refusal(turned(model, turn)).message, "moment on node 2");
  fix(model, {1}, 1U << 5);
  expect_near(to_local(turn, answer(turned(model, turn)).reaction_moment[1]), {0, 0, -1e-3});
}

TEST_CASE("a rotational spring holds a beam, and entries for one node add up") {
  Model model = cantilever(2, {4, 0, 0});
  model.supports = {{0, 0b01, {0, 0, 0, 0, 0, 10}}, {0, 0b10, {0, 0, 0, 0, 0, 30}}};
  model.cases[0].forces = {{1, {0, 1}}, {1, {0, 2}}};
  const CaseResult result = answer(model);
  expect_near(result.rotation[0], {0, 0, 12.0 / 40});
  expect_near(result.displacement[1], {0, 4 * 12.0 / 40 + 64 / eiz, 0});
  expect_near(result.reaction_moment[0], {0, 0, -12});
}

TEST_CASE("a node of bars takes a moment through a spring or a fixed rotation") {
  Model model = sketch(3, {{0, 0, 0}, {1, 0, 0}}, bar, {{0, 1}});
  model.supports = {{0, all_dofs}, {1, translation_dofs}};
  model.cases[0].forces = {{0, {0, 0, 0, 1, 2, 3}}};
  expect_near(answer(model).reaction_moment.at(0), {-1, -2, -3});
  model.supports[1] = {1, translation_dofs, {0, 0, 0, 10}, axes_from({3, 4, 0}, {0, 0, 1})};
  model.cases[0].forces.push_back({1, {0, 0, 0, 3, 4, 0}});
  expect_near(answer(model).rotation.at(1), {0.3, 0.4, 0});
  expect_near(answer(model).reaction_moment[1], {-3, -4, 0});
}

TEST_CASE("a rotation that nothing gives stiffness is 0, even where it is prescribed") {
  Model model = cantilever(2, {4, 0, 0});
  add_member(model, 1, add_node(model, {4, 3, 0}), bar);
  fix(model, {2}, all_dofs);
  model.cases[0].forces = {{1, {1}}};
  model.cases[0].settlements = {{2, {0, 0, 0, 0, 0, 0.5}}};
  expect_near(answer(model).rotation[2], {0, 0, 0});
}

TEST_CASE("a rotational settlement bends a clamped beam") {
  Model model = cantilever(2, {4, 0, 0});
  fix(model, {1}, all_dofs);
  model.cases[0].settlements = {{0, {0, 0, 0, 0, 0, 1}}};
  expect_near(answer(model).end_forces[0],
              {0, 6 * eiz / 16, 0, 0, 0, eiz, 0, -6 * eiz / 16, 0, 0, 0, eiz / 2});
}

TEST_CASE("an inclined roller pushes along its normal, and settles along it") {
  Model model = sketch(2, {{0, 0, 0}, {4, 0, 0}}, beam, {{0, 1}});
  model.supports = {{0, 0b11}, {1, 0b10, {}, axes_from({4, 3, 0}, {0, 1, 0})}};
  model.cases[0].point = {{0, LoadAxes::global, 0.5, {0, -8, 0}}};
  model.cases[0].settlements = {{1, {0, 0.08}}};
  const CaseResult result = answer(model);
  expect_near(result.reaction[1], {-3, 4, 0});
  expect_near(result.displacement[1], {-12 / ea, 0.1 - 9 / ea, 0});
}

TEST_CASE("heating that moves nothing gives its force, and no doubt about accuracy") {
  Model model = sketch(2, {{0, 0, 0}, {0.3, 0.4, 0}, {2.1, 2.8, 0}}, beam, {{0, 1}, {1, 2}});
  fix(model, {0, 2}, all_dofs);
  model.cases[0].temperature = {{0, 30}, {1, 30}};
  for (const Solver solver : both_solvers) {
    const CaseResult result = answer(model, 0, solver);
    expect_near(result.axial_force, {-0.03 * ea, -0.03 * ea});
    expect_below(result.error_estimate, 1e-12, "the estimate");
    expect(result.warnings.empty(), joined(result.warnings));
  }
}

}  // namespace trussengine::test
