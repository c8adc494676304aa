// Recovery in steps, for processes that each hold a part of a model. `recover_into` is all of them.
#pragma once

#include <trussengine/solve.hpp>

#include "engine/runtime/team.hpp"

namespace trussengine {

/// Which of a CaseResult's arrays a model has.
struct Outputs {
  bool rotations = false;
  bool bending = false;
  bool yield = false;
  bool buckling = false;
};
Outputs outputs_of(const Model& model, const Solution& solution);

/// A system of forces, and the sum of the sizes of its terms.
struct Resultant {
  Vec3 force{};
  Vec3 moment{};  // about the centre that was given to recover_part
  double force_size = 0;
  double moment_size = 0;

  void add(const Vec3& arm, const Vec3& more_force, const Vec3& more_moment);
  void merge(const Resultant& other);
};

/// What the balance and the error estimates need of all nodes and members. Parts merge.
struct Totals {
  Resultant load;
  Resultant reaction;
  double largest_force = 0;  // in a member
  double gross_force = 0;    // see MemberForces
  double locked_force = 0;   // the gross force of members that are heated, misfit or on settled supports
  double largest_arm = 0;
  double largest_motion = 0;
  double motion_error = 0;  // absolute
  double residual = 0;

  void merge(const Totals& other);
};

/// The rows of a part that count towards the totals: they come first, and the rest are copies.
struct OwnRows {
  std::size_t nodes;
  std::size_t members;
};

/// Fills the result's name and arrays.
Totals recover_part(const Model& model, const Solution& solution, std::size_t index, const Outputs& outputs,
                    OwnRows own, const Vec3& centre, const Team& team, CaseResult& result);

/// Fills the result's totals, balance, error estimates and warnings.
void conclude(const Totals& totals, const Vec3& centre, CaseResult& result);

}  // namespace trussengine
