#include "tests/unit/engine/contract.hpp"

#include <algorithm>

#include "engine/generate/generate.hpp"

namespace trussengine::test {

Model with_contrast(Model model, double contrast, double share) {
  Random random(11);
  model.materials.push_back({"stiff", contrast * model.materials[0].E});
  for (Index& material : model.members.material) {
    material = random.chance(share) ? 1 : 0;
  }
  return model;
}

Model with_linkage(Model model, Index at) {
  const Vec3 base = model.nodes.coordinates[at];
  const Index first = add_node(model, base + Vec3{0.3, 0.4, 0.5});
  const Index second = add_node(model, base + Vec3{1.2, 0.5, 0.4});
  for (const auto& [i, j] :
       Pairs{{at, first}, {at + 1, first}, {at + 1, second}, {at + 2, second}, {first, second}}) {
    add_member(model, i, j, bar);
  }
  return model;
}

void expect_linkage_named(const Model& model, Solver solver) {
  const Id last = model.nodes.id.back();
  Refusal refused = refusal(model, options_for(solver, 1e-8));
  std::sort(refused.mechanism.nodes.begin(), refused.mechanism.nodes.end());
  expect(refused.mechanism.nodes == std::vector{last - 1, last}, refused.message);
}

Model held_by_faint_bar(Model model, double faintness) {
  model.materials.push_back({"faint", faintness * model.materials[0].E});
  model.members.material[add_member(model, 1, static_cast<Index>(model.nodes.size() - 1), bar)] = 1;
  return model;
}

Model lattice_cells(std::string_view kind, std::vector<std::int64_t> cells) {
  GenerateOptions options;
  options.cells = std::move(cells);
  options.frame = true;
  Warnings unheard;
  const Model made = generate(std::string(kind), options, unheard);
  return sketch(3, made.nodes.coordinates, beam, made.members.nodes);
}

void check_contract(std::string_view name, const Model& model, int most_iterations) {
  INFO(name);
  const Solution direct = solve(model, options_for(Solver::cholesky, 1e-13));
  const Solution iterated = solve(model, options_for(Solver::multigrid, 1e-8));
  expect(direct.statistics.solver == "cholesky" && iterated.statistics.solver == "multigrid", "as asked");
  expect(iterated.statistics.levels > 1, "several levels");
  expect_below(iterated.statistics.iterations, most_iterations, "the iterations");
  for (std::size_t index = 0; index < model.cases.size(); ++index) {
    const CaseResult want = recover(model, direct, index);
    const CaseResult got = recover(model, iterated, index);
    expect_below(want.force_imbalance + want.moment_imbalance, 10 * want.force_error_estimate + 1e-12,
                 "Cholesky's imbalance");
    expect_below(got.error_estimate, 1e-8, "multigrid's estimate");
    expect_below(difference(flat(got.displacement), flat(want.displacement)), 10 * got.error_estimate,
                 "multigrid's true error");
    expect_below(difference(got.axial_force, want.axial_force), 10 * got.force_error_estimate,
                 "the true error of its forces");
  }
}

}  // namespace trussengine::test
