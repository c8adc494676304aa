#include "engine/generate/generate.hpp"

#include <algorithm>
#include <set>
#include <trussengine/solve.hpp>

#include "engine/model/geometry.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace trussengine::test {
namespace {

Model generated(std::string_view kind, const std::vector<std::int64_t>& cells, bool frame = false) {
  GenerateOptions options;
  options.cells = cells;
  options.frame = frame;
  Warnings warnings;
  return generate(kind, options, warnings);
}

TEST_CASE("generated models have their closed-form counts and strut lengths, and nothing twice") {
  struct Expected {
    std::string_view kind;
    std::vector<std::int64_t> cells;
    std::size_t nodes;
    std::size_t members;
    double shortest;
    double longest;
  };
  // A block of 2 x 3 x 4 cells:
  const std::size_t cells = 24;
  const std::size_t corners = 3 * 4 * 5;
  const std::size_t faces = 3 * 3 * 4 + 2 * 4 * 4 + 2 * 3 * 5;
  const std::size_t edges = 2 * 4 * 5 + 3 * 3 * 5 + 3 * 4 * 4;
  const double r2 = std::sqrt(2.0);
  const double r3 = std::sqrt(3.0);
  const std::vector<Expected> table{
      {"octet", {2, 3, 4}, corners + faces, 12 * cells + 4 * faces, r2 / 2, r2 / 2},
      {"octet", {1, 1}, 14, 36, r2 / 2, r2 / 2},
      {"bcc", {2, 3, 4}, corners + cells, 8 * cells, r3 / 2, r3 / 2},
      {"cubic", {2, 3, 4}, corners, edges, 1, 1},
      {"kelvin", {2, 3, 4}, 4 * faces, 12 * cells + 4 * faces, r2 / 4, r2 / 4},
      // Four of the block's own eight corners have no neighbour inside it.
      {"diamond", {2, 3, 4}, corners - 4 + faces + 4 * cells, 16 * cells, r3 / 4, r3 / 4},
      {"grid", {3, 5}, 4 * 6 + 15, 8 * 15, 1, 1},
      {"vault", {6, 2}, 7 * 3 + 12, 9 * 12, 0.7, r2},
      // The published chord factors of the 2V and 4V domes, times the radius.
      {"dome", {2}, 26, 65, 2 * 0.54653, 2 * 0.61804},
      {"dome", {4}, 91, 250, 4 * 0.25318, 4 * 0.32492},
      {"dome", {3, 4}, 46, 120, 3 * 0.34861, 3 * 0.41242},
      {"tower", {1, 1, 5}, 4 * 6, 5 * 6 + 12 * 5, 0.5, r2},
      {"pratt", {7}, 14, 25, 1, r2},
      {"warren", {7, 2}, 15, 27, 1, std::sqrt(4.25)},
  };
  for (const Expected& expected : table) {
    CAPTURE(expected.kind, expected.cells);
    const Model model = generated(expected.kind, expected.cells);
    const auto& points = model.nodes.coordinates;
    std::set<std::pair<Index, Index>> pairs;
    std::set<double> lengths;
    for (const auto& [i, j] : model.members.nodes) {
      pairs.insert(std::minmax(i, j));
      lengths.insert(norm(points[j] - points[i]));
    }
    CHECK(std::array{points.size(), std::set(points.begin(), points.end()).size(), model.members.size(),
                     pairs.size()} ==
          std::array{expected.nodes, expected.nodes, expected.members, expected.members});
    CHECK(*lengths.begin() > expected.shortest - 1e-12);
    CHECK(*lengths.rbegin() < expected.longest + 1e-12);
  }
}

TEST_CASE("every generated kind stands and balances its load, or says that it needs rigid joints") {
  for (const GeneratorKind& kind : generator_kinds()) {
    for (const std::vector<std::int64_t>& cells :
         {std::vector<std::int64_t>{2, 1, 1}, {3, 2, 2}, {7, 1, 1}}) {
      for (const bool frame : {false, true}) {
        CAPTURE(kind.name, cells, frame);
        GenerateOptions options;
        options.cells.assign(cells.begin(), cells.begin() + kind.most_counts);
        options.frame = frame;
        Warnings warnings;
        const Model model = generate(kind.name, options, warnings);
        const bool falls = kind.needs_frame && !frame;
        CHECK(warnings.size() == (falls ? 1 : 0));
        if (falls) {
          CHECK_THROWS_AS(solve(model), UnstableError);
          continue;
        }
        const CaseResult result = recover(model, solve(model), 0);
        const Vec3 reaction = kind.name == "tower"   ? Vec3{-1000, 0, 0}
                              : model.dimension == 2 ? Vec3{0, 1000, 0}
                                                     : Vec3{0, 0, 1000};
        CHECK(norm(linear_part(result.total_reaction) - reaction) < 1e-5);
      }
    }
  }
}

TEST_CASE("a Pratt girder follows its options, and its diagonals are in tension") {
  Warnings warnings;
  const Model model = generate(
      "pratt",
      {.cells = {6}, .cell_size = 2, .radius = 0.1, .material = {.name = "wood", .E = 9}, .load = 50},
      warnings);
  CHECK(bounding_box(model.nodes.coordinates).high == Vec3{12, 2, 0});
  CHECK(model.sections[0].A == Approx(0.01 * std::numbers::pi));
  CHECK(model.materials[0].E == 9);
  // Five loads of 10: the shear is 25, 15 and 5 in the first three bays, and 45 L at midspan is the moment.
  const std::vector<double> forces = recover(model, solve(model), 0).axial_force;
  for (const double expected : {-25 * std::sqrt(2.0), 15 * std::sqrt(2.0), 5 * std::sqrt(2.0), -45.0}) {
    CHECK(std::count_if(forces.begin(), forces.end(),
                        [&](double f) { return std::abs(f - expected) < 1e-8; }) == 2);
  }
}

TEST_CASE("the generator refuses what it cannot make") {
  const std::vector<std::tuple<std::string_view, std::vector<std::int64_t>, std::string_view>> table{
      {"octett", {1, 1}, "did you mean \"octet\""},
      {"grid", {1, 2, 3}, "NX NY"},
      {"bcc", {2, 0, 2}, "not 0"},
      {"cubic", {4294967297, 1, 1}, "not 4294967297"},
      {"kelvin", {1 << 22, 1 << 22, 1 << 22}, "at most"},
      {"tower", {1000000000, 1}, "at most"},
      {"dome", {100000}, "at most"},
      {"dome", {2, 5}, "at most 4 rings"},
      {"warren", {1}, "at least 2 bays"},
  };
  for (const auto& row : table) {
    const std::string message = error_message([&] { generated(std::get<0>(row), std::get<1>(row)); });
    CAPTURE(message);
    CHECK(mentions(message, std::get<2>(row)));
  }
  Warnings warnings;
  GenerateOptions options;
  options.cells = {100, 100, 100};
  options.memory_limit = 1000000;
  CHECK(mentions(error_message([&] { generate("bcc", options, warnings); }, Status::resources),
                 "8000000 members"));
  options.radius = -1;
  CHECK(mentions(error_message([&] { generate("bcc", options, warnings); }), "radius"));
}

}  // namespace
}  // namespace trussengine::test
