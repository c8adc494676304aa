// What would change the answer is refused by name and line.
#include "io/abaqus/abaqus.hpp"
#include "io/abaqus/structure.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/unit/abaqus/decks.hpp"

using namespace trussengine;
using namespace trussengine::test;

TEST_CASE("refusals name the file, the line and the cause") {
  const std::string& bar = bar_deck;
  const auto beam = [](const std::string& section) { return cantilever_deck("B31", section); };
  const std::string of_m = "SECTION, ELSET=E, MATERIAL=M, SECTION=";
  const std::string ccx = "** trussengine: calculix\n";
  const std::vector<std::pair<std::string, std::string>> refusals{
      {"", "the deck has no truss or beam elements"},
      {"GRID 1\n", "line 1: a deck starts with a keyword"},
      {bar + "*Equation\n2\n", "line 18: *Equation is not supported"},
      {bar + "*RIGID BODY\n*MPC\n", "line 19: *MPC is not supported"},
      {bar + "*RESTART, READ\n", "line 18: *RESTART is not supported"},
      {replaced(bar, "T3D2", "S4R"), "line 4: element type S4R is not supported"},
      {replaced(bar, "*DENSITY", "*PLASTIC"), "line 9: *PLASTIC is not supported"},
      {replaced(bar, "0.25", "0.25, 0\n90, 0.25, 50"), "line 9: *ELASTIC that depends on temperature"},
      {replaced(bar, "*ELASTIC", "*ELASTIC, TYPE=ORTHO"), "line 7: *ELASTIC with TYPE=ORTHO"},
      {replaced(bar, "0.25", "0.7"), "line 8: E must be positive, and Poisson's ratio"},
      {replaced(bar, "NAME=M", "NAME=Q"), "line 13: there is no material \"M\""},
      {replaced(bar, "2, 2, 0, 0", "2, 2, O, 0"), "line 3: field 3 must be a number, not \"O\""},
      {replaced(bar, "2, 2, 0, 0", "2, 2, 0, 0, 0, 1"), "line 3: a normal"},
      {replaced(bar, "2, 2, 0, 0", "1, 2, 0, 0"), "line 3: node 1 is already defined on line 2"},
      {replaced(bar, "2, 2, 0, 0", "2, 0, 0, 0"), "line 5: member 1 has no length"},
      {replaced(bar, "1, 1, 2", "1, 1, 3"), "line 5: node 3 is not defined"},
      {replaced(bar, "\n0.5", "\n-0.5"), "line 13: section \"E\": A must be"},
      {bar + "*ELEMENT, TYPE=T2D2\n2, 1, 2\n", "line 18: T2D2 mixes plane and space"},
      {bar + "*ELEMENT, TYPE=T3D2\n2, 1, 2\n", "line 19: element 2 has no section"},
      {replaced(bar, "T3D2", "B31"), "line 13: element 1 is a B31 and cannot take this *SOLID SECTION"},
      {bar + "2, 11, 11\n", "line 18: degree of freedom \"11\""},
      {bar + "2, 1, 1, 0.5\n", "line 18: in Abaqus a *BOUNDARY value"},
      {bar + "*CLOAD\n", "line 18: *CLOAD belongs in a step"},
      {bar + "*STEP\n*STATIC\n*CLOAD\n2, 1, 2", "line 18: *STEP has no *END"},
      {bar + "*STEP\n*DYNAMIC\n*END STEP", "line 19: *DYNAMIC is not supported"},
      {bar + "*STEP\n*BUCKLE\n*END STEP", "line 19: *BUCKLE is not supported, and the deck has no *STATIC"},
      {bar + step("", ", NLGEOM"), "line 18: *STEP with NLGEOM is not supported"},
      {bar + step("", ",\nNLGEOM"), "line 18: *STEP with NLGEOM is not supported"},
      {bar + step("", ", NLGEOM=NO, NLGEO=NO"), "line 18: *STEP has NLGEOM twice"},
      {bar + step("*CLOAD, AMPLITUDE=A"), "line 20: *CLOAD with AMPLITUDE=A"},
      {bar + step("*CLOAD\nTop, 1, 1"), "line 21: there is no node set \"Top\""},
      {bar + step("*CLOAD\n2, 1, 1,5"), "line 21: the line has 4 fields"},
      {bar + "*NODE\n3\n" + step("*CLOAD\n3, 1, 1"), "line 23: node 3 is loaded, but no element joins it"},
      {bar + step("*DLOAD\nE, CENTRIF, 1"), "line 21: *DLOAD type \"CENTRIF\""},
      {bar + step("*DLOAD\nE, PY, 1"), "line 21: element 1 is a T3D2 and takes no PY"},
      {bar + step("*TEMPERATURE\nN, 1, 2"), "line 21: a temperature that varies across"},
      {bar + "*INITIAL CONDITIONS, TYPE=STRESS\n", "line 18: *INITIAL CONDITIONS with TYPE=STRESS"},
      {bar + step("") + step("*BOUNDARY\n2, 1"),
       "line 22: supports that differ between steps are not supported: degree of freedom 1 of node 2 is "
       "held"},
      {replaced(bar, "T3D2", "T2D2") + step("*CLOAD\n2, 3, 1"),
       "line 18: case \"Step-1\": the load on node 2 acts out of"},
      {ccx + bar + step("") + step("", ", PERTURBATION"), "line 23: in a CalculiX deck, a PERTURBATION step"},
      {ccx + bar + step("*CLOAD\n2, 1, 1", ", PERTURBATION") + step(""),
       "line 24: in a CalculiX deck, a PERTURBATION step"},
      {ccx + bar + step("*BOUNDARY\n1, 1, 1, 0.5") + "*STEP\n*FREQUENCY\n*END STEP\n" + step(""),
       "line 27: in a CalculiX deck, a PERTURBATION step"},
      {bar + "*STEP\n*FREQUENCY\n*MODEL CHANGE, REMOVE\n*END STEP\n" + step(""),
       "line 20: *MODEL CHANGE is not supported"},
      {ccx + bar + "*NSET, NSET=T\n2, 2\n" + step("*CLOAD\nT, 1, 1"),
       "line 24: set \"T\" lists a number twice"},
      {bar + "*TRANSFORM, NSET=N\n1, 0, 0, 2, 0, 0\n", "line 19: the points give no axes"},
      {bar + "*TRANSFORM, NSET=N, TYPE=C\n0, 0, 0, 0, 0, 1\n", "line 19: node 1 lies on the axis"},
      {bar + "*NSET, NSET=T, GENERATE\n5, 1\n", "line 19: the range from 5 to 1 runs backwards"},
      {bar + "*INCLUDE, INPUT=job.inp\n", "line 18: cannot include \"job.inp\": the file includes itself"},
      {"*ASSEMBLY\n*INSTANCE, NAME=A, PART=P\n*END INSTANCE\n*END ASSEMBLY",
       "line 2: there is no part \"P\""},
      {beam(of_m + "L\n1, 1, .1, .1"), "line 11: *BEAM SECTION with SECTION=L"},
      {beam(of_m + "RECT, OFFSET1=0.5\n1, 1"), "line 11: OFFSET1"},
      {beam(of_m + "RECT\n1, 1\n1, 0, 0"),
       "line 11: the section's n1 direction (by default 0, 0, -1) lies along element 1"},
      {beam(of_m + "BOX\n1, 1, .1, .1, .2, .1"), "line 12: a BOX whose opposite walls differ"},
      {beam(of_m + "I\n0, 3, 2, 2, .5, .5, .25"), "line 12: an I section with unequal flanges, or off"},
      {beam(of_m + "PIPE\n1, 2"), "line 12: thickness 2 exceeds"},
      {beam("GENERAL SECTION, ELSET=E\n1, 1, 0.5, 1, 1\n0, 1, 0\n1, 1"), "line 12: I12"},
      {beam("GENERAL SECTION, ELSET=E\n1, 1, 0, 1, 1\n0, 1, 0"),
       "line 11: *BEAM GENERAL SECTION lacks data line 3"},
      {"*PREPRINT\n" + cantilever_deck("B32R", of_m + "CIRC\n1"),
       "line 13: the size of a CIRC section is its radius in Abaqus but is its diameter in CalculiX"},
  };
  for (const auto& [deck, cause] : refusals) {
    const std::string message = error_message([&text = deck] { solved(text); });
    INFO(message << "\nshould say: " << cause);
    CHECK(mentions(message, "job.inp: " + cause));
  }
}

TEST_CASE("a fault in an included file names that file") {
  const ScratchFolder folder;
  folder.write("more.inp", "**\n*TIE\n");
  Warnings warnings;
  const std::string message = error_message(
      [&] { io::read_abaqus(folder.write("job.inp", bar_deck + "*INCLUDE, INPUT=more.inp"), warnings); });
  CHECK(mentions(message, "line 2 of "));
  CHECK(mentions(message, "more.inp: *TIE"));
}

TEST_CASE("a short deck cannot expand without bound") {
  std::string ranges = bar_deck + "*NSET, NSET=T, GENERATE\n";
  std::string instances = "*PART, NAME=P\n*NODE\n1\n2, 1\n*END PART\n*ASSEMBLY\n";
  std::string steps = bar_deck;
  for (int k = 0; k < 60; ++k) {
    ranges += "1, 2000000000\n";
    instances += "*INSTANCE, PART=P, NAME=I" + std::to_string(k) + "\n*END INSTANCE\n";
    steps += step("");
  }
  for (const std::string& deck : {ranges, instances + "*END ASSEMBLY", steps}) {
    Faults faults;
    Warnings warnings;
    io::DeckText text = io::DeckText::from_memory(deck, faults, warnings);
    CHECK(mentions(error_message([&] { io::abaqus::read_deck(text, "", faults, warnings, 100); }),
                   "at most 100 entries"));
  }
}
