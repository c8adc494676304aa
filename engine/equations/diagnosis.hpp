// Puts a mechanism into words: which nodes move, which way, and the likely cause.
#pragma once

#include <trussengine/error.hpp>

#include "engine/equations/stability.hpp"

namespace trussengine {

struct MovingNode {
  Id id;
  double size;  // in the sense of motion_norm
  Index row;    // in the model
  Vec6 motion;
};

inline constexpr std::size_t most_moving_nodes = 100;

/// Of the first `rows` rows of the model, those that move by more than a thousandth of `largest`;
/// the largest motion first.
std::vector<MovingNode> moving_nodes(const Model& model, const Structure& structure, const Vector& motion,
                                     double largest, std::size_t rows);

/// Whether all nodes lie in the plane through `point` that `motion` is normal to.
bool lies_across(const Structure& structure, const Vec3& point, const Vec6& motion);
bool all_only_turn(std::span<const MovingNode> nodes, double typical_length);

/// What the choice of a cause needs to know of the whole structure.
struct Spread {
  std::size_t moving = 0;
  std::size_t nodes = 0;
  bool flat = false;  // it lies across the largest motion
  bool releases = false;
};

bool has_releases(const Model& model);

/// From the members at the node that moves most.
std::string likely_cause(const Model& model, const Structure& structure, const MovingNode& first,
                         const Spread& spread);
/// Empty if the part only spins, or one node alone moves: the members there tell more.
std::string likely_cause(const LoosePart& part, std::size_t moving, bool only_turning);

/// The motion in the model's order, scaled to be seen. `largest` is its motion_norm.
Mechanism mechanism_shape(const Structure& structure, const Vector& motion, double largest);

/// `nodes` are the first of `count`.
std::string mechanism_message(std::span<const MovingNode> nodes, std::size_t count, double typical_length,
                              std::string_view cause);

UnstableError unstable_error(const Model& model, const Structure& structure, const Vector& motion,
                             std::string cause = {});
UnstableError unstable_error(const Model& model, const Structure& structure, const LoosePart& part);
UnstableError unstable_error(const Model& model, std::size_t load_case, const LooseTurn& turn);

}  // namespace trussengine
