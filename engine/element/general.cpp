#include "engine/element/general.hpp"

#include "engine/element/blocks.hpp"

namespace trussengine {
namespace {

/// What turns each natural deformation into a length.
Vec6 length_scales(double length) { return {1, length, 1, length, 1, length}; }

/// Rows that span the deformations that an element resists, with turns taken as lengths. They are the
/// columns of L in K = L D Lᵀ with the largest pivots first, so no entry exceeds 1. The rest are 0.
std::array<Vec6, 6> resisted_deformations(const General& element, double length) {
  const Vec6 scale = length_scales(length);
  std::array<Vec6, 6> left{};
  double largest = 0;
  for (std::size_t r = 0; r < 6; ++r) {
    for (std::size_t c = 0; c < 6; ++c) {
      left[r][c] = element.entry(r, c) / (scale[r] * scale[c]);
    }
    largest = std::max(largest, left[r][r]);
  }
  // Rounding leaves a little of a pivot that cancels, and the square of that where axes were turned.
  Vec6 rounding{};
  for (std::size_t k = 0; k < 6; ++k) {
    rounding[k] = 1e-13 * left[k][k] + 1e-26 * largest;
  }
  const auto pivot = [&](std::size_t k) { return left[k][k] > rounding[k] ? left[k][k] : 0; };
  std::array<Vec6, 6> rows{};
  for (Vec6& row : rows) {
    std::size_t best = 0;
    for (std::size_t k = 1; k < 6; ++k) {
      best = pivot(k) > pivot(best) ? k : best;
    }
    if (pivot(best) == 0) {
      break;
    }
    const Vec6 taken = left[best];
    for (std::size_t r = 0; r < 6; ++r) {
      row[r] = taken[r] / taken[best];
      for (std::size_t c = 0; c < 6; ++c) {
        left[r][c] -= row[r] * taken[c];
      }
    }
  }
  return rows;
}

}  // namespace

double deformation_size(const General& element, const Natural<double>& deformation) {
  const Vec6 scale = length_scales(element.length);
  const Vec6 d = as_array(deformation);
  double most = 0;
  for (const Vec6& row : resisted_deformations(element, element.length)) {
    double sum = 0;
    for (std::size_t k = 0; k < 6; ++k) {
      sum += row[k] * scale[k] * d[k];
    }
    most = std::max(most, std::abs(sum));
  }
  return most;
}

General equalised(General element, double length) {
  const Vec6 scale = length_scales(length);
  const std::array<Vec6, 6> rows = resisted_deformations(element, length);
  element.stiffness = {};
  for (const Vec6& row : rows) {
    for (std::size_t r = 0; r < 6; ++r) {
      for (std::size_t c = 0; c <= r; ++c) {
        element.stiffness[packed_at(r, c)] += row[r] * scale[r] * row[c] * scale[c];
      }
    }
  }
  return element;
}

Block<6> general_block(const General& element, int row, int column) {
  Block<6> block;
  for (int c = 0; c < 6; ++c) {
    Vec12 motion{};
    motion[6 * column + c] = 1;
    Vec12 ends{};
    add_end_forces(element, natural_force(element, deformation(element, motion.data(), motion.data() + 6)),
                   ends.data(), ends.data() + 6);
    for (int r = 0; r < 6; ++r) {
      block[6 * r + c] = ends[6 * row + r];
    }
  }
  return block;
}

}  // namespace trussengine
