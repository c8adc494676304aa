// The test for mechanisms. It needs no load and no pivot, so it serves every solver.
//
// A random motion z is refined as if it were a guess at the solution of K u = 0. In a stable
// structure it dies away. Whatever part of it is a mechanism meets no resistance, and stays.
#pragma once

#include <optional>

#include "engine/assembly/structure.hpp"
#include "engine/runtime/team.hpp"

namespace trussengine {

/// A motion counts as a mechanism when its members' strains are below this share of its rotations.
/// Two bars that are this close to a straight line have a stiffness across it of 1e-14 of their own.
inline constexpr double mechanism_strain = 1e-7;

/// Of size 1, along the free DOFs. It depends on the nodes' ids, not on their order.
Vector random_motion(const Model& model, const Structure& structure);

/// The size below which a random motion has died away. A mechanism of all the unknowns starts with a
/// share of about 1 / sqrt(unknowns), and so would slip through in fewer than 1 of 30,000 draws.
double vanished_size(std::int64_t unknowns);

/// The largest strain of any member or spring, over the largest rotation of any node or chord.
/// It is a matter of geometry alone: no unit, stiffness or orientation enters.
double strain_ratio(const Structure& structure, const Vector& motion, const Team& team);

/// A rigid motion of a connected part that its supports do not prevent.
/// This finds the commonest mechanisms before any solver starts.
struct LoosePart {
  std::size_t index = 0;  // among the parts
  Vector motion;
  std::size_t nodes = 0;
  bool supported = false;
  bool whole = false;  // the model has no other part
};
std::optional<LoosePart> find_loose_part(const Structure& structure);
/// Among the given parts: lists of nodes, of which each process has as many. The nodes that it counts are
/// this process's.
std::optional<LoosePart> find_loose_part(const Structure& structure, const Graph& parts, const Team& team);

/// A turn of a node that `loads` drive and nothing resists, by the model's rows; no nodes if there is none.
struct LooseTurn {
  Index node = -1;
  Vec3 axis{};
};
LooseTurn find_loose_turn(const Model& model, const Structure& structure, std::size_t load_case,
                          const Vector& loads);

}  // namespace trussengine
