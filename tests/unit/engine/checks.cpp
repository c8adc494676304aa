#include "tests/unit/engine/checks.hpp"

#include <algorithm>
#include <cmath>

#include "engine/results/fields.hpp"

namespace trussengine::test {

void expect(bool holds, std::string_view what, Where where) {
  INFO(fmt::format("{}:{}: {}", where.file, where.line, what));
  CHECK(holds);
}

void expect_below(double value, double bound, std::string_view what, Where where) {
  expect(value <= bound, fmt::format("{} is {:.3g}, and may be {:.3g}", what, value, bound), where);
}

void expect_near(std::span<const double> got, std::initializer_list<double> want, Where where) {
  std::string text = "got";
  for (const double value : got) {
    text += fmt::format(" {}", value);
  }
  expect(difference(got, {want.begin(), want.size()}) <= 1e-10, text, where);
}

void expect_near(double got, double want, Where where) { expect_near({&got, 1}, {want}, where); }

void expect_mention(std::string_view text, std::string_view part, Where where) {
  expect(mentions(text, part), fmt::format("\"{}\" should mention \"{}\"", text, part), where);
}

double difference(std::span<const double> got, std::span<const double> want, double least_scale) {
  if (got.size() != want.size()) {
    return HUGE_VAL;
  }
  double error = 0;
  double scale = least_scale;
  for (std::size_t k = 0; k < got.size(); ++k) {
    if (std::isnan(got[k]) != std::isnan(want[k])) {
      return HUGE_VAL;
    }
    error = std::fmax(error, std::abs(got[k] - want[k]));
    scale = std::fmax(scale, std::abs(want[k]));
  }
  return error == 0 ? 0 : error / scale;
}

void expect_same(const CaseResult& got, const CaseResult& want, double tolerance, Where where) {
  for (const FieldKind& kind : field_kinds()) {
    // A field that ought to be 0 is all rounding. The models that are compared have values near 1.
    constexpr double least_scale = 1e-4;
    if (!kind.view(want).empty()) {
      expect_below(difference(kind.view(got), kind.view(want), least_scale), tolerance, kind.name, where);
    }
  }
}

Options options_for(Solver solver, double tolerance) {
  Options options;
  options.solver = solver;
  options.tolerance = tolerance;
  options.threads = 1;
  return options;
}

CaseResult answer(const Model& model, std::size_t index, Solver solver) {
  return recover(model, solve(model, options_for(solver)), index);
}

Refusal refusal(const Model& model, const Options& options) {
  try {
    solve(model, options);
  } catch (const UnstableError& error) {
    return {error.status(), error.what(), error.mechanism()};
  } catch (const Error& error) {
    return {error.status(), error.what(), {}};
  }
  return {};
}

std::string joined(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) {
    text += line + "\n";
  }
  return text;
}

}  // namespace trussengine::test
