#include <cmath>
#include <cstring>
#include <trussengine/io.hpp>

#include "engine/model/queries.hpp"
#include "io/text/text_file.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/file_size_limit.hpp"
#include "tests/unit/hdf5/fixtures.hpp"

namespace trussengine::test {
namespace {

/// Every field, filled by value(result's index, place in the field).
using Pattern = std::function<double(std::size_t, std::size_t)>;

CaseResult patterned_result(const Model& model, std::size_t index, const Pattern& value) {
  CaseResult result;
  result.name = result_name(model, index);
  result.error_estimate = 1e-9 * (index + 1);
  result.total_reaction = {1, 2, 3, 4, 5, 6};
  result.warnings = {"first", "second"};
  for (const FieldKind& kind : field_kinds()) {
    const auto values =
        kind.resize(result, kind.location == Location::node ? model.nodes.size() : model.members.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = value(index, k);
    }
  }
  return result;
}

void write_patterned(const std::filesystem::path& path, const Model& model, const Pattern& value) {
  io::ResultWriter writer(path, model);
  for (std::size_t index = 0; index < result_count(model); ++index) {
    writer.add(patterned_result(model, index, value));
  }
  writer.commit();
}

bool same_bits(const CaseResult& a, const CaseResult& b) {
  return std::all_of(field_kinds().begin(), field_kinds().end(), [&](const FieldKind& kind) {
    return kind.view(a).size() == kind.view(b).size() &&
           (kind.view(a).empty() ||
            std::memcmp(kind.view(a).data(), kind.view(b).data(), kind.view(a).size_bytes()) == 0);
  });
}

double rising(std::size_t index, std::size_t k) { return 1000.0 * index + k; }

}  // namespace

TEST_CASE("Results come back as they were written, with their model") {
  const ScratchFolder folder;
  const Model model = full_model();
  write_patterned(folder.path() / "r.hdf", model, rising);
  const io::ResultReader reader(folder.path() / "r.hdf");
  CHECK(model_difference(reader.model(), model).empty());
  REQUIRE(reader.names().size() == 6);
  for (std::size_t index = 0; index < 6; ++index) {
    const CaseResult expected = patterned_result(model, index, rising);
    const CaseResult found = reader.read(reader.index_of(expected.name));
    CHECK((same_bits(found, expected) && found.name == expected.name && found.warnings == expected.warnings &&
           found.error_estimate == expected.error_estimate &&
           found.total_reaction == expected.total_reaction));
  }
  CHECK(mentions(error_message([&] { (void)reader.index_of("ULS"); }), "did you mean \"uls\"?"));
  CHECK(reader.read(0).name == model.cases[0].name);
}

// A cantilever along x with L = 2, EA = 16 and EI = 8. "tip" is 3 downwards, which deflects it by
// P L³ / 3 EI = 1; "pull" is 8 along it, which stretches it by P L / EA = 1.
TEST_CASE("The stored result of format 1 reads whole") {
  const io::ResultReader reader(source_path("tests/files/format1/result.hdf"));
  REQUIRE(reader.names() == std::vector<std::string>{"tip", "pull", "both", "-2.0 tip"});
  const std::array<double, 4> tips{1, 0, 1, -2};
  const std::array<double, 4> pulls{0, 1, 1, 0};
  for (std::size_t k = 0; k < tips.size(); ++k) {
    const CaseResult result = reader.read(k);
    const std::pair<double, double> found_and_exact[] = {{result.displacement.at(1)[2], -tips[k]},
                                                         {result.displacement.at(1)[0], pulls[k]},
                                                         {result.rotation.at(1)[1], 0.75 * tips[k]},
                                                         {result.reaction.at(0)[2], 3 * tips[k]},
                                                         {result.reaction_moment.at(0)[1], -6 * tips[k]},
                                                         {result.axial_force.at(0), 8 * pulls[k]},
                                                         {result.stress.at(0), 4 * pulls[k]},
                                                         {result.strain.at(0), 0.5 * pulls[k]},
                                                         {result.end_forces.at(0)[8], -3 * tips[k]},
                                                         {result.bending_moment.at(0), 6 * std::abs(tips[k])},
                                                         {result.total_load[0], 8 * pulls[k]}};
    for (const auto& [found, exact] : found_and_exact) {
      CHECK(found == Approx(exact).margin(1e-12));
    }
  }
  const Envelope envelope = reader.envelope();
  REQUIRE(envelope.fields.size() == 14);
  const Envelope::Field& motion = envelope.fields[0];
  CHECK((motion.min[5] == Approx(-1) && envelope.names[motion.min_case[5]] == "both"));
  CHECK((motion.max[5] == Approx(2) && envelope.names[motion.max_case[5]] == "-2.0 tip"));
}

TEST_CASE("The envelope covers the combinations, or else the cases") {
  const ScratchFolder folder;
  struct Mix {
    std::size_t cases, combinations;
  };
  for (const Mix mix : {Mix{1, 0}, Mix{2, 1}, Mix{3, 0}, Mix{1, 2}, Mix{257, 0}}) {
    Model model = chain_model(2);
    model.cases.resize(mix.cases);
    for (std::size_t k = 0; k < mix.cases + mix.combinations; ++k) {
      (k < mix.cases ? model.cases[k].name
                     : model.combinations.emplace_back(Combination{"", {{0, 1}}}).name) = std::to_string(k);
    }
    write_patterned(folder.path() / "r.hdf", model, rising);
    const Envelope envelope = io::ResultReader(folder.path() / "r.hdf").envelope();
    const std::size_t first = mix.combinations == 0 ? 0 : mix.cases;
    const std::size_t last = mix.cases + mix.combinations - 1;
    bool right = envelope.fields.size() == field_kinds().size() && envelope.names.size() == last - first + 1;
    for (const Envelope::Field& field : envelope.fields) {
      for (std::size_t k = 0; k < field.min.size(); ++k) {
        right &= field.min[k] == rising(first, k) &&
                 envelope.names[field.min_case[k]] == std::to_string(first) &&
                 field.max[k] == rising(last, k) && envelope.names[field.max_case[k]] == std::to_string(last);
      }
    }
    CAPTURE(mix.cases, mix.combinations);
    CHECK(right);
  }
}

TEST_CASE("Runs of one value take no room, and keep their bits") {
  const ScratchFolder folder;
  const auto path = folder.path() / "r.hdf";
  const Model model = chain_model(40'000);
  const std::vector<Pattern> patterns{[](std::size_t, std::size_t) { return NAN; },
                                      [](std::size_t, std::size_t k) { return k == 9000 ? -0.0 : 0.0; }};
  for (const Pattern& pattern : patterns) {
    write_patterned(path, model, pattern);
    CHECK(same_bits(io::ResultReader(path).read(0), patterned_result(model, 0, pattern)));
    // Written out, the 33 numbers for each node and member would alone take 10.6 MB.
    CHECK(std::filesystem::file_size(path) < 4'500'000);
  }
}

TEST_CASE("A write that fails at any point leaves the earlier file, no litter, and HDF5 in order") {
  const ScratchFolder folder;
  const auto path = folder.path() / "r.hdf";
  const Model model = full_model();
  write_patterned(path, model, rising);
  const std::string earlier = io::read_bytes(path);
  for (std::size_t eighths = 0; eighths <= 8; ++eighths) {
    const std::string message = error_message(
        [&] {
          const FileSizeLimit limit((earlier.size() - 1) * eighths / 8);
          write_patterned(path, model, rising);
        },
        Status::resources);
    CHECK(mentions(message, "needs at least"));
  }
  io::ResultWriter(path, model).add(patterned_result(model, 0, rising));
  CHECK((io::read_bytes(path) == earlier));
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
  CHECK(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
}

TEST_CASE("A file without results, or with broken ones, is refused") {
  const ScratchFolder folder;
  const auto path = folder.path() / "r.hdf";
  const Model model = chain_model(2);
  const auto refused_with = [&](std::string_view words) {
    return mentions(error_message([&] {
                      const io::ResultReader reader(path);
                      (void)reader.read(0);
                      (void)reader.envelope();
                    }),
                    words);
  };
  write_quietly(path, model);
  CHECK(refused_with("solve it first"));
  io::write_mechanism(path, model, {{3}, {{0, 0, 0}, {0, 0, 0}, {0, 1, 0}}, {}});
  CHECK(refused_with("shape of a mechanism"));
  write_patterned(path, model, rising);
  Editor(path).numbers("/envelopes/stress/max_case", {2}, {0, 1});
  CHECK(refused_with("max_case: refers beyond"));
  Editor(path).remove("/results/load/reaction");
  CHECK(refused_with("/results/load/reaction: is missing"));
  Editor(path).numbers("/results/load/stress", {3}, {});
  CHECK(refused_with("has 3 rows, but the model has 2"));
}

TEST_CASE("the installed functions write a result and read it back") {
  const ScratchFolder folder;
  const Model model = read_model(source_path("data/bracket.json"));
  const Solution solution = solve(model);
  const std::filesystem::path path = folder.write("r.hdf", "earlier");
  CHECK(mentions(error_message([&] { write_result(path, model, {}); }), "not that of the model"));
  write_result(path, model, solution);
  CHECK(same_bits(read_result(path, model.cases[0].name), recover(model, solution, 0)));
  CHECK(mentions(error_message([&] { read_result(path, "none"); }), "has no case or combination"));
}

}  // namespace trussengine::test
