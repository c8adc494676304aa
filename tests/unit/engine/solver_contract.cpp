// What both solvers owe, on models large enough for multigrid to have several levels.
#include <algorithm>

#include "engine/model/section.hpp"
#include "tests/unit/engine/contract.hpp"

namespace trussengine::test {
namespace {

void add_cases(Model& model, int count, Random& random) {
  for (int k = 0; k < count; ++k) {
    model.cases.emplace_back().name = std::to_string(k);
    add_random_loads(model, model.cases.size() - 1, random);
  }
}

/// Beams, some with hinges, among the bars; rollers and springs, some inclined; every load.
Model mixture(const std::array<int, 3>& nodes) {
  Random random(10);
  Model model = held_and_loaded(braced_block(nodes, bar));
  for (std::size_t member = 0; member < model.members.size(); ++member) {
    // Every other row along x is a line of beams from the clamped face, and branches start on those.
    const auto [i, j] = model.members.nodes[member];
    if (i / nodes[0] % 2 == 0 && (i + 1) % nodes[0] != 0 && (j == i + 1 || random.chance(0.3))) {
      model.members.kind[member] = beam;
      model.members.release[member] = random.chance(0.3) ? (j == i + 1 ? 0b110'000 : rotation_dofs) << 6 : 0;
    }
  }
  for (Index node = 0; node < std::ssize(model.nodes.id); ++node) {
    if (node % nodes[0] != 0 && random.chance(0.05)) {
      const auto fixed = static_cast<std::uint8_t>(random.below(64));
      const Axes axes = random.chance(0.5) ? random.axes(model.dimension) : global_axes;
      model.supports.push_back({node, fixed, {0, 500, 0, 0, 0, 2}, axes});
    }
  }
  add_cases(model, 2, random);
  return model;
}

/// Jittered rods of 60 to 140 radii, some hinged and some bars, with inclined rollers, springs and every
/// load.
Model slender(Model model) {
  Random random(16);
  const auto [i, j] = model.members.nodes[0];
  const double length = norm(model.nodes.coordinates[j] - model.nodes.coordinates[i]);
  model.sections.clear();
  for (const double radii : {60, 100, 140}) {
    model.sections.push_back(shaped_section(Shape::rod, {length / radii}, model.dimension));
  }
  for (std::size_t member = 0; member < model.members.size(); ++member) {
    model.members.section[member] = random.below(3);
    model.members.release[member] = member % 97 == 50 ? 0b100'000 : 0;
    model.members.kind[member] = member % 197 == 100 ? bar : beam;
  }
  model = held_and_loaded(std::move(model));
  for (Index node = 0; node < std::ssize(model.nodes.id); ++node) {
    if (model.nodes.coordinates[node][0] > 0.6 && random.chance(0.01)) {
      model.supports.push_back({node, 1, {0, 1e-4}, random.axes(model.dimension)});
    }
    model.nodes.coordinates[node] += 0.03 * length * random.vector(model.dimension);
  }
  add_cases(model, 1, random);
  return model;
}

Model honeycomb(int along, int across) {
  Model model = sketch(2, {}, beam, {});
  for (int k = 0; k < along * across; ++k) {
    const int row = k / along;
    const bool rises = (k % along + row) % 2 == 0;
    add_node(model, {0.866 * (k % along), 1.5 * row + (rises ? 0.5 : 0), 0});
    if (k % along > 0) {
      add_member(model, k - 1, k, beam);
    }
    if (row > 0 && !rises) {
      add_member(model, k - along, k, beam);
    }
  }
  return model;
}

}  // namespace

TEST_CASE("both solvers give one answer, with the hierarchy in double precision") {
  check_contract("plane truss", held_and_loaded(braced_block({40, 25, 1}, bar)));
  check_contract("plane mixture", mixture({30, 24, 1}));
  check_contract("space mixture", mixture({9, 7, 7}));
  check_contract("contrast", with_contrast(held_and_loaded(braced_block({10, 8, 8}, bar)), 1e4, 0.1));
  check_contract("tiny units", in_other_units(mixture({9, 7, 7}), 1e-9, 1e-15));
}

TEST_CASE("both solvers give one answer, with the hierarchy in single precision") {
  check_contract("space truss", held_and_loaded(braced_block({30, 11, 11}, bar)));
  check_contract("space frame", held_and_loaded(braced_block({23, 9, 9}, beam)));
  check_contract("plane mixture", mixture({70, 60, 1}));
}

TEST_CASE("both solvers give one answer where slender struts bend, in few iterations") {
  check_contract("Kelvin cells, in double precision", slender(lattice_cells("kelvin", {4, 3, 3})), 400);
  check_contract("Kelvin cells, in single precision", slender(lattice_cells("kelvin", {6, 5, 4})), 400);
  check_contract("a honeycomb", slender(honeycomb(40, 20)), 400);
}

TEST_CASE("a linkage among slender struts is named, and solved once a faint bar holds it") {
  Model model = with_linkage(slender(lattice_cells("kelvin", {4, 3, 3})), 300);
  model.cases.resize(1);
  expect_linkage_named(model, Solver::multigrid);
  check_contract("one very soft mode", held_by_faint_bar(model, 1e-7));
}

TEST_CASE("both solvers give one answer where one node is joined to a whole face") {
  Model model = held_and_loaded(braced_block({5, 16, 16}, bar));
  const Index hub = add_node(model, {12, 8, 8});
  for (Index node = 4; node < hub; node += 5) {
    add_member(model, node, hub, bar);
  }
  model.cases[0].forces.push_back({hub, {30, -20, 10}});
  check_contract("a spider", model, 60);
}

TEST_CASE("both solvers name a hidden linkage, and solve it once a faint bar holds it") {
  for (const std::array<int, 3>& nodes : {std::array{10, 8, 8}, {30, 11, 11}}) {
    Model model = with_linkage(held_and_loaded(braced_block(nodes, bar)), 5 + nodes[0] * 4 * (nodes[1] + 1));
    for (const Solver solver : both_solvers) {
      expect_linkage_named(model, solver);
    }
    check_contract("one very soft mode, which the load leaves alone", held_by_faint_bar(model, 1e-8));
  }
}

TEST_CASE("a soft mode that is a small part of the answer does not escape multigrid's estimate") {
  for (const double faintness : {1e-3, 1e-5, 1e-7}) {
    Model model =
        held_by_faint_bar(with_linkage(held_and_loaded(braced_block({10, 8, 8}, bar)), 365), faintness);
    // A node on springs, which moves far more than the block.
    const Index sprung = add_node(model, {5, 5, 9});
    model.supports.push_back({sprung, 0, {1, 1, 1}});
    model.cases[0].forces.push_back({sprung, {100}});
    check_contract(fmt::format("a bar of {:g} times the stiffness", faintness), model);
  }
}

TEST_CASE("both solvers find a block that can slide on a layer without diagonals") {
  Model braced = held_and_loaded(braced_block({12, 8, 8}, bar, 0));
  Model model = braced;
  model.members = {};
  for (const auto& [i, j] : braced.members.nodes) {
    if (i % 12 != 7 || j % 12 != 8 || j == i + 1) {
      add_member(model, i, j, bar);
    }
  }
  for (const Solver solver : both_solvers) {
    const Refusal refused = refusal(turned(model, Random(12).axes(3)), options_for(solver, 1e-8));
    const std::vector<Id>& ids = refused.mechanism.nodes;
    expect(ids.size() == 100 && std::all_of(ids.begin(), ids.end(), [](Id id) { return (id - 1) % 12 >= 8; }),
           refused.message);
  }
}

}  // namespace trussengine::test
