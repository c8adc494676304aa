// Finds the slides of a frame: whole lines or planes of struts that can move without stretching any strut,
// as a row of floor beams does along itself. Only bending resists them, and they are too long and thin for
// compact aggregates to hold.
//
// A node whose struts run in at most four directions can move across any two of them. Such a move is a
// *slot*. It stretches the other struts, unless their far nodes make the same move; and slots that are
// tied together in that way are one slide. All is local, so the frame may be turned, trimmed or curved.
#pragma once

#include "engine/assembly/structure.hpp"
#include "engine/element/shift.hpp"

namespace trussengine::multigrid {

inline constexpr int slots_per_node = 6;

using Direction = std::array<float, 3>;
inline Vec3 widened(const Direction& d) { return {d[0], d[1], d[2]}; }

struct FoundSlides {
  Buffer<ShiftStiffness> ties;  // by entry of the structure's graph
  Buffer<ShiftStiffness> own;   // by node: the sum of its ties and springs
  // By slot, which counts through the nodes:
  Buffer<Direction> direction;  // along the free DOFs, with either sign
  Buffer<Index> slide;          // or -1
  Graph slots;                  // by slide
};

/// Whether a node's members run in few directions, and straight through it in at least two.
bool is_crossing(const Structure& structure, std::size_t node);

FoundSlides find_slides(const Structure& structure);

}  // namespace trussengine::multigrid
