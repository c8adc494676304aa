#include <bit>
#include <random>

#include "engine/generate/generate.hpp"
#include "engine/model/geometry.hpp"
#include "engine/model/section.hpp"
#include "io/hdf5/hdf5.hpp"
#include "io/json/json.hpp"
#include "io/text/text_file.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/model_difference.hpp"

namespace trussengine::test {
namespace {

Model through_json(const Model& model, Warnings& warnings) {
  const ScratchFolder folder;
  io::write_json_model(folder.path() / "m.json", model, warnings);
  return io::read_json_model(folder.path() / "m.json", warnings);
}

void check_nothing_is_lost(const Model& model) {
  const ScratchFolder folder;
  Warnings warnings;
  io::write_hdf5_model(folder.path() / "m.hdf", model, warnings);
  const Model from_hdf5 = io::read_hdf5_model(folder.path() / "m.hdf", warnings);
  const std::string difference = model_difference(model, through_json(from_hdf5, warnings));
  CAPTURE(difference, warnings);
  CHECK((difference.empty() && warnings.empty()));
}

Model sample_model(std::string_view kind, std::int64_t cells) {
  GenerateOptions options;
  options.cells = {cells, 1};
  Warnings warnings;
  return generate(kind, options, warnings);
}

TEST_CASE("every stored JSON model comes back from HDF5 and JSON unchanged") {
  std::size_t count = 0;
  for (const char* folder : {"data", "tests/cases/truss", "tests/cases/frame", "tests/files/format1"}) {
    for (const auto& file : std::filesystem::directory_iterator(source_path(folder))) {
      if (file.path().extension() == ".json" && file.path().stem().extension().empty()) {
        CAPTURE(file.path());
        Warnings warnings;
        check_nothing_is_lost(io::read_json_model(file.path(), warnings));
        ++count;
      }
    }
  }
  CHECK(count > 30);
}

TEST_CASE("JSON holds an untidy model that a program made") {
  std::mt19937_64 random(1);
  const auto any = [&] { return std::uniform_real_distribution(-1.0, 1.0)(random); };
  Model model = sample_model("octet", 2);
  model.title = "tab\t, line\n, \\ and \x01";
  model.materials = {{"", 1, 0, 1e-5}, {"twin", 2, 0, 1e-5}, {"twin", 3, 0, 1e-5}};
  model.sections.clear();
  model.section_names.clear();
  for (Id& id : model.nodes.id) {
    id = static_cast<Id>(random());
  }
  for (Support& support : model.supports) {
    support.axes = axes_from({any(), any(), any()}, {any(), any(), any()});
  }
  LoadCase& loads = model.cases[0];
  for (std::size_t m = 0; m < model.members.size(); ++m) {
    model.members.id[m] = static_cast<Id>(random());
    model.members.material[m] = static_cast<Index>(random() % 3);
    model.members.section[m] = static_cast<Index>(m);
    model.sections.push_back(rod_section(0.02 + 0.01 * any()));
    loads.temperature.push_back({static_cast<Index>(random() % 3), 20});  // the same load, many times
    loads.misfit.push_back({static_cast<Index>(m), std::bit_cast<double>(random() % 0x7FF0'0000'0000'0000)});
  }
  for (const double edge : {5e-324, 1.7976931348623157e308, 9007199254740994.0, 1e19, 0.0}) {
    loads.forces.push_back({0, {edge, -edge}});
  }
  check_nothing_is_lost(model);

  SECTION("with a set that is named all") {
    model.member_sets.push_back({"all", {4}});
    for (MemberValue& misfit : loads.misfit) {
      misfit.value = 1;
    }
    check_nothing_is_lost(model);
  }
  SECTION("as geometry alone, with radii and without") {
    model.materials.clear();
    model.members.material.assign(model.members.size(), 0);
    check_nothing_is_lost(model);
    model.sections.clear();
    model.members.section.assign(model.members.size(), 0);
    check_nothing_is_lost(model);
  }
}

TEST_CASE("what JSON cannot say as it stands is mended without changing the answer") {
  Model model = sample_model("warren", 2);
  model.title = "Tr\xE4ger";
  model.materials.push_back({"inert", 1});
  model.members.material[1] = 1;
  model.cases[0].temperature = {{0, 10}, {1, 20}};
  model.combinations = {{"twice", {{0, 1}, {0, 0.5}}}};
  Warnings warnings;
  const Model back = through_json(model, warnings);
  CHECK((back.title == "Träger" && back.cases[0].temperature.size() == 1 && warnings.size() == 2));
  CHECK((back.combinations[0].terms.size() == 1 && back.combinations[0].terms[0].factor == 1.5));
}

TEST_CASE("written JSON has a row on each line, and uses the names of sets") {
  const ScratchFolder folder;
  Warnings warnings;
  io::write_json_model(folder.path() / "m.json", sample_model("grid", 40), warnings);
  const std::string text = io::read_bytes(folder.path() / "m.json");
  for (const char* part : {"\n    [2, 1, 0, 0.7071067811865476],\n", "{\"connect\": [\n      [1, 1, 2],\n",
                           R"({"nodes": "supported", "fix": ["ux", "uy", "uz"]})",
                           R"("strut": {"shape": "rod", "radius": 0.02})"}) {
    CHECK(mentions(text, part));
  }
  for (std::size_t start = 0; start < text.size(); start = text.find('\n', start) + 1) {
    REQUIRE(text.find('\n', start) - start < 120);
  }
}

}  // namespace
}  // namespace trussengine::test
