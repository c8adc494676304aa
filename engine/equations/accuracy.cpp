#include "engine/equations/accuracy.hpp"

#include <fmt/core.h>

namespace trussengine {
namespace {

std::string_view accuracy_advice(std::string_view solver) {
  return solver == "multigrid"
             ? "Multigrid converges badly on thin or very uneven structures: try --solver cholesky"
             : "Make the stiffest members less stiff (a million times the rest is as good as rigid), join "
               "chains of short members into long ones, and look for parts that are only just held";
}

}  // namespace

void judge_accuracy(std::string_view name, double error, double tolerance, std::string_view solver,
                    Warnings& warnings) {
  if (!(error <= worst_error)) {
    const std::string why = std::isfinite(error) ? fmt::format("their estimated error is {:.1e}", error)
                                                 : "the solution does not converge, or overflows";
    throw Error(Status::inaccurate,
                fmt::format("case \"{}\": fewer than 3 digits of the displacements can be trusted: {}. {}.",
                            name, why, accuracy_advice(solver)));
  }
  if (error > tolerance) {
    warnings.push_back(fmt::format(
        "case \"{}\": the displacements' estimated error of {:.1e} misses the tolerance of {:.1e}", name,
        error, tolerance));
  }
}

Error no_verdict_error(std::string_view solver, bool stable, std::optional<Id> softest_node) {
  return {
      Status::inaccurate,
      fmt::format(
          "fewer than 3 digits can be trusted: {}{}. {}.",
          stable ? "the structure is stable, but its stiffnesses differ too much for the solver"
                 : "the structure is so soft in some motion that the solver cannot tell it from a mechanism",
          softest_node ? fmt::format("; the softest motion is largest at node {}", *softest_node) : "",
          accuracy_advice(solver))};
}

Solution::Case solved_case(const Structure& structure, const CaseState& state) {
  Solution::Case solved;
  solved.error_estimate = state.error;
  solved.residual = state.residual;
  resize_large(solved.displacement, structure.nodes());
  resize_large(solved.rotation, structure.stride() == 6 ? structure.nodes() : 0);
  parallel_for(structure.nodes(), [&](std::size_t row) {
    const Vec6 own = node_values(state.motion.data(), structure.stride(), structure.place[row]);
    solved.displacement[row] = linear_part(own) + Vec3{};  // the sum turns -0 into 0
    if (!solved.rotation.empty()) {
      solved.rotation[row] = angular_part(own) + Vec3{};
    }
  });
  return solved;
}

}  // namespace trussengine
