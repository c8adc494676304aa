// The intermediate values that `explain` shows, and the assembled matrix's bits.
#include "engine/analysis/working.hpp"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/dense_reference.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {
namespace {

Vec12 narrowed(const Wide12& wide) {
  Vec12 values{};
  std::copy(wide.begin(), wide.end(), values.begin());
  return values;
}

void compare_member(const Model& model, std::size_t row) {
  const TextbookMember want(model, row);
  const MemberWorking got = member_working(model, row);
  expect_near(got.frame.length, static_cast<double>(want.length));
  double error = difference(fixed_end_working(model, 1)[row], narrowed(want.fixed_end[1]), 1);
  for (std::size_t k = 0; k < 12; ++k) {
    Wide12 motion{};
    motion[k] = 1;
    error += difference(got.frame.axes[k % 3], want.axes[k % 3]) +
             difference(got.local[k], narrowed(want.stiffness[k]), 1) +
             difference(got.global[k], narrowed(want.global(want.end_forces(motion))), 1);
  }
  expect_below(error, 1e-10, "the error in a member's working");
}

std::vector<double> along_dofs(const AssembledEquations& equations, const std::vector<Vec3>& linear,
                               const std::vector<Vec3>& angular) {
  std::vector<double> values;
  values.reserve(equations.dofs.size());
  for (const Dof& dof : equations.dofs) {
    values.push_back(dot(dof.direction, (dof.component < 3 ? linear : angular).at(dof.node)));
  }
  return values;
}

/// K u must equal the loads on the free DOFs, and the loads plus the reactions on the rest.
void check_equations(const Model& model, DofScope scope, const CaseResult& exact) {
  const AssembledEquations e = assemble_equations(model, scope);
  const std::vector<double> u = along_dofs(e, exact.displacement, exact.rotation);
  std::vector<double> product(u.size());
  std::vector<double> want = along_dofs(e, exact.reaction, exact.reaction_moment);
  for (std::size_t column = 0; column < u.size(); ++column) {
    for (auto k = e.column_start[column]; k < e.column_start[column + 1]; ++k) {
      product[e.row[k]] += e.value[k] * u[column];
      product[column] += k == e.column_start[column] ? 0 : e.value[k] * u[e.row[k]];
    }
    want[column] = e.loads[1][column] + (column < e.free ? 0 : want[column]);
  }
  expect_below(difference(product, want), 1e-10, "the equations' residual");
  if (scope == DofScope::all) {
    std::vector<double> prescribed = u;
    std::fill_n(prescribed.begin(), e.free, 0);
    expect_below(difference(e.prescribed[1], prescribed), 1e-12, "the prescribed motions' error");
  } else {
    expect(e.free == u.size() && e.prescribed.empty(), "only the free DOFs");
  }
}

}  // namespace

TEST_CASE("members' matrices and the assembled equations are the textbook's") {
  for (const Model& model : stable_models(12)) {
    INFO(model.title);
    for (std::size_t row = 0; row < model.members.size(); ++row) {
      compare_member(model, row);
    }
    CaseResult exact = DenseReference(model).result(1);
    exact.rotation.resize(model.nodes.size());
    exact.reaction_moment.resize(model.nodes.size());
    if (has_beams(model) || !has_nodal_moments(model)) {
      check_equations(model, DofScope::all, exact);
      check_equations(model, DofScope::free, exact);
    }
  }
}

TEST_CASE("a member within a thousandth of the vertical takes its y axis from global Y") {
  const auto y_of = [](const Vec3& tip) { return member_working(cantilever(3, tip), 0).frame.axes[1]; };
  expect_near(y_of({0, 0, -1}), {0, 1, 0});
  expect_near(y_of({0, 0.9e-3, 1}), {0, 1 / std::hypot(1, 0.9e-3), -0.9e-3 / std::hypot(1, 0.9e-3)});
  expect_near(y_of({0, 1.1e-3, 1}), {-1, 0, 0});
}

TEST_CASE("assembly, multigrid and recovery give the same bits for any number of threads") {
  Model model = held_and_loaded(braced_block({16, 16, 16}, bar));
  model.cases[0].gravity = {0, 0, -1};
  const auto numbers_on = [&](int threads) {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    return tbb::task_arena(threads).execute([&] {
      Options options = options_for(Solver::multigrid, 1e-4);
      options.threads = threads;
      const AssembledEquations equations = assemble_equations(model, DofScope::free);
      const Solution solution = solve(model, options);
      expect(solution.statistics.threads == threads, "as many threads as asked");
      const CaseResult result = recover(model, solution, 0);
      return std::tuple{equations.value, equations.loads, result.displacement, result.reaction,
                        result.total_load};
    });
  };
  const auto alone = numbers_on(1);
  for (const int threads : {2, 5}) {
    expect(numbers_on(threads) == alone, fmt::format("the same bits on {} threads", threads));
  }
}

}  // namespace trussengine::test
