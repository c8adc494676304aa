// The elimination of chains and dangling parts: exact in one pass, and unseen in the results.
#include "engine/reduce/reduction.hpp"

#include "engine/assembly/forces.hpp"
#include "engine/equations/reduced_solver.hpp"
#include "engine/solver/solver_choice.hpp"
#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/dense_reference.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {
namespace {

constexpr std::array every_solver{Solver::automatic, Solver::cholesky, Solver::multigrid};
constexpr int branched_seeds = 30;

/// A row of beams through new nodes, each off the line by up to `crooked`. Returns its first member.
Index add_row(Model& model, Index from, Index to, int beams, double crooked, Random& random) {
  const Vec3 start = model.nodes.coordinates[from];
  const Vec3 chord = model.nodes.coordinates[to] - start;
  const auto first = static_cast<Index>(model.members.size());
  for (int k = 1; k <= beams; ++k) {
    const Vec3 point = start + (1.0 * k / beams) * chord + crooked * random.vector(model.dimension);
    const Index next = k == beams ? to : add_node(model, point);
    random.chance(0.5) ? add_member(model, from, next, beam) : add_member(model, next, from, beam);
    from = next;
  }
  return first;
}

/// A random model with chains, twin chains, a loop and trees, all of mixed sections and rolls. Some beams
/// have releases, so it may be unstable.
Model branched_model(int seed) {
  Random random(2000 + seed);
  Model model = random_model(seed);
  const std::size_t joints = model.nodes.size();
  const std::size_t old_members = model.members.size();
  const Index from = random.below(joints - 1);
  add_row(model, from, from + 1, 3, 0, random);
  add_row(model, from, from + 1, 2 + random.below(3), 0.5, random);
  const Index looped = random.below(model.nodes.size());
  add_row(model, looped, looped, 3, 1, random);
  for (int twig = 0; twig < 4; ++twig) {
    const Index root =
        twig % 2 == 0 ? random.below(model.nodes.size()) : static_cast<Index>(model.nodes.size() - 1);
    add_member(model, root, add_node(model, model.nodes.coordinates[root] + random.vector(model.dimension)),
               beam);
  }
  for (std::size_t member = old_members; member < model.members.size(); ++member) {
    model.members.section[member] = random.below(model.sections.size());
    model.members.roll[member] = model.dimension == 3 ? random.real(-180, 180) : 180 * random.below(2);
    if (random.chance(member + 4 < model.members.size() ? 0.2 : 0.03)) {
      const int plane = random.below(2);
      const unsigned release = plane_releases(plane)[random.below(10)];
      model.members.release[member] = static_cast<std::uint16_t>(release | (random.chance(0.2) ? 8 : 0));
    }
  }
  add_random_loads(model, 0, random);
  return model;
}

/// The error in z that one solve of K x = K z leaves, with no refinement to hide a fault.
double one_pass_error(const Structure& structure) {
  Random random(32);
  Vector z(structure.vector_size());
  std::generate(z.begin(), z.end(), [&] { return random.real(); });
  keep_free(structure, z.data());
  System system;
  find_residual(structure, {}, nullptr, z, system.values);
  Monitor monitor({});
  reduced_solver(structure, {}, monitor, [&](const Structure& left, const MemoryBudget& memory) {
    expect(left.nodes() < structure.nodes(), "some nodes go");
    return std::make_unique<ChosenSolver>(left, Solver::cholesky, 1, memory, monitor);
  })->solve({&system, 1});
  add_to(z, system.values);
  return motion_norm(structure, z);
}

Structure reduced_structure(const Model& model) {
  const Structure full = structure_of(model);
  return Reduction(full, find_branches(full)).reduced();
}

/// Clamped at both ends.
Model clamped_row(const Vec3& tip, int beams) {
  Model model = cantilever(3, tip, beams);
  fix(model, {beams}, all_dofs);
  return model;
}

/// A block with each beam in three, and a long whip on its last joint.
Model meshed_block(int side, double crooked) {
  Random random(33);
  Model model = held_and_loaded(braced_block({side, side, side}, beam));
  const Members whole = std::exchange(model.members, {});
  const auto corner = static_cast<Index>(model.nodes.size() - 1);
  for (const auto& [i, j] : whole.nodes) {
    add_row(model, i, j, 3, crooked, random);
  }
  add_row(model, corner, add_node(model, model.nodes.coordinates[corner] + Vec3{30, 10, 20}), 100, 0, random);
  return model;
}

}  // namespace

TEST_CASE("models with chains, loops and trees agree with the dense reference, or are found unstable") {
  int stable = 0;
  int unstable = 0;
  for (int seed = 0; seed < branched_seeds; ++seed) {
    INFO("seed " << seed);
    const Model model = branched_model(seed);
    const DenseReference dense(model);
    if (dense.least_pivot() > 1e-6 && dense.carries_all_moments()) {
      ++stable;
      expect_below(one_pass_error(structure_of(model)), 1e-12 / dense.least_pivot(), "the error of one pass");
      for (const Solver solver : both_solvers) {
        expect_same(answer(model, 0, solver), dense.result(0), 1e-8);
      }
    } else if (dense.least_pivot() < 1e-15 && dense.carries_all_moments()) {
      ++unstable;
      for (const Solver solver : both_solvers) {
        const Refusal refused = refusal(model, options_for(solver));
        expect(refused.status == Status::unstable, refused.message);
        if (refused.status == Status::unstable) {
          expect_below(dense.relative_energy(refused.mechanism), 1e-12, "the mechanism's energy");
        }
      }
    }
  }
  expect(stable >= 8 && unstable >= 4, fmt::format("{} stable and {} unstable", stable, unstable));
}

TEST_CASE("a straight strut becomes one plain beam, with or without a hinge at its end") {
  constexpr double length = 7;
  const double sway = 12 * given::E * given::Iz / (length * length * length);
  Model model = clamped_row({2, 3, 6}, 5);
  const Structure whole = reduced_structure(model);
  REQUIRE(whole.beams.elements.size() == 1);
  const Beam& strut = whole.beams.elements[0];
  expect_near(strut.axial, given::E * given::A / length);
  expect_near(strut.torsion, given::G * given::J / length);
  expect_near(strut.xy.sway, sway);
  expect_near(strut.xz.bend, given::E * given::Iy / length);

  model.members.release[4] = 1U << 11;
  const Structure hinged = reduced_structure(model);
  REQUIRE(hinged.beams.elements.size() == 1);
  expect_near(hinged.beams.elements[0].xy.sway, sway / 4);
  expect_near(std::abs(hinged.beams.elements[0].xy.mixed), sway / 4 * length / 2);

  model.nodes.coordinates[2][0] += 1e-6;
  expect(reduced_structure(model).generals.elements.size() == 1, "a crooked one is no plain beam");
}

TEST_CASE("trees go, then the chains that they leave; supports, springs and a node between hinges stay") {
  Random random(34);
  Model model = clamped_row({8, 0, 0}, 8);
  const Index fork = add_node(model, {3, 2, 0});
  add_row(model, 3, fork, 2, 0.1, random);
  add_member(model, fork, add_node(model, {3, 3, 1}), beam);
  add_member(model, fork, add_node(model, {3, 3, -1}), beam);
  add_row(model, 0, 0, 4, 1, random);
  const auto counts = [&] {
    const Structure reduced = reduced_structure(model);
    return std::array{reduced.nodes(), reduced.elements()};
  };
  expect(counts() == std::array<std::size_t, 2>{2, 1}, "one element");
  model.members.release[0] = 1U << 5;
  model.members.release[7] = 1U << 11;
  expect(counts()[0] == 6, "a node between the hinges, and the loop at one of them");
  model.members.release[0] = model.members.release[7] = 0;
  model.supports.push_back({5, 0, {0, 1}});
  fix(model, {fork}, 4);
  expect(counts() == std::array<std::size_t, 2>{5, 4}, "the spring, the roller, and the joint below it");
}

TEST_CASE("a structure with next to nothing to eliminate is left as it is") {
  Model model = held_and_loaded(braced_block({6, 6, 6}, beam));
  add_member(model, 215, add_node(model, {9, 9, 9}), beam);
  expect(!worth_reducing(structure_of(model)), "one twig");
  expect(worth_reducing(structure_of(meshed_block(3, 0))), "a mesh");
}

TEST_CASE("a turned chain of 10,000 beams is solved by every solver") {
  constexpr int beams = 10'000;
  constexpr double length = 700;
  const Axes axes = axes_from({2, 3, 6}, {-3, 2, 0});
  // Free, clamped, or on a pin; the deflection at midspan under a force there.
  for (const auto& [far_end, share] :
       {std::pair{0U, 1.0 / 24}, {all_dofs, 1.0 / 192}, {translation_dofs, 7.0 / 768}}) {
    Model model = cantilever(3, length * axes[0], beams);
    fix(model, {beams}, far_end);
    model.cases[0].forces = {{beams / 2, join(axes[1], {})}};
    const Vec3 exact = share * length * length * length / (given::E * given::Iz) * axes[1];
    for (const Solver solver : every_solver) {
      const Solution solution = solve(model, options_for(solver, 1e-8));
      const double error = norm(solution.cases[0].displacement[beams / 2] - exact) / norm(exact);
      expect_below(error, 1e-9, "the true error");
      expect_below(solution.cases[0].error_estimate, 1e-8, "the estimate");
      expect_below(solution.statistics.refinements, 2, "the number of corrections");
      expect(solution.statistics.unknowns >= 6 * (beams - 1), "all unknowns count");
    }
  }
}

TEST_CASE("one pass solves a long crooked chain, whatever its one release") {
  Random random(36);
  for (const unsigned release : plane_releases(0)) {
    Model model = sketch(3, {{}, {20, 30, 60}}, beam, {});
    fix(model, {0, 1}, all_dofs);
    add_row(model, 0, 1, 60, 0.3, random);
    model.members.release[random.chance(0.3) ? 59 : random.below(60)] = static_cast<std::uint16_t>(release);
    expect_below(one_pass_error(structure_of(model)), 1e-7, "the error");
  }
}

TEST_CASE("a mechanism inside a chain is named") {
  Model model = clamped_row({2, 3, 6}, 12);
  for (const std::size_t member : {2, 5, 8}) {
    model.members.release[member] = 1U << 11;
  }
  for (const Solver solver : both_solvers) {
    Refusal refused = refusal(model, options_for(solver));
    REQUIRE(refused.status == Status::unstable);
    std::sort(refused.mechanism.nodes.begin(), refused.mechanism.nodes.end());
    expect(refused.mechanism.nodes == std::vector<Id>{4, 5, 6, 7, 8, 9}, refused.message);
  }
}

TEST_CASE("a chain that only ties its joints does not hide that one of them is free to turn") {
  Random random(35);
  for (int turn = 0; turn < 8; ++turn) {
    Model model = cantilever(2, {3, 0, 0}, 3);
    model.members.release[0] = 1U << 5 | 1U << 7;
    fix(model, {3}, translation_dofs);
    for (const Solver solver : both_solvers) {
      const Refusal refused = refusal(turned(model, random.axes(2)), options_for(solver));
      expect(refused.status == Status::unstable, refused.message);
    }
  }
}

TEST_CASE("a chain with one beam that is almost a hinge keeps its digits") {
  for (const double softness : {1e-4, 1e-8, 1e-12}) {
    Model model = clamped_row({2, 3, 6}, 8);
    model.materials.push_back({"soft", softness * given::E, softness * given::G});
    model.members.material[6] = 1;
    model.supports[1].fixed = translation_dofs;
    model.supports[1].spring = {0, 0, 0, 1, 1, 1};
    model.cases[0].forces = {{3, {1, 2, 3, 4, 5, 6}}, {7, {3, 2, 1, 0, 0, 1}}};
    for (const Solver solver : both_solvers) {
      expect_same(answer(model, 0, solver), DenseReference(model).result(0), 1e-9);
    }
  }
}

TEST_CASE("multigrid's estimate covers the eliminated nodes, without a second solve, on any threads") {
  for (const double crooked : {0.0, 0.05}) {
    const Model model = meshed_block(9, crooked);
    Options options = options_for(Solver::multigrid, 1e-6);
    const Solution iterated = solve(model, options);
    const Solution::Case& got = iterated.cases[0];
    expect(iterated.statistics.levels > 1 && iterated.statistics.refinements == 0, "one iterative solve");
    expect_below(difference(flat(got.displacement), flat(answer(model).displacement)), 2 * got.error_estimate,
                 "the true error");
    expect_below(got.error_estimate, 1e-6, "the estimate");
    options.threads = 3;
    expect(solve(model, options).cases[0].displacement == got.displacement, "the same bits");
  }
}

}  // namespace trussengine::test
