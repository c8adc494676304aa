#include "apps/trussengine-mpi/plane_cuts.hpp"

#include "tests/support/catch.hpp"

namespace trussengine::test {

TEST_CASE("planes cut a long block across, into equal parts") {
  std::vector<Vec3> points;
  for (int k = 0; k < 4 * 30; ++k) {
    const int along = k * 7 % 120 / 4;
    points.push_back({k % 2 * 1.0, along * 1.0, k % 4 < 2 ? 0.0 : 1.0});
  }
  for (const int parts : {1, 2, 3, 5}) {
    const std::vector<int> owners = mpi::parts_by_planes(points, points, parts);
    for (std::size_t k = 0; k < points.size(); ++k) {
      CHECK(owners[k] == static_cast<int>(points[k][1]) * parts / 30);
    }
  }
  CHECK(mpi::parts_by_planes(points, {}, 3) == std::vector<int>(points.size(), 0));
}

}  // namespace trussengine::test
