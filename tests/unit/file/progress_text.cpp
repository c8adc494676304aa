// The progress line, on a clock of the test's own.
#include "apps/common/progress_text.hpp"

#include "tests/support/catch.hpp"

namespace trussengine::test {

TEST_CASE("progress tells the time left once it has seen a rate") {
  app::ProgressText text;
  CHECK(text.line("coarsen", -1, 0) == "coarsen ...");
  CHECK(text.line("iterate", 0, 10) == "iterate 0%");
  CHECK(text.line("iterate", 0.125, 10.5) == "iterate 12%");
  CHECK(text.line("iterate", 0.25, 20) == "iterate 25%, about 30 s left");
  CHECK(text.line("refine", -1, 21) == "refine ...");
  CHECK(text.line("iterate", 0.5, 310) == "iterate 50%, about 5 min left");
  // A new start forgets the old rate.
  CHECK(text.line("iterate", 0, 400) == "iterate 0%");
  CHECK(text.line("iterate", 0.5, 404) == "iterate 50%, about 4 s left");
}

}  // namespace trussengine::test
