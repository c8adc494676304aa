#include "tests/unit/mesh/meshes.hpp"

namespace trussengine::test {

TEST_CASE("OBJ lines and polylines become struts, and groups and objects sets") {
  const auto [mesh, warnings] = load("a.obj", fixture("tripod.obj"));
  CHECK(nodes_of(mesh) == "1(3 0 0) 2(0 3 0) 3(-1.5 -1.5 0) 4(0 0 4)");
  CHECK(struts_of(mesh) == "1:1-4 2:2-4 3:4-3");
  CHECK(member_sets_of(mesh) == "whole frame=1,2,3; legs=1,2,3; Leg#1=1");
  CHECK(node_sets_of(mesh) == "feet=1,2,3; whole frame=1,2,3,4; legs=1,2,3,4; Leg#1=1,4");
  CHECK(warnings.empty());
}

TEST_CASE("OBJ faces give struts on request, and curves of degree 1 always") {
  const std::string square = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";
  const std::string faces = square + "f 1//1 2//1 3//1\nf 1 3 4\n";
  CHECK(struts_of(load("a.obj", faces, {.cell_edges = true}).mesh) == "1:1-2 2:2-3 3:3-1 4:3-4 5:4-1");
  check_mentions(load("a.obj", faces + "l 1 2").warnings, {"passed over 2 faces"});
  const std::string curve = square + "cstype bspline\ndeg 1\ncurv 0 3 1 2 3 4\nparm u 0 0 1 2 3 3\nend\n";
  CHECK(struts_of(load("a.obj", curve).mesh) == "1:1-2 2:2-3 3:3-4");
  check_refused("a.obj", {{changed(curve, "deg 1", "deg 3"), "line 7: only B-spline"},
                          {changed(curve, "curv 0 3", "curv 0 2"), "line 8: the curve uses only a part"},
                          {faces, "no struts; passed over 2 faces"},
                          {square + "l 0 1", "line 5: \"0\" is not the number of a vertex"},
                          {square + "l -5 1", "line 5: \"-5\""},
                          {square + "l 1 4294967298", "line 5: there is no vertex 4294967298"},
                          {square + "l 1", "line 5: this statement needs at least 2"},
                          {square + "call other.obj", "line 5: the statement \"call\""},
                          {square + "v 1,5 0 0", "line 5: expected a coordinate with a decimal point"},
                          {square + "v 1 0", "line 5: a vertex needs three"},
                          {square + "v 1e200 0 0\nl 1 5", "node 5 lies beyond"}});
}

}  // namespace trussengine::test
