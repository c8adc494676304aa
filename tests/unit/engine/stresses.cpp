// Sections, stresses, utilisations, envelopes and mass, against closed forms.
#include "engine/model/section.hpp"
#include "engine/results/envelope.hpp"
#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {
namespace {

using std::numbers::pi;

std::array<double, 6> numbers_of(const Section& s) { return {s.A, s.Iy, s.Iz, s.J, s.Ay, s.Az}; }

/// 10 long, pinned at the origin and on a roller; width 1 and depth 2, so A = 2 and W = 2/3.
Model simple_span(MemberKind kind = beam) {
  Model model = sketch(2, {{0, 0, 0}, {10, 0, 0}}, kind, {{0, 1}});
  model.sections = {shaped_section(Shape::rectangle, {1, 2}, 2)};
  model.materials[0].yield = 50;
  model.supports = {{0, 0b11}, {1, 0b10}};
  return model;
}

CaseResult tip_loaded(Shape shape, const std::array<double, 4>& size, double length, const Vec6& load) {
  Model model = cantilever(3, {length, 0, 0});
  model.sections = {shaped_section(shape, size)};
  model.cases[0].forces = {{1, load}};
  return answer(model);
}

}  // namespace

TEST_CASE("shapes have the numbers of their outlines") {
  expect_near(numbers_of(rod_section(2)), {4 * pi, 4 * pi, 4 * pi, 8 * pi, 3.6 * pi, 3.6 * pi});
  const double tube_shear = 27 * pi / (10 + 26 * 0.16);
  expect_near(numbers_of(shaped_section(Shape::tube, {2, 1})),
              {3 * pi, 3.75 * pi, 3.75 * pi, 7.5 * pi, tube_shear, tube_shear});
  expect_near(numbers_of(shaped_section(Shape::rectangle, {3, 6})),
              {18, 54, 13.5, 162 * (1.0 / 3 - 0.105 * 191 / 192), 15, 15});
  // The box and the I as sums of rectangles, by the parallel-axis theorem.
  expect_near(numbers_of(shaped_section(Shape::box, {4, 6, 1})),
              {16, 2 * (4.0 / 12 + 25) + 128.0 / 12, 2 * (6.0 / 12 + 13.5) + 16.0 / 12, 56.25, 8, 12});
  const double strong = 2 * (6.0 / 12 + 6 * 4.5 * 4.5) + 0.5 * 512 / 12;
  expect_near(numbers_of(shaped_section(Shape::i, {6, 10, 0.5, 1})),
              {16, strong, 36 + 1.0 / 12, 13.0 / 3, 10, 5});
  expect_near(numbers_of(shaped_section(Shape::i, {6, 10, 0.5, 1}, 2)),
              {16, 36 + 1.0 / 12, strong, 13.0 / 3, 5, 10});
}

TEST_CASE("normal stresses add at a corner, and as a resultant on a round section") {
  const CaseResult block = tip_loaded(Shape::rectangle, {1, 2}, 10, {4, 1, 3, 0, 0, 0});
  expect_near(block.bending_moment, {std::sqrt(1000)});
  expect_near(block.normal_stress_max, {2 + 10 * 3 + 30 * 1.5});
  expect_near(block.normal_stress_min, {2 - 10 * 3 - 30 * 1.5});
  expect_near(block.stress, {2});
  expect_near(block.strain, {2 / given::E});
  const CaseResult rod = tip_loaded(Shape::rod, {1}, 10, {-pi, 3, 4, 7, 0, 0});
  expect_near(rod.normal_stress_min, {-1 - 200 / pi});
  expect_near(rod.von_mises, {std::hypot(1 + 200 / pi, std::sqrt(3) * 14 / pi)});
}

TEST_CASE("shear and torsion enter the von Mises stress") {
  const auto shear_of = [](Shape shape, const std::array<double, 4>& size, const Vec6& load) {
    return tip_loaded(shape, size, 0.01, load).von_mises[0] / std::sqrt(3);
  };
  expect_near(shear_of(Shape::rectangle, {1, 2}, {0, 0, 1}), 1.5 / 2);
  expect_near(shear_of(Shape::rod, {1}, {0, 1, 0}), 4 / (3 * pi));
  expect_near(shear_of(Shape::tube, {2, 1}, {0, 0, 0, 1}), 2 / (7.5 * pi));
  expect_near(shear_of(Shape::box, {4, 6, 1}, {0, 0, 0, 1}), 1.0 / (2 * 15));  // Bredt
  // V Q / (I t) at the neutral axis.
  expect_near(shear_of(Shape::box, {4, 6, 1}, {0, 0, 1}), (4 * 2.5 + 4 * 1) / (184.0 / 3 * 2));
  expect_near(shear_of(Shape::i, {6, 10, 0.5, 1}, {0, 0, 1}), (6 * 4.5 + 2 * 2) / (796.0 / 3 * 0.5));
  // Saint-Venant's solution for a square is T / (0.208 a³).
  expect_below(std::abs(shear_of(Shape::rectangle, {1, 1}, {0, 0, 0, 1}) * 0.208 - 1), 0.005, "the square's");
}

TEST_CASE("the peak between the ends is found, in bars too") {
  for (const MemberKind kind : {bar, beam}) {
    Model model = simple_span(kind);
    model.cases.resize(4, model.cases[0]);
    model.cases[0].distributed = {{0, LoadAxes::global, {0, 1}, {}, {0, -3, 0}}};
    model.cases[1].point = {{0, LoadAxes::global, 0.37, {0, -2, 0}}};
    model.cases[2].distributed = {{0, LoadAxes::global, {0, 0.5}, {0, -2, 0}, {0, -2, 0}}};
    model.cases[3].gravity = {0, -10, 0};
    const std::array peaks{300 / (9 * std::sqrt(3)), 2 * 3.7 * 6.3 / 10, 9.0 * 200 / 128, 200.0 / 8};
    for (std::size_t k = 0; k < 4; ++k) {
      model.cases[k].name = std::to_string(k);
    }
    for (std::size_t k = 0; k < 4; ++k) {
      const CaseResult result = answer(model, k);
      expect_near(result.bending_moment, {peaks[k]});
      expect_near(result.normal_stress_min, {-1.5 * peaks[k]});
      expect_near(result.yield_utilisation, {1.5 * peaks[k] / 50});
    }
  }
}

TEST_CASE("the worst stress need not lie under the largest moment") {
  // N = 6 (10 - x) and M = x (10 - x), so the stress 3 (10 - x) + 1.5 M peaks at x = 4.
  Model model = simple_span();
  model.cases[0].distributed = {{0, LoadAxes::local, {0, 1}, {6, -2, 0}, {6, -2, 0}}};
  const CaseResult result = answer(model);
  expect_near(result.normal_stress_max, {54});
  expect_near(result.axial_force, {30});
}

TEST_CASE("buckling utilisation sets the worst compression against the weak axis") {
  const double euler = pi * pi * given::E * (2.0 / 12) / 100;
  for (const MemberKind kind : {bar, beam}) {
    Model model = simple_span(kind);
    model.cases[0].forces = {{1, {-3}}};
    model.combinations = {{"pull", {{0, -1}}}};
    expect_near(answer(model).buckling_utilisation, {3 / euler});
    expect_near(answer(model).yield_utilisation, {1.5 / 50});
    expect_near(answer(model, 1).buckling_utilisation, {0});
    model.cases[0].gravity = {-1, 0, 0};
    expect_near(answer(model).buckling_utilisation, {5 / euler});
  }
}

TEST_CASE("what the model does not determine is NaN or absent") {
  Model model = cantilever(2, {5, 0, 0});
  model.cases[0].forces = {{1, {1, 1}}};
  const CaseResult result = answer(model);
  expect(std::isnan(result.von_mises[0]) && std::isnan(result.normal_stress_max[0]), "no shape, no stress");
  expect(result.yield_utilisation.empty(), "no yield stress, no utilisation");
}

TEST_CASE("stresses come from combined forces, and the envelope names what governs") {
  Model model = simple_span();
  model.cases.push_back(model.cases[0]);
  model.cases[1].name = "b";
  model.cases[0].point = {{0, LoadAxes::global, 0.25, {0, -4, 0}}};
  model.cases[1].point = {{0, LoadAxes::global, 0.75, {0, -4, 0}}};
  expect(first_enveloped(model) == 0, "the cases, where there is no combination");
  model.combinations = {{"both", {{0, 1}, {1, 1}}}, {"lift", {{0, -2}}}, {"again", {{0, 1}, {1, 1}}}};
  Envelope envelope;
  for (std::size_t index = first_enveloped(model); index < result_count(model); ++index) {
    add_to_envelope(envelope, answer(model, index));
  }
  const auto extremes = [&](std::string_view name, std::size_t k) {
    const auto& field = *std::find_if(envelope.fields.begin(), envelope.fields.end(),
                                      [&](const Envelope::Field& f) { return f.kind->name == name; });
    return std::array<double, 4>{field.min[k], 1.0 * field.min_case[k], field.max[k],
                                 1.0 * field.max_case[k]};
  };
  expect(joined(envelope.names) == "both\nlift\nagain\n", "the names");
  expect_near(extremes("bending_moment", 0), {10, 0, 15, 1});
  expect_near(extremes("von_mises", 0), {15, 0, 22.5, 1});
  expect_near(extremes("reaction", 1), {-6, 1, 4, 0});
}

TEST_CASE("the mass is density times area times length") {
  Model model = sketch(3, {{0, 0, 0}, {3, 4, 0}, {3, 4, 12}}, bar, {{0, 1}, {0, 2}});
  model.materials.push_back({"heavy", 1, 0, 0, 7});
  model.members.material[1] = 1;
  expect_near(total_mass(model), given::A * (0.1 * 5 + 7 * 13));
}

}  // namespace trussengine::test
