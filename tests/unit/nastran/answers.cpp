// The meaning of each card, against closed forms. The cantilever has L = 2, EA = 5000,
// E I1 = 2000, E I2 = 4000 and GJ = 1200.
#include <cmath>
#include <numbers>
#include <vector>

#include "tests/unit/nastran/decks.hpp"

namespace trussengine::test {

TEST_CASE("the tip of a cantilever moves as beam theory says") {
  struct Example {
    const char* about;
    const char* control;
    std::string bulk;
    Vec3 tip;
  };
  const std::string push = "FORCE,1,2,,3.,1.,1.,1.\n";
  const std::string pbar = "PBAR,1,1,5.,2.,4.,3.\n";
  const std::string cbar = span + push + "CBAR,1,1,1,2,0.,1.,0.\n";
  const std::string cbeam = span + push + "CBEAM,1,1,1,2,0.,1.,0.\n";
  const Vec3 bent{6 / 5000.0, 8 / 2000.0, 8 / 4000.0};  // P L / EA and P L³ / 3EI
  const Vec3 turned{bent[0], bent[2], bent[1]};
  const double sheared = 6 / (400 * 5.0);  // P L / GA
  const double w = 3 * 5 + 1;              // mass per length, with NSM = 1
  const std::vector<Example> examples{
      {"I1 is in the plane of the vector", "LOAD=1", cantilever + push, bent},
      {"G0", "LOAD=1", span + push + pbar + "CBAR,1,1,1,2,3\nGRID,3,,1.,0.,4.", turned},
      {"BAROR", "LOAD=1", span + push + pbar + "CBAR,5,,1,2\nBAROR,,1,,,0.,0.,1.", turned},
      {"the vector is in CD axes", "LOAD=1",
       cantilever + push + "GRDSET,,,,,,9\nCORD2R,9,,0.,0.,0.,0.,-1.,0.\n,1.", turned},
      {"or in basic axes", "LOAD=1",
       span + push + pbar + "CBAR,1,1,1,2,0.,1.,0.,BGG\nGRDSET,,,,,,9\nCORD2R,9,,0.,0.,0.,0.,-1.,0.\n,1.",
       bent},
      {"K1", "LOAD=1", cbar + pbar + "+\n,.5", bent + Vec3{0, 2 * sheared, 0}},
      // The inverse of [I1 I12; I12 I2] is [4 -1; -1 2] / 7, and K1 is ignored.
      {"I12", "LOAD=1", cbar + pbar + "+\n,.5,,1.", {bent[0], 8e-3 * 3 / 7, 8e-3 / 7}},
      {"PBEAM's K is 1", "LOAD=1", cbeam + "PBEAM,1,1,5.,2.,4.,,3.", bent + Vec3{0, sheared, sheared}},
      {"PBEAM's stations", "LOAD=1",
       cbeam + "PBEAM,1,1,5.,2.,4.,,3.\n,1.\n,NO,.5\n,YES,1.,5.,2.\n,1.\n,0.,.5",
       bent + Vec3{0, 0, 2 * sheared}},
      // 1 wide and 2 high: I1 = 2/3, I2 = 1/6, shear area 5/3.
      {"PBEAML",
       "LOAD=1",
       cbeam + "PBEAML,1,1,,BAR\n,1.,2.,,YES,1.,1.,2.",
       {3e-3, 12e-3 + 9e-3, 48e-3 + 9e-3}},
      {"PBARLSHR", "LOAD=1", cbar + "PBARL,1,1,,BAR\n,1.,2.\nPARAM,PBARLSHR,N", {3e-3, 12e-3, 48e-3}},
      {"no area", "LOAD=1", cbar + "PBAR,1,1,,2.,4.", {0, bent[1], bent[2]}},
      {"LOAD", "LOAD=5", cantilever + push + "LOAD,5,2.,3.,1,,,-1.,2\nFORCE,2,2,,6.,1.,1.,1.", 2 * bent},
      {"MOMENT", "LOAD=1", cantilever + "MOMENT,1,2,,5.,0.,1.,1.", {0, 10 / 2000.0, -10 / 4000.0}},
      {"GRAV is lumped", "LOAD=1",
       span + "CBAR,1,1,1,2,0.,1.,0.\nPBAR,1,1,5.,2.,4.,3.,1.\nGRAV,1,,3.,1.,1.,1.", w * bent},
      // The offset mass adds a force of 4 and a moment of 2 to the bar's own 15.
      {"CONM2, WTMASS",
       "LOAD=1",
       cantilever + "GRAV,1,,2.,0.,1.\nCONM2,9,2,,4.,.5\nPARAM,WTMASS,.5",
       {0, (19 * 8 / 3.0 + 2 * 2) / 2000, 0}},
      {"CONM2 by position",
       "LOAD=1",
       cantilever + "GRAV,1,,1.,0.,1.\nCONM2,9,2,-1,4.,2.5",
       {0, (19 * 8 / 3.0 + 2 * 2) / 2000, 0}},
      {"uniform PLOAD1", "LOAD=1", cantilever + "PLOAD1,1,1,FY,FR,0.,3.,1.,3.", {0, 3 * 16 / 8.0 / 2000, 0}},
      {"falling PLOAD1", "LOAD=1", cantilever + "PLOAD1,1,1,FZ,LE,0.,3.,2.,0.", {0, 0, 3 * 16 / 30.0 / 4000}},
      {"point PLOAD1 in element axes",
       "LOAD=1",
       span + pbar + "CBAR,1,1,1,2,0.,0.,1.\nPLOAD1,1,1,FYE,LE,1.,3.",
       {0, 0, 3 * 5 / 6.0 / 2000}},
      {"element axes are not principal axes",
       "LOAD=1",
       cantilever + "+\n,,,1.\nPLOAD1,1,1,FYE,FR,1.,3.",
       {0, 8e-3 * 4 / 7, -8e-3 / 7}},
      {"TEMP and TEMPD from TREF",
       "TEMP(LOAD)=1",
       cantilever + "TEMP,1,2,50.\nTEMPD,1,30.",
       {0.01 * 20 * 2, 0, 0}},
      {"TEMP(INIT)", "TEMP(INIT)=2\nTEMP(LOAD)=1", cantilever + "TEMPD,1,30.,2,25.", {0.01 * 5 * 2, 0, 0}},
      {"TEMPRB", "TEMP=1", cantilever + "TEMPRB,1,1,21.,25.\nTEMPD,1,90.", {0.01 * 3 * 2, 0, 0}},
      {"DEFORM", "DEFORM=1", cantilever + "DEFORM,1,1,.3", {0.3, 0, 0}},
      {"SPC", "SPC=9", cantilever + "SPCADD,9,1,2\nSPC,1,2,2,.1\nSPC1,2,23,1,THRU,70", {0, 0.1, 0}},
      {"SPCD overrides SPC", "SPC=1\nLOAD=1", cantilever + "SPC,1,2,23,.1\nSPCD,1,2,2,.4", {0, 0.4, 0.1}},
      {"CELAS2", "LOAD=1", cantilever + push + "CELAS2,9,750.,2,2", {bent[0], bent[1] / 2, bent[2]}},
      // A second bar, hinged at grid 2 and clamped beyond, doubles each stiffness.
      {"pin flags", "LOAD=1", cantilever + push + "GRID,3,,4.,0.,0.,,123456\nCBAR,2,1,2,3,0.,1.,0.\n,456,4",
       0.5 * bent},
  };
  for (const Example& example : examples) {
    CAPTURE(example.about);
    check_close(answer(parsed(deck(example.control, example.bulk))).displacement.at(1), example.tip);
  }
}

TEST_CASE("a blank among E, G and NU follows from the other two") {
  for (const char* values : {"1000.,400.", "1000.,,.25", ",400.,.25", "1000.,400.,.4"}) {
    const Model model = parsed(deck("", span + "CONROD,1,1,2,2,1.\nMAT1,2," + values));
    CHECK((model.materials.at(0).E == 1000 && model.materials.at(0).G == 400));
  }
}

TEST_CASE("a rod carries torsion only where something can twist it") {
  const std::string rod = span + "CROD,1,,1,2\nPROD,1,1,5.,3.\n";
  check_close(answer(parsed(deck("LOAD=1", rod + "MOMENT,1,2,,6.,1."))).rotation.at(1),
              {6 * 2 / 1200.0, 0, 0});
  CHECK(parsed(deck("LOAD=1", rod + "FORCE,1,2,,6.,1.")).members.kind.at(0) == MemberKind::bar);
}

TEST_CASE("a projected load acts on the element's shadow") {
  const Model model =
      parsed(deck("LOAD=1", cantilever + "GRID,3,,3.,4.,0.\nCBAR,2,1,1,3,0.,0.,1.\n"
                                         "PLOAD1,1,2,FY,FRPR,0.,2.,1.,2.\nPLOAD1,1,2,FX,LEPR,0.,1.,5.,1."));
  check_close(answer(model).reaction.at(0), {-1 * 4, -2 * 3, 0});
}

TEST_CASE("coordinate systems place grids, loads and supports") {
  // 5 is cylindrical about the basic X axis, from (1, 0, 0), with θ = 0 along Y. 6 is spherical, and
  // is given in 5, whose axes it shares.
  const Model model =
      parsed(deck("LOAD=1", cantilever + "CORD2S,6,5,0.,0.,1.,0.,0.,2.\n,1.,0.,1.\n"
                                         "CORD2C,5,,1.,0.,0.,2.,0.,0.\n,1.,1.,0.\n"
                                         "GRID,3,5,2.,90.,3.,5,123\nGRID,4,6,2.,60.,90.,6,123\n"
                                         "FORCE,1,3,5,1.,1.,2.,3.\nFORCE,1,4,6,1.,0.,2.,3."));
  const double root3 = std::sqrt(3.0);
  check_close(model.nodes.coordinates.at(2), {4, 0, 2});
  check_close(model.nodes.coordinates.at(3), {3, 0, root3});
  check_close(linear_part(model.cases[0].forces.at(0).value), {3, -2, 1});
  check_close(linear_part(model.cases[0].forces.at(1).value), {-root3, -3, 1});
  check_close(model.supports.at(1).axes[0], {0, 0, 1});
  check_close(model.supports.at(2).axes[0], {0.5, 0, root3 / 2});
}

TEST_CASE("subcases inherit, are named by their labels, and combine") {
  const Model model =
      parsed(deck("LOAD=1\nSPC=1\nSUBCASE 10\nLABEL = Dead load\nSUBCASE 20\nLOAD=2\nSPC=2\n"
                  "SUBCOM 30\nSUBSEQ = 2.,\n -1.",
                  cantilever + "FORCE,1,2,,5.,1.\nFORCE,2,2,,15.,1.\nSPC1,1,2,2\nSPC,2,2,2,.5"));
  CHECK(answer(model, 0).name == "Dead load");
  CHECK(answer(model, 1).name == "subcase 20");
  check_close(answer(model, 2).displacement.at(1), {(10 - 15) * 2 / 5000.0, -0.5, 0});
}

TEST_CASE("AUTOSPC fixes what nothing stiffens, and tells of any load that it takes") {
  // Two rods of length 5 meet at grid 3, in a plane that leans out of XY.
  const std::string truss =
      "GRID,1,,-3.,0.,0.,,123\nGRID,2,,3.,0.,0.,,123\nGRID,3,,0.,3.2,2.4\nMAT1,1,100.\n"
      "CONROD,1,1,3,1,2.\nCONROD,2,2,3,1,2.\nFORCE,1,3,,8.,0.,.8,.6\n";
  Warnings warnings;
  const CaseResult result = answer(io::parse_nastran(deck("LOAD=1", truss), warnings));
  CHECK(result.axial_force.at(0) == Approx(5));
  // The apex moves N L / (EA sin) within the plane. Z is nearest to the normal, so Z is fixed.
  check_close(result.displacement.at(2), {0, 5 * 5 / (200 * 0.8) / 0.8, 0});
  CHECK(warned(warnings, "AUTOSPC fixed 1 translation that nothing stiffens, at 1 grid (3)"));
  CHECK(!warned(warnings, "no member carries"));

  const CaseResult pushed = answer(
      io::parse_nastran(deck("LOAD=1", truss + "FORCE,1,3,,7.,0.,0.,1.\nMOMENT,1,1,,2.,1."), warnings));
  check_close(pushed.reaction.at(2), {0, 0, -7});
  CHECK((warned(warnings, "at 1 grid (3) a force acts") && warned(warnings, "at 1 grid (1) a moment acts")));

  for (const std::string& text :
       {deck("LOAD=1", truss + "PARAM,AUTOSPC,NO"), deck("LOAD=1\nAUTOSPC=NO", truss)}) {
    CHECK(error_message([&] { solve(parsed(text)); }, Status::unstable) != "no error");
  }
}

TEST_CASE("library sections have the area and second moments of their outlines") {
  struct Example {
    const char* sizes;
    Vec3 expected;  // A, I1, I2
  };
  constexpr double pi = std::numbers::pi;
  const Vec3 tube{3 * pi, 15 * pi / 4, 15 * pi / 4};
  // Each of these is an outer rectangle less what is cut away: I about an edge, less A c².
  const Vec3 i{16, (6 * 216 - 5 * 64) / 12.0, (2 * 216 + 4) / 12.0};
  const Vec3 tee{10, (6 * 1 + 125 - 1) / 3.0 - 10 * 1.5 * 1.5, (216 + 4) / 12.0};
  const Vec3 channel{12, (4 * 216 - 3 * 64) / 12.0, (2 * 64 + 4) / 3.0 - 12 * 1.5 * 1.5};
  const Vec3 box{4 * 8 - 3 * 6, (4 * 512 - 3 * 216) / 12.0, (8 * 64 - 6 * 27) / 12.0};
  const auto sideways = [](const Vec3& v) { return Vec3{v[0], v[2], v[1]}; };
  const std::vector<Example> examples{
      {"ROD\n,2.", {4 * pi, 4 * pi, 4 * pi}},
      {"TUBE\n,2.,1.", tube},
      {"TUBE2\n,2.,1.", tube},
      {"BOX\n,4.,8.,1.,.5", box},
      {"BOX1\n,4.,8.,1.,1.,.5,.5", box},
      {"I\n,6.,6.,6.,1.,1.,1.", i},
      {"I1\n,5.,1.,4.,6.", i},
      {"H\n,4.,2.,6.,1.", sideways(i)},
      {"T\n,6.,5.,1.,1.", tee},
      {"T2\n,6.,5.,1.,1.", tee},
      {"T1\n,6.,4.,1.,1.", sideways(tee)},
      {"CHAN\n,4.,6.,1.,1.", channel},
      {"CHAN1\n,3.,1.,4.,6.", channel},
      {"CHAN2\n,1.,1.,4.,6.", sideways(channel)},
      {"CROSS\n,4.,2.,5.,1.", {14, (2 * 125 + 4) / 12.0, (216 + 4 * 8) / 12.0}},
      {"HAT\n,4.,1.,4.,1.", {12, (2 + 2 * 64 + 2 * 37) / 3.0 - 12 * 4, (216 - 8 + 2 * (64 - 8) + 64) / 12.0}},
  };
  for (const Example& example : examples) {
    CAPTURE(example.sizes);
    const Section s =
        parsed(deck("", span + "CBAR,1,1,1,2,0.,1.,0.\nPBARL,1,1,," + example.sizes)).sections.at(0);
    check_close({s.A, s.Iz, s.Iy}, example.expected);
  }
}

TEST_CASE(
    "initial temperatures in the first subcase hold for all, and an MPC in bulk data alone is refused") {
  const Model model = parsed(deck("SUBCASE 1\nTEMP(INIT)=2\nTEMP(LOAD)=1\nSUBCASE 2\nTEMP(LOAD)=1",
                                  cantilever + "TEMPD,1,30.,2,25."));
  check_close(answer(model, 1).displacement[1], {0.01 * 5 * 2, 0, 0});
  CHECK(mentions(error_message([] { parsed(cantilever + "MPC,1,2,1,1.,2,2,-1.\n"); }), "line 6: MPC"));
}

}  // namespace trussengine::test
