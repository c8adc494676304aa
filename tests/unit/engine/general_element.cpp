// The general two-node element, and structures that are built from elements.
#include "engine/assembly/forces.hpp"
#include "engine/element/blocks.hpp"
#include "engine/solver/solver_choice.hpp"
#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {
namespace {

General general_like(const Beam& plain) {
  General element{plain.nodes, plain.x, plain.y, plain.length * plain.x, plain.length, {}};
  element.stiffness[packed_at(0, 0)] = plain.axial;
  element.stiffness[packed_at(1, 1)] = plain.torsion;
  for (const auto& [at, k] : {std::pair{2, plain.xy}, {4, plain.xz}}) {
    element.stiffness[packed_at(at, at)] = k.sway;
    element.stiffness[packed_at(at + 1, at)] = k.mixed;
    element.stiffness[packed_at(at + 1, at + 1)] = k.bend;
  }
  return element;
}

/// Its axes have nothing to do with its chord.
General random_general(Random& random) {
  const Axes axes = random.axes(3);
  General element{{0, 1}, axes[0], axes[1], random.vector(), 1, {}};
  for (int k = 0; k < 6; ++k) {
    const Vec3 half = random.vector();
    const Vec6 w = join(half, random.vector());
    for (std::size_t r = 0; r < 6; ++r) {
      for (std::size_t c = 0; c <= r; ++c) {
        element.stiffness[packed_at(r, c)] += w[r] * w[c];
      }
    }
  }
  return element;
}

}  // namespace

TEST_CASE("a general element with a beam's stiffness has the beam's blocks") {
  for (const unsigned release : plane_releases(1)) {
    Model model = cantilever(3, {1, 2, -2});
    model.members.release[0] = static_cast<std::uint16_t>(release);
    model.members.roll[0] = 25;
    const Beam plain = make_beam(model, 0, member_frame(model, 0));
    for (int block = 0; block < 4; ++block) {
      expect_below(difference(stiffness_block<6>(general_like(plain), block / 2, block % 2),
                              stiffness_block<6>(plain, block / 2, block % 2)),
                   1e-14, "the difference");
    }
  }
}

TEST_CASE("a general element ignores rigid motions, and its end forces balance") {
  Random random(31);
  const General element = random_general(random);
  const Vec3 shift = random.vector();
  const Vec3 turn = random.vector();
  const Vec6 first = join(shift, turn);
  const Vec6 second = join(shift + cross(turn, element.chord), turn);
  expect_below(deformation_size(element, deformation(element, first.data(), second.data())), 1e-14,
               "the strain");

  Vec6 near{};
  Vec6 far{};
  add_end_forces(element, Natural<double>{1, 2, 3, 4, 5, 6}, near.data(), far.data());
  expect_below(norm(linear_part(near) + linear_part(far)), 1e-14, "the force");
  expect_below(norm(angular_part(near) + angular_part(far) + cross(element.chord, linear_part(far))), 1e-14,
               "the moment");
}

TEST_CASE("what a general element does not resist is no strain, before or after it is equalised") {
  const Model model = cantilever(3, {2, 0, 0});
  Beam hinged = make_beam(model, 0, member_frame(model, 0));
  hinged.xy = {3, 3, 3};  // a hinge at the second end
  const Vec6 still{};
  const Vec6 about_z{0, 0, 0, 0, 0, 1};
  const Vec6 about_y{0, 0, 0, 0, 1, 0};
  for (const General& element : {general_like(hinged), equalised(general_like(hinged), 5)}) {
    const Natural<double> swing = deformation(element, still.data(), about_z.data());
    expect_below(deformation_size(element, swing), 1e-14, "the strain");
    expect_below(std::abs(work(natural_force(element, swing), swing)), 1e-13, "the energy");
    expect_near(deformation_size(element, deformation(element, still.data(), about_y.data())), 2);
  }
}

TEST_CASE("both solvers take a structure of elements, with a spring between nodes that coincide") {
  const Model model = cantilever(3, {2, 0, 0});
  StructureParts parts;
  parts.coordinates = {{0, 0, 0}, {2, 0, 0}, {0, 0, 0}};
  parts.dofs.stride = 6;
  parts.dofs.nodes = {{all_dofs, 0, 0, 0}, {all_dofs, 0, 0, 0}, {0, all_dofs, 0, 0}};
  parts.beams = {make_beam(model, 0, member_frame(model, 0))};
  General spring{{2, 0}, global_axes[0], global_axes[1], {}, 1, {}};
  for (std::size_t k = 0; k < 6; ++k) {
    spring.stiffness[packed_at(k, k)] = 1.0 + static_cast<double>(k);
  }
  parts.generals = {spring, spring};
  const Structure structure = build_structure(parts);
  for (const Solver wanted : both_solvers) {
    Monitor monitor({});
    ChosenSolver solver(structure, wanted, 1, {}, monitor);
    System system{filled(structure.vector_size(), 0.0), 1e-12};
    const std::size_t tip = 6 * static_cast<std::size_t>(structure.place[1]) + 1;
    system.values[tip] = 1;
    solver.solve({&system, 1});
    // The springs sway by 1 / (2 × 3) and turn by 2 / (2 × 4).
    expect_near(system.values[tip], 1.0 / 6 + 2.0 / 4 + 8 / (3 * given::E * given::Iz));
  }
}

}  // namespace trussengine::test
