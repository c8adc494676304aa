// Mechanisms of a structure that ranks share. Each error has the same words on all ranks, and the shape
// at the nodes of the rank's part.
#pragma once

#include "apps/trussengine-mpi/part.hpp"
#include "engine/equations/diagnosis.hpp"

namespace trussengine::mpi {

/// The nodes that move most, of all ranks, and how many move.
struct Movers {
  std::vector<MovingNode> nodes;  // their rows are the file's
  std::size_t count = 0;
  double largest = 0;
  bool only_turning = false;
};
Movers find_movers(const Part& part, const Structure& structure, const Vector& motion, const Ranks& ranks);

UnstableError mechanism_error(const Part& part, const Structure& structure, const Vector& motion,
                              const Ranks& ranks, const LoosePart* loose = nullptr);

/// Throws if a connected part can move as a rigid body.
void refuse_loose_parts(const Part& part, const Structure& structure, const Ranks& ranks);

/// Throws if the loads turn a node that nothing holds.
void refuse_loose_turn(const Part& part, const Structure& structure, std::size_t load_case,
                       const Vector& loads, const Ranks& ranks);

}  // namespace trussengine::mpi
