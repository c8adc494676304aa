// The intermediate values of the direct stiffness method, as a textbook shows them.
#pragma once

#include <cstdint>
#include <trussengine/model.hpp>

#include "engine/element/stiffness.hpp"

namespace trussengine {

using Matrix12 = std::array<Vec12, 12>;

struct MemberWorking {
  MemberFrame frame;
  Matrix12 local;   // the stiffness in member axes, after releases
  Matrix12 global;  // the same in global axes
};

MemberWorking member_working(const Model& model, std::size_t member);

/// For each member, what fixed nodes would exert on it under a case's loads, in member axes.
std::vector<Vec12> fixed_end_working(const Model& model, std::size_t load_case);

struct Dof {
  Index node = 0;
  int component = 0;    // 0-5: ux..rz in the node's own axes
  Vec3 direction{};     // of that translation or rotation, in global axes
  bool turned = false;  // the node's axes are not the global ones
};

/// K u = f with the free degrees of freedom first, each group in the order of the nodes.
struct AssembledEquations {
  std::vector<Dof> dofs;
  std::size_t free = 0;
  // The lower triangle of K, springs included, by compressed columns with sorted rows.
  std::vector<std::int64_t> column_start;
  std::vector<std::int64_t> row;
  std::vector<double> value;
  // For each case, over `dofs`:
  std::vector<std::vector<double>> loads;       // applied loads minus fixed-end forces
  std::vector<std::vector<double>> prescribed;  // settlements; 0 where free
};

enum class DofScope { all, free };

/// With DofScope::free the equations are K_ff u_f = f_f - K_fs u_s, and `prescribed` is empty.
AssembledEquations assemble_equations(const Model& model, DofScope scope);

}  // namespace trussengine
