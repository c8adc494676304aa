#include "engine/model/coincidence.hpp"

#include <numbers>

#include "engine/model/disjoint_sets.hpp"
#include "engine/model/geometry.hpp"
#include "engine/runtime/parallel.hpp"

namespace trussengine {

std::vector<Index> repeated_points(std::span<const Vec3> points, double distance) {
  constexpr std::size_t most_compared = 1000;
  // Along a direction that no lattice follows, few points are close without being so in space.
  const Vec3 skew = unit({1, std::numbers::e, std::numbers::pi});
  std::vector<std::pair<double, Index>> sorted(points.size());
  parallel_for(points.size(), [&](std::size_t k) {
    sorted[k] = {dot(skew, points[k] - points[0]), static_cast<Index>(k)};
  });
  std::sort(sorted.begin(), sorted.end());
  DisjointSets clusters(points.size());
  for (std::size_t k = 1; k < sorted.size(); ++k) {
    for (std::size_t back = 1;
         back <= std::min(k, most_compared) && sorted[k].first - sorted[k - back].first <= distance; ++back) {
      if (norm(points[sorted[k].second] - points[sorted[k - back].second]) <= distance) {
        clusters.unite(sorted[k].second, sorted[k - back].second);
        break;
      }
    }
  }
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(points); ++row) {
    if (clusters.find(row) != row) {
      rows.push_back(row);
    }
  }
  return rows;
}

}  // namespace trussengine
