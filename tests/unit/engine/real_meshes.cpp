// Multigrid on what single nodes and compact aggregates cannot cope with: short struts, wide contrasts, and
// lines and planes that slide.
#include "engine/solver/multigrid/recipe.hpp"
#include "engine/solver/multigrid/slide_search.hpp"
#include "engine/solver/softening.hpp"
#include "tests/unit/engine/contract.hpp"

namespace trussengine::test {
namespace {

multigrid::Recipe recipe_of(const Model& model) { return multigrid::choose_recipe(structure_of(model), 1); }

Model of_rods(Model model, double radius) {
  model.sections = {shaped_section(Shape::rod, {radius}, model.dimension)};
  return model;
}

/// Kelvin cells in which many struts have shrunk, some to a ten-thousandth.
Model with_short_struts(std::vector<std::int64_t> cells) {
  Model model = held_and_loaded(of_rods(lattice_cells("kelvin", std::move(cells)), 0.025));
  Random random(21);
  std::vector<bool> moved(model.nodes.size());
  for (const auto& [i, j] : model.members.nodes) {
    if (!moved[i] && !moved[j] && random.chance(0.4)) {
      std::vector<Vec3>& points = model.nodes.coordinates;
      const double left = random.chance(0.02) ? 1e-4 : random.real(0.02, 0.4);
      points[j] = points[i] + left * (points[j] - points[i]);
      moved[i] = moved[j] = true;
    }
  }
  return model;
}

/// Beams along the axes. Nodes run along x first; with one along z it is plane.
Model grid_frame(const std::array<int, 3>& nodes, double radius) {
  Model model = sketch(nodes[2] == 1 ? 2 : 3, {}, beam, {});
  const std::array<int, 3> step{1, nodes[0], nodes[0] * nodes[1]};
  for (int k = 0; k < step[2] * nodes[2]; ++k) {
    Vec3 point{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const int along = k / step[axis] % nodes[axis];
      point[axis] = along;
    }
    add_node(model, point);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (point[axis] > 0) {
        add_member(model, k - step[axis], k, beam);
      }
    }
  }
  return held_and_loaded(of_rods(std::move(model), radius));
}

Model with_all_loads(Model model) {
  Random random(22);
  add_random_loads(model, 0, random);
  return model;
}

/// Moduli spread evenly over six decades.
Model late_in_sizing(Model model) {
  Random random(23);
  for (int k = 1; k <= 24; ++k) {
    Material material = model.materials[0];
    material.name = std::to_string(k);
    material.E *= std::pow(10, -k / 4.0);
    model.materials.push_back(material);
  }
  for (Index& material : model.members.material) {
    material = random.below(model.materials.size());
  }
  return model;
}

/// With a limit just under what multigrid would take by choice.
void expect_same_in_less_memory(const Model& model) {
  Options options = options_for(Solver::multigrid, 1e-8);
  const Solution free = solve(model, options);
  options.memory_limit = free.statistics.predicted_memory - 1;
  const Solution tight = solve(model, options);
  expect(tight.statistics.predicted_memory <= options.memory_limit, "it keeps to the limit");
  expect_below(difference(flat(tight.cases[0].displacement), flat(free.cases[0].displacement)), 1e-7,
               "the difference");
}

}  // namespace

TEST_CASE("patches cope with short struts and with beams of unlike materials") {
  const Model small = with_short_struts({4, 3, 3});
  const Model large = with_short_struts({6, 5, 5});
  expect(recipe_of(small).patches && !recipe_of(small).single_precision, "patches in double precision");
  expect(recipe_of(large).patches && recipe_of(large).single_precision, "patches in single precision");
  check_contract("small", with_all_loads(small), 100);
  check_contract("large", large, 100);
  check_contract("other units", in_other_units(large, 1e-3, 1e6), 100);
  check_contract("a plane frame", with_contrast(grid_frame({70, 60, 1}, 0.05), 1e5, 0.3), 100);
}

TEST_CASE("a linkage within a patch is named, and solved once a faint bar holds it") {
  const Model model = with_linkage(with_short_struts({6, 5, 5}), 900);
  expect_linkage_named(model, Solver::multigrid);
  check_contract("one very soft mode", held_by_faint_bar(model, 1e-7));
}

TEST_CASE("without the memory for patches, multigrid does without them") {
  const Model model = with_contrast(grid_frame({14, 12, 12}, 0.1), 30, 0.4);
  expect(recipe_of(model).patches, "patches are wanted");
  expect_same_in_less_memory(model);
}

TEST_CASE("multigrid changes to patches where it finds itself slow, and still meets the tolerance") {
  const Model model = with_contrast(held_and_loaded(braced_block({16, 16, 16}, bar)), 1e6, 0.012);
  expect(!recipe_of(model).patches && !recipe_of(model).mixed, "too few stiff bars for the survey");
  check_contract("a few stiff bars", model, 250);
}

TEST_CASE("a mast on a frame is not eliminated where the copy that it takes would not fit") {
  Model model = grid_frame({14, 12, 12}, 0.2);
  for (int k = 0; k < 120; ++k) {
    const auto below = static_cast<Index>(model.nodes.size() - 1);
    add_member(model, below, add_node(model, model.nodes.coordinates[below] + Vec3{0, 0, 0.02}), beam);
  }
  expect_same_in_less_memory(model);
}

TEST_CASE("each free line of a grid is one slide, however it is turned") {
  Model model = grid_frame({7, 6, 5}, 0.01);
  model.supports.clear();
  const multigrid::FoundSlides found =
      multigrid::find_slides(structure_of(turned(model, Random(24).axes(3))));
  expect(found.slots.size() == 7 * 6 + 7 * 5 + 6 * 5, "a slide for each line");
  expect(found.slots.target.size() == 3 * model.nodes.size(), "three through each node");
}

TEST_CASE("slides cope with slender struts that cross in lines and in planes") {
  const Model planes =
      turned(held_and_loaded(of_rods(lattice_cells("bcc", {11, 10, 10}), 0.008)), Random(25).axes(3));
  for (const auto& [name, model] : {std::pair{"lines", with_all_loads(grid_frame({14, 13, 12}, 0.01))},
                                    {"lines in a plane", grid_frame({70, 60, 1}, 0.01)},
                                    {"planes", planes}}) {
    expect(recipe_of(model).slides, name);
    check_contract(name, model, 80);
  }
}

TEST_CASE("a line that slides freely is named") {
  Model model = grid_frame({12, 12, 12}, 0.01);
  const auto in_line = [](Index node) { return node % 144 == 65; };  // one along z
  for (std::size_t member = 0; member < model.members.size(); ++member) {
    const auto [i, j] = model.members.nodes[member];
    model.members.kind[member] = in_line(i) != in_line(j) ? bar : beam;
  }
  model.supports.push_back({65, 0b100'000});
  const Refusal refused = refusal(model, options_for(Solver::multigrid, 1e-8));
  const std::vector<Id>& ids = refused.mechanism.nodes;
  expect(ids.size() == 12 && std::all_of(ids.begin(), ids.end(), [&](Id id) { return in_line(id - 1); }),
         refused.message);
}

TEST_CASE("only a bar that dwarfs its surroundings is softened") {
  Model model = held_and_loaded(braced_block({7, 7, 7}, bar, 0));
  const Index centre = 3 * (1 + 7 + 49);
  const auto heavy = static_cast<Index>(
      std::find(model.members.nodes.begin(), model.members.nodes.end(), std::array{centre, centre + 1}) -
      model.members.nodes.begin());
  model.materials.push_back({"heavy", 1e6 * model.materials[0].E});
  model.members.material.at(heavy) = 1;
  const Structure structure = structure_of(model);
  const Buffer<double> shares = soft_shares(structure);
  for (std::size_t k = 0; k < shares.size(); ++k) {
    const auto [i, j] = model.members.nodes[structure.bars.member[k]];
    if (structure.bars.member[k] == heavy) {
      expect(shares[k] > 1e-6 && shares[k] < 1e-5, "a few times a light bar");
    } else if (i == centre || j == centre) {
      expect(shares[k] == 1, "its neighbours stay");
    }
  }
}

TEST_CASE("the mixed form copes with bars whose stiffnesses span six decades") {
  const Model model = late_in_sizing(held_and_loaded(braced_block({18, 15, 14}, bar)));
  expect(recipe_of(model).mixed, "the mixed form");
  check_contract("in space", model, 400);
  check_contract("in a plane",
                 with_all_loads(late_in_sizing(held_and_loaded(braced_block({40, 30, 1}, bar)))), 1000);
  expect_linkage_named(with_linkage(model, 5 + 18 * 4 * 16), Solver::multigrid);
}

TEST_CASE("the mixed form takes in chains that have become general elements") {
  const Model cells = lattice_cells("kelvin", {5, 4, 4});
  Model model = of_rods(sketch(3, cells.nodes.coordinates, beam, {}), 0.004);
  Random random(26);
  for (const auto& [i, j] : cells.members.nodes) {
    const Index middle = add_node(
        model, 0.5 * (cells.nodes.coordinates[i] + cells.nodes.coordinates[j]) + 0.003 * random.vector());
    add_member(model, i, middle, beam);
    add_member(model, middle, j, beam);
  }
  check_contract("kinked struts", held_and_loaded(model), 200);
}

TEST_CASE("patches, slides and the mixed form give the same bits on any number of threads") {
  for (const Model& model : {with_short_struts({8, 7, 7}), grid_frame({18, 17, 16}, 0.01),
                             with_contrast(held_and_loaded(braced_block({18, 16, 16}, bar)), 1e3, 0.2)}) {
    Options options = options_for(Solver::multigrid, 1e-4);
    options.threads = 1;
    const Solution alone = solve(model, options);
    options.threads = 5;
    expect(solve(model, options).cases[0].displacement == alone.cases[0].displacement, "the same bits");
  }
}

}  // namespace trussengine::test
