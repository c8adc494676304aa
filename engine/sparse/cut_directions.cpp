#include "engine/sparse/cut_directions.hpp"

#include <Eigen/Eigenvalues>

#include "engine/model/geometry.hpp"
#include "engine/runtime/random.hpp"

namespace trussengine {
namespace {

constexpr std::size_t most_families = 10;
constexpr double same_family = 0.97;  // the cosine of 14 degrees

std::vector<Vec3> sampled_edges(const Graph& graph, std::span<const Vec3> points) {
  std::vector<Vec3> edges;
  for (std::uint64_t k = 0; k < 256; ++k) {
    const std::size_t node = hashed(k) % graph.size();
    for (const Index other : graph[node].first(std::min<std::size_t>(graph[node].size(), 32))) {
      if (const Vec3 edge = points[other] - points[node]; norm(edge) > 0) {
        edges.push_back(unit(edge));
      }
    }
  }
  return edges;
}

/// The mean direction of the edges near each seed. Along a line of edges the jitter of the nodes
/// cancels, so the mean over all of them is true across the whole model.
std::vector<Vec3> family_means(const Graph& graph, std::span<const Vec3> points, std::vector<Vec3> seeds) {
  using Sums = std::array<Vec3, most_families>;
  const auto add_edges = [&](Sums& sums, std::size_t node) {
    for (const Index other : graph[node]) {
      if (static_cast<std::size_t>(other) > node) {
        break;
      }
      const Vec3 edge = points[other] - points[node];
      const double least = same_family * same_family * dot(edge, edge);
      for (std::size_t k = 0; k < seeds.size(); ++k) {
        if (const double along = dot(edge, seeds[k]); along * along > least) {
          sums[k] += std::copysign(1.0, along) * edge;
          break;
        }
      }
    }
  };
  const Sums sums = parallel_reduce(graph.size(), Sums{}, add_edges, [](Sums& total, const Sums& part) {
    for (std::size_t k = 0; k < most_families; ++k) {
      total[k] += part[k];
    }
  });
  for (std::size_t k = 0; k < seeds.size(); ++k) {
    seeds[k] = norm(sums[k]) > 0 ? unit(sums[k]) : seeds[k];
  }
  return seeds;
}

/// The directions that nearly all edges share; none if there are no such few.
std::vector<Vec3> edge_families(const Graph& graph, std::span<const Vec3> points) {
  std::vector<Vec3> edges = sampled_edges(graph, points);
  const std::size_t sampled = edges.size();
  std::vector<Vec3> seeds;
  while (edges.size() > sampled / 20) {
    if (seeds.size() == most_families) {
      return {};
    }
    Vec3 seed = edges[edges.size() / 2];
    for (int pass = 0; pass < 2; ++pass) {
      Vec3 sum{};
      for (const Vec3& edge : edges) {
        sum += (std::abs(dot(edge, seed)) > same_family ? dot(edge, seed) : 0) * edge;
      }
      seed = unit(sum);
    }
    seeds.push_back(seed);
    std::erase_if(edges, [&](const Vec3& edge) { return std::abs(dot(edge, seed)) > same_family; });
  }
  // In a plane, so many families would cover edges of every direction.
  constexpr std::size_t most_in_a_plane = 5;
  const auto in_plane = [&](const Vec3& seed) {
    return std::abs(dot(seed, unit(cross(seeds[0], seeds[1])))) < 0.25;
  };
  if (seeds.size() > most_in_a_plane && std::all_of(seeds.begin(), seeds.end(), in_plane)) {
    return {};
  }
  return family_means(graph, points, seeds);
}

/// The axes, face diagonals and body diagonals of the points' principal frame.
std::vector<Vec3> principal_directions(std::span<const Vec3> points) {
  const auto map =
      Eigen::Map<const Eigen::Matrix3Xd>(points[0].data(), 3, static_cast<Eigen::Index>(points.size()));
  const Eigen::Vector3d mean = map.rowwise().mean();
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  for (const Vec3& point : points) {
    const Eigen::Vector3d offset = Eigen::Vector3d(point.data()) - mean;
    spread += offset * offset.transpose();
  }
  const Eigen::Matrix3d axes = Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(spread).eigenvectors();
  std::vector<Vec3> normals;
  for (int code = 14; code < 27; ++code) {
    const Eigen::Vector3i weights(code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1);
    const Eigen::Vector3d normal = (axes * weights.cast<double>()).normalized();
    normals.push_back({normal[0], normal[1], normal[2]});
  }
  return normals;
}

/// A round patch of the graph about its middle, on which cuts in all directions compare fairly.
std::vector<Index> central_patch(std::span<const Vec3> points) {
  const Vec3 centre = bounding_box(points).centre();
  std::vector<std::pair<double, Index>> by_distance(points.size());
  parallel_for(points.size(), [&](std::size_t k) {
    by_distance[k] = {dot(points[k] - centre, points[k] - centre), static_cast<Index>(k)};
  });
  std::vector<Index> patch(std::min<std::size_t>((points.size() + 1) / 2, 2000));
  std::nth_element(by_distance.begin(), by_distance.begin() + std::ssize(patch) - 1, by_distance.end());
  std::transform(by_distance.begin(), by_distance.begin() + std::ssize(patch), patch.begin(),
                 [](const auto& pair) { return pair.second; });
  return patch;
}

struct Trial {
  Vec3 normal;
  Eigen::VectorXd heights;  // of the patch's nodes, less their mean, with length 1
  std::size_t separator = SIZE_MAX;
};

Trial try_direction(const Graph& graph, std::span<const Vec3> points, std::span<const Index> patch,
                    const Vec3& normal) {
  Trial trial{normal, Eigen::VectorXd(patch.size())};
  std::vector<double> reach(patch.size(), -HUGE_VAL);
  for (Eigen::Index k = 0; k < std::ssize(patch); ++k) {
    trial.heights[k] = dot(normal, points[patch[k]]);
    for (const Index other : graph[patch[k]]) {
      reach[k] = std::max(reach[k], dot(normal, points[other]));
    }
  }
  const double mean = trial.heights.mean();
  const double deviation = (trial.heights.array() - mean).matrix().norm() / std::sqrt(patch.size());
  for (int step = -8; step <= 8 && deviation > 0; ++step) {
    const double level = mean + (step + 0.37) * deviation / 24;
    std::size_t separator = 0;
    for (Eigen::Index k = 0; k < std::ssize(patch); ++k) {
      separator += trial.heights[k] <= level && level < reach[k] ? 1 : 0;
    }
    trial.separator = std::min(trial.separator, separator);
  }
  trial.heights = (trial.heights.array() - mean).matrix().normalized();
  return trial;
}

}  // namespace

CutDirections find_cut_directions(const Graph& graph, std::span<const Vec3> points) {
  const std::vector<Vec3> families = edge_families(graph, points);
  if (families.size() < 2) {
    return {principal_directions(points), false};
  }
  // A lattice's densest planes hold two families of edges, or mirror one into another.
  std::vector<Vec3> candidates;
  const auto offer = [&](const Vec3& normal) {
    if (std::none_of(candidates.begin(), candidates.end(),
                     [&](const Vec3& known) { return std::abs(dot(known, unit(normal))) > 0.999; })) {
      candidates.push_back(unit(normal));
    }
  };
  for (std::size_t a = 0; a < families.size(); ++a) {
    offer(families[a]);
    for (std::size_t b = 0; b < a; ++b) {
      offer(cross(families[a], families[b]));
      offer(families[a] + families[b]);
      offer(families[a] - families[b]);
    }
  }
  const std::vector<Index> patch = central_patch(points);
  std::vector<Trial> trials(candidates.size());
  parallel_tasks(trials.size(),
                 [&](std::size_t k) { trials[k] = try_direction(graph, points, patch, candidates[k]); });
  std::stable_sort(trials.begin(), trials.end(),
                   [](const Trial& a, const Trial& b) { return a.separator < b.separator; });

  // In a plate, directions that differ only by their tilt make the same cut.
  std::vector<const Trial*> kept;
  CutDirections found{{}, true};
  for (const Trial& trial : trials) {
    const bool repeats = std::any_of(kept.begin(), kept.end(), [&](const Trial* other) {
      return std::abs(other->heights.dot(trial.heights)) > 0.9;
    });
    if (!repeats && kept.size() < CutDirections::most &&
        (kept.size() < 4 || trial.separator / 2 < trials[0].separator)) {
      kept.push_back(&trial);
      found.normals.push_back(trial.normal);
    }
  }
  return found;
}

}  // namespace trussengine
