#include <fmt/core.h>

#include <vector>

#include "engine/model/id_lookup.hpp"
#include "io/deck/deck_text.hpp"
#include "io/deck/fortran_real.hpp"
#include "tests/unit/nastran/decks.hpp"

namespace trussengine::test {

TEST_CASE("reals may be spelt as in Fortran") {
  for (const char* text : {"70.", "7.+1", ".7+2", "+70", "7.0E1", "7.d1", "7.D+01", "700.-1", "700.e-1"}) {
    CAPTURE(text);
    CHECK(io::parse_fortran_real(text) == 70.0);
  }
  CHECK(io::parse_fortran_real("-2.5-3") == -0.0025);
  for (const char* text : {"", "-", "7.+", "7. 1", "1.+2+3", "1.e+-2", "1.+999", "nan", "d3", "7,0"}) {
    CAPTURE(text);
    CHECK(!io::parse_fortran_real(text));
  }
}

TEST_CASE("ids are found whether they are dense, sparse or negative") {
  std::vector<Id> ids{5000, -3, Id{1} << 60, 0};
  for (Id id = 1; id < 4000; id += 2) {
    ids.push_back(3 * id);
  }
  IdLookup lookup;
  for (Index row = 0; row < std::ssize(ids); ++row) {
    REQUIRE(lookup.insert(ids[row], row));
  }
  for (Index row = 0; row < std::ssize(ids); ++row) {
    REQUIRE((!lookup.insert(ids[row], 0) && lookup.find(ids[row]) == row));
  }
  CHECK(lookup.find(4) == IdLookup::missing);
}

TEST_CASE("every layout of a card gives the same numbers") {
  const std::vector<std::string> layouts{
      "PBAR    1       1       5.      2.      4.      3.                      +A\n+A\n+       .5      .25",
      "pbar           1       15.0000002.000000 .4+1   30.-1\n        0.\n        .5      .25",
      "PBAR\t1\t1\t5.\t2.\t4.\t3.\n\t0.\n$ a comment\n\n\t.5\t.25 $ another, with a comma",
      (std::string("PBAR*   1               1               5.              2.              *P\n") +
       "*P      4.0000000000D+00              3.\n*\n*\n*       .5              .25"),
      "PBAR*   1               1               5.              2.\n*       4.              3.\n+\n+,.5,.25",
      "PBAR, 1, 1, 5., 2., 4., 3.,,,+P1\n+P1,,,,,,,,,+P2\n+P2,.5,.25",
      "PBAR,1,1,5,2,4,3\n,0.\n,.5,.25,",
      "PBAR*,1,1,5.,2.\n*,4.,3.\n+\n,.5,.25",
      "PBAR,1,1,5.,2.,4.,3.,,,0.,,,,,,,,.5,.25",
      "PBAR    1       1       5.      2.      4.      3." + std::string(30, ' ') +
          "past column 80, a note\n+\n+       .5      .25",
  };
  const std::string bar = span + "CBAR,1,1,1,2,0.,1.,0.\n";
  for (const std::string& layout : layouts) {
    CAPTURE(layout);
    const Model model = parsed(deck("", bar + layout));
    CHECK(model.sections.at(0) == Section{.A = 5, .Iy = 4, .Iz = 2, .J = 3, .Ay = 2.5, .Az = 1.25});
  }
}

TEST_CASE("the sections of a deck may be missing or abbreviated") {
  const std::string bulk = cantilever + "FORCE,7,2,,3.,1.\n";
  const std::vector<std::string> texts{
      bulk,
      "PARAM,POST,-1\nBEGIN BULK\n" + bulk + "ENDDATA\nanything at all\nINCLUDE 'nothing'",
      "SOL 101\nCEND\nECHOOFF\nLOAD 7\nPARAM   COUPMASS-1\n" + bulk,
      "NASTRAN SYSTEM(1)=2\nID A,B\nTIME 5\nsol sestatic\ncend\ntitl=One, two,\nset 1 = 1,\n 2 thru 5\n"
      "disp(plot,print)=1\nspcf=all\nsubcase=4\n analysis=statics\n load=7\nOUTPUT(POST)\nVOLUME 1 SET 1\n"
      "begin bulk\n" +
          bulk + "EIGRL,1,,,4\nPSHELL,9,1,.1\nPLOAD4,8,1,1.\nenddata",
  };
  for (const std::string& text : texts) {
    CAPTURE(text);
    const Model model = parsed(text);
    REQUIRE((model.cases.size() == 1 && model.cases[0].forces.size() == 1));
    CHECK(model.cases[0].forces[0].value == Vec6{3, 0, 0, 0, 0, 0});
  }
}

TEST_CASE("includes are followed, within limits") {
  const ScratchFolder folder;
  std::filesystem::create_directory(folder.path() / "parts");
  Warnings warnings;
  const auto read = [&](const std::string& bulk) {
    return io::read_nastran(folder.write("main.bdf", deck("INCLUDE 'case.inc'", bulk)), warnings);
  };
  const auto refusal = [&](const std::string& bulk) { return error_message([&] { read(bulk); }); };
  folder.write("case.inc", "\xEF\xBB\xBFLOAD = 1\r\n");
  folder.write("parts/frame.inc", cantilever + "include load.inc $ beside this file");
  folder.write("parts/load.inc", "FORCE,1,2,,3.,1.");
  CHECK(read("INCLUDE 'parts\\\n   frame.inc'").cases.at(0).forces.size() == 1);
  CHECK(warnings.empty());

  folder.write("end.inc", "ENDDATA");
  CHECK(read("INCLUDE 'parts/frame.inc'\nINCLUDE 'end.inc'\nFORCE,1,2,,3.,1.").cases.at(0).forces.size() ==
        1);
  CHECK(warned(warnings, "nothing is read from line 7 on"));

  folder.write("bad.inc", "$\nRBE2,1,1,123,2");
  CHECK(mentions(refusal("INCLUDE 'bad.inc'"),
                 "line 2 of " + (folder.path() / "bad.inc").string() + ": RBE2 1"));
  CHECK(mentions(refusal("INCLUDE 'lost.inc'"), "line 5: cannot include \"lost.inc\""));
  CHECK(mentions(refusal("INCLUDE 'main.bdf'"), "includes itself"));
  CHECK(mentions(refusal("INCLUDE 'open"), "no closing quote"));

  constexpr std::size_t depth = io::DeckText::most_include_depth;
  for (std::size_t k = 0; k < depth; ++k) {
    folder.write(fmt::format("{}.inc", k), fmt::format("INCLUDE '{}.inc'\n", k + 1));
  }
  folder.write(fmt::format("{}.inc", depth), cantilever + "FORCE,1,2,,3.,1.");
  CHECK(read("INCLUDE '1.inc'").members.size() == 1);
  CHECK(mentions(refusal("INCLUDE '0.inc'"), "at most 10 deep"));
}

}  // namespace trussengine::test
