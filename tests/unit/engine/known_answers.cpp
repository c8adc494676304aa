// The models under tests/cases, against the answers stored beside them.
#include <fstream>
#include <nlohmann/json.hpp>
#include <trussengine/io.hpp>

#include "engine/model/queries.hpp"
#include "engine/results/fields.hpp"
#include "tests/unit/engine/checks.hpp"

namespace trussengine::test {
namespace {

using Json = nlohmann::json;

/// A value's error is set against the field's largest stored value, or `scale` where all are 0.
void compare_field(const Model& model, const CaseResult& result, const std::string& field, const Json& values,
                   const Json& expected) {
  const FieldKind& kind = *std::find_if(field_kinds().begin(), field_kinds().end(),
                                        [&](const FieldKind& known) { return known.name == field; });
  const std::vector<Id>& ids = kind.location == Location::node ? model.nodes.id : model.members.id;
  std::vector<double> got;
  std::vector<double> want;
  for (const auto& [id, value] : values.items()) {
    const std::size_t row = std::find(ids.begin(), ids.end(), std::stoll(id)) - ids.begin();
    REQUIRE((row + 1) * kind.components <= kind.view(result).size());
    for (std::size_t k = 0; k < kind.components; ++k) {
      got.push_back(kind.view(result)[row * kind.components + k]);
      want.push_back(value.is_array() ? value.at(k) : value);
    }
  }
  const bool zeros = std::all_of(want.begin(), want.end(), [](double value) { return value == 0; });
  expect_below(difference(got, want, zeros ? expected.at("scale").get<double>() : 0),
               expected.at("tolerance"), result.name + " " + field);
}

void judge_solved(const Model& model, const Solution& solution, const Json& expected) {
  std::size_t compared = 0;
  for (std::size_t index = 0; index < result_count(model); ++index) {
    const CaseResult result = recover(model, solution, index);
    if (expected.at("cases").contains(result.name)) {
      ++compared;
      for (const auto& [field, values] : expected.at("cases").at(result.name).items()) {
        compare_field(model, result, field, values, expected);
      }
    }
  }
  expect(compared == expected.at("cases").size(), "every stored case has a result");
}

void judge_invalid(const std::filesystem::path& path, const Json& expected) {
  std::string message = error_message([&] { solve(read_model(path)); });
  for (std::size_t at = 0; (at = message.find(path.string())) != std::string::npos;) {
    message.erase(at, path.string().size());
  }
  std::replace_if(
      message.begin(), message.end(), [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, ' ');
  for (const Json& word : expected.at("mentions")) {
    expect_mention(" " + message + " ", " " + word.get<std::string>() + " ");
  }
}

void judge_unstable(const Refusal& refused, const std::vector<Id>& moving) {
  expect(refused.status == Status::unstable && !refused.mechanism.nodes.empty(), refused.message);
  for (const Id id : refused.mechanism.nodes) {
    expect(std::count(moving.begin(), moving.end(), id) == 1, refused.message);
  }
}

}  // namespace

TEST_CASE("every stored case gets its known answer from each solver") {
  int cases = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("tests/cases"))) {
    if (entry.path().stem().extension() != ".expected") {
      continue;
    }
    ++cases;
    const auto path = entry.path().parent_path() / entry.path().stem().replace_extension(".json");
    const Json expected = Json::parse(std::ifstream(entry.path()));
    const std::string status = expected.at("status");
    for (const Solver solver : {Solver::automatic, Solver::cholesky, Solver::multigrid}) {
      INFO(fmt::format("{}, solver {}", path.string(), static_cast<int>(solver)));
      const Options options = options_for(solver, Options().tolerance);
      if (status == "invalid") {
        judge_invalid(path, expected);
      } else if (status == "unstable") {
        judge_unstable(refusal(read_model(path), options), expected.at("nodes"));
      } else {
        const Model model = read_model(path);
        judge_solved(model, solve(model, options), expected);
      }
    }
  }
  CHECK(cases >= 46);
}

}  // namespace trussengine::test
