// Sharing points out by cutting planes. All who have the same sample make the same cuts.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>

#include "engine/model/geometry.hpp"

namespace trussengine::mpi {

/// A part for each point, from cuts that share the sample equally. The sample must be finite.
inline std::vector<int> parts_by_planes(std::span<const Vec3> points, std::vector<Vec3> sample, int parts) {
  struct Piece {
    std::span<Vec3> sample;
    std::span<Index> rows;
    int first;
    int parts;
  };
  std::vector<int> owners(points.size());
  std::vector<Index> rows(points.size());
  std::iota(rows.begin(), rows.end(), 0);
  for (std::vector<Piece> left{{sample, rows, 0, parts}}; !left.empty();) {
    const Piece piece = left.back();
    left.pop_back();
    if (piece.parts == 1 || piece.sample.empty()) {
      std::for_each(piece.rows.begin(), piece.rows.end(), [&](Index row) { owners[row] = piece.first; });
      continue;
    }
    const Box box = trussengine::bounding_box(piece.sample);
    const Vec3 sides = box.high - box.low;
    const auto axis = std::max_element(sides.begin(), sides.end()) - sides.begin();
    // The other coordinates break the ties of a lattice's planes.
    const auto lower = [axis](const Vec3& a, const Vec3& b) {
      return a[axis] != b[axis] ? a[axis] < b[axis] : a < b;
    };
    const int low_parts = piece.parts / 2;
    const std::size_t cut = piece.sample.size() * low_parts / piece.parts;
    std::nth_element(piece.sample.begin(), piece.sample.begin() + static_cast<std::ptrdiff_t>(cut),
                     piece.sample.end(), lower);
    const std::size_t low = std::partition(piece.rows.begin(), piece.rows.end(),
                                           [&](Index row) { return lower(points[row], piece.sample[cut]); }) -
                            piece.rows.begin();
    left.push_back({piece.sample.first(cut), piece.rows.first(low), piece.first, low_parts});
    left.push_back({piece.sample.subspan(cut), piece.rows.subspan(low), piece.first + low_parts,
                    piece.parts - low_parts});
  }
  return owners;
}

}  // namespace trussengine::mpi
