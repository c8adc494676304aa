// The error that refinement cannot see. Member directions and the sums of forces at the nodes are
// rounded, which acts as a small load. It matters where the real load leaves a very soft mode alone,
// as a pull along a thread does: refinement then settles on the answer to the wrong load.
#pragma once

#include "engine/assembly/loading.hpp"
#include "engine/assembly/structure.hpp"

namespace trussengine {

/// A random load on the free DOFs, as large as the rounding in the forces at each. It depends on
/// the nodes' ids and on `draw`.
void rounding_load(const Model& model, const Structure& structure, const Loading& loading,
                   const Vector& motion, unsigned draw, Vector& load);

/// The largest elongation, sway, or twist or bend times the length, of any member.
double largest_deformation(const Structure& structure, const Vector& motion);

}  // namespace trussengine
