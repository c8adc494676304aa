// One set of equations, used for load cases and plain vectors in turn.
#include "engine/equations/equations.hpp"

#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {

TEST_CASE("equations solve cases and any number of plain vectors with one solver") {
  constexpr int beams = 6;
  Model model = cantilever(2, {beams, 0, 0}, beams);
  fix(model, {1, 2, 3, 4, 5}, 1);  // so that statics cannot do it all
  model.cases[0].forces = {{beams, {0, 2}}};
  const auto tip_deflection = [](double at) {
    return at * at * (3 * beams - at) / (6 * given::E * given::Iz);
  };
  for (const Solver solver : both_solvers) {
    Options options = options_for(solver);
    int set_ups = 0;
    options.progress = [&](std::string_view phase, double done) {
      set_ups += done < 0 && (phase == "factorise" || phase == "coarsen") ? 1 : 0;
    };
    Backend alone(model, options);
    Equations equations(alone, 2);
    const auto across = [&](Index node) {
      return 6 * static_cast<std::size_t>(equations.structure().place[node]) + 1;
    };
    std::vector<Vector> vectors;
    for (Index node = 0; node <= beams; ++node) {
      vectors.push_back(filled(equations.structure().vector_size(), 0.0));
      vectors.back()[across(node)] = 1;
    }
    const std::vector<double> errors = equations.solve(vectors, "unit loads");
    REQUIRE(errors.size() == vectors.size());
    for (Index node = 0; node <= beams; ++node) {
      expect_near(vectors[node][across(beams)], tip_deflection(node));
      expect_below(errors[node], 1e-11, "the estimate");
    }
    equations.solve_cases(1, [&](const CaseState& state) {
      expect_near(state.motion[across(beams)], 2 * tip_deflection(beams));
    });
    expect(set_ups == 1, "one factor or hierarchy");
  }
}

TEST_CASE("equations refuse a plain vector on a mechanism, though it leaves the mechanism alone") {
  Model model = cantilever(2, {4, 0, 0}, 4);
  model.members.release[1] = 1U << 11;
  const Options options;
  Backend alone(model, options);
  Equations equations(alone, 1);
  Vector nothing = filled(equations.structure().vector_size(), 0.0);
  CHECK_THROWS_AS(equations.solve({&nothing, 1}, "no load"), UnstableError);
}

}  // namespace trussengine::test
