// Models for the tests: small ones built by hand, random ones, and lattices.
#pragma once

#include <trussengine/model.hpp>

#include "engine/assembly/structure.hpp"
#include "engine/model/geometry.hpp"
#include "engine/model/queries.hpp"
#include "engine/runtime/random.hpp"

namespace trussengine::test {

/// The same numbers with any compiler, provided that no two draws share a function call's arguments.
class Random {
 public:
  explicit Random(std::uint64_t seed) : key_(hashed(seed)) {}

  double real(double low = -1, double high = 1) { return low + (high - low) * (hashed_real(++key_) + 1) / 2; }
  Index below(std::size_t count) { return static_cast<Index>(hashed(++key_) % count); }
  bool chance(double share) { return real(0, 1) < share; }
  Vec3 vector(int dimension = 3) { return {real(), real(), dimension == 3 ? real() : 0}; }
  Vec3 moment(int dimension) { return dimension == 3 ? vector() : Vec3{0, 0, real()}; }
  /// In a plane, turned about Z only.
  Axes axes(int dimension);

 private:
  std::uint64_t key_;
};

inline constexpr MemberKind bar = MemberKind::bar;
inline constexpr MemberKind beam = MemberKind::beam;

/// The one material and section of `sketch`.
namespace given {
inline constexpr double E = 200;
inline constexpr double G = 80;
inline constexpr double A = 3;
inline constexpr double Iy = 0.02;
inline constexpr double Iz = 0.05;
inline constexpr double J = 0.04;
}  // namespace given

using Pairs = std::vector<std::array<Index, 2>>;

/// Ids are rows plus 1. It has one case, "a", without loads, and no supports.
Model sketch(int dimension, const std::vector<Vec3>& points, MemberKind kind, const Pairs& members);
Index add_node(Model& model, const Vec3& point);
Index add_member(Model& model, Index first, Index second, MemberKind kind, unsigned release = 0);
void fix(Model& model, std::initializer_list<Index> nodes, unsigned dofs);

/// `count` equal beams from the origin to `tip`, clamped at the origin.
Model cantilever(int dimension, const Vec3& tip, int count = 1);

/// The 10 sets of releases that a beam may have in one bending plane, 0 for xy and 1 for xz.
std::array<unsigned, 10> plane_releases(int plane);

/// Adds a load of every kind to a case.
void add_random_loads(Model& model, std::size_t load_case, Random& random);

/// A few nodes with every feature, two cases and a combination; it may be unstable. The seed's
/// last bit chooses plane or space, and the rest trusses, frames and mixtures in turn.
Model random_model(int seed);
/// The first `count` random models that the dense reference finds stable and well conditioned.
std::vector<Model> stable_models(std::size_t count);

/// A jittered block of unit cells, split into triangles or tetrahedra, without supports or loads.
/// With one node along z it is plane. Nodes run along x first.
Model braced_block(const std::array<int, 3>& nodes, MemberKind kind, double jitter = 0.15);
/// Clamps the nodes at x = 0, and puts a random force on every seventh node.
Model held_and_loaded(Model block);

Structure structure_of(const Model& model);

/// The same structure and loads, with each vector v turned into to_global(turn, v).
Model turned(Model model, const Axes& turn);
/// The same structure and loads, with every length and every force multiplied.
Model in_other_units(Model model, double length, double force);

}  // namespace trussengine::test
