// PETSc's conjugate gradients with GAMG, given the block size and the rigid-body modes.
//
//   mpirun -n 2 peer-gamg MODEL DISPLACEMENTS [PETSC OPTIONS]     times the set-up and solve alone
#include <petscksp.h>

#include <numeric>

#include "bench/peers/problem.hpp"
#include "engine/sparse/schedule.hpp"

namespace trussengine::bench {
namespace {

void must(PetscErrorCode code) {
  if (code != 0) {
    throw std::runtime_error("PETSc failed");
  }
}

/// The unknowns in the order that PETSc gets them: the model's, unless that scatters neighbours,
/// which would slow the peer for no fault of its own.
std::vector<PetscInt> local_order(const Problem& problem) {
  const AssembledEquations& equations = problem.equations;
  std::vector<PetscInt> order(equations.free);
  std::iota(order.begin(), order.end(), 0);
  double distance = 0;
  for (std::size_t column = 0; column < order.size(); ++column) {
    distance += static_cast<double>(equations.row[equations.column_start[column + 1] - 1] -
                                    static_cast<std::int64_t>(column));
  }
  if (distance > 0.1 * static_cast<double>(order.size()) * static_cast<double>(order.size())) {
    const Buffer<Index> place = places_of(spatial_order(problem.points), problem.points.size());
    std::stable_sort(order.begin(), order.end(), [&](PetscInt a, PetscInt b) {
      return place[equations.dofs[a].node] < place[equations.dofs[b].node];
    });
  }
  return order;
}

/// The number of unknowns at every node, or 1 if they differ.
PetscInt block_size(const Problem& problem) {
  std::vector<PetscInt> sizes(problem.points.size());
  for (const Dof& dof : problem.equations.dofs) {
    ++sizes[dof.node];
  }
  const PetscInt most = *std::max_element(sizes.begin(), sizes.end());
  return std::all_of(sizes.begin(), sizes.end(), [&](PetscInt size) { return size == 0 || size == most; })
             ? most
             : 1;
}

Mat own_rows(const AssembledEquations& equations, std::span<const PetscInt> order, PetscInt first,
             PetscInt count, PetscInt block) {
  const Buffer<Index> place = places_of(std::vector<Index>(order.begin(), order.end()), order.size());
  std::vector<std::vector<std::pair<PetscInt, double>>> rows(count);
  const auto add = [&](PetscInt row, PetscInt column, double value) {
    if (row >= first && row < first + count) {
      rows[row - first].emplace_back(column, value);
    }
  };
  for (std::size_t column = 0; column < order.size(); ++column) {
    for (auto k = equations.column_start[column]; k < equations.column_start[column + 1]; ++k) {
      add(place[equations.row[k]], place[column], equations.value[k]);
      if (k > equations.column_start[column]) {
        add(place[column], place[equations.row[k]], equations.value[k]);
      }
    }
  }
  std::vector<PetscInt> start{0};
  std::vector<PetscInt> columns;
  std::vector<double> values;
  for (auto& row : rows) {
    std::sort(row.begin(), row.end());
    for (const auto& [column, value] : row) {
      columns.push_back(column);
      values.push_back(value);
    }
    start.push_back(static_cast<PetscInt>(columns.size()));
  }
  Mat matrix = nullptr;
  must(MatCreate(PETSC_COMM_WORLD, &matrix));
  must(MatSetSizes(matrix, count, count, PETSC_DETERMINE, PETSC_DETERMINE));
  must(MatSetBlockSize(matrix, block));
  must(MatSetType(matrix, MATMPIAIJ));
  must(MatMPIAIJSetPreallocationCSR(matrix, start.data(), columns.data(), values.data()));
  must(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
  return matrix;
}

template <class Value>
Vec own_vector(Mat matrix, std::span<const PetscInt> own, const Value& value) {
  Vec vector = nullptr;
  double* values = nullptr;
  must(MatCreateVecs(matrix, &vector, nullptr));
  must(VecGetArray(vector, &values));
  std::transform(own.begin(), own.end(), values, value);
  must(VecRestoreArray(vector, &values));
  return vector;
}

void attach_rigid_modes(Mat matrix, const Problem& problem, std::span<const PetscInt> own) {
  std::vector<Vec> modes;
  for (int mode = 0; mode < 6; ++mode) {
    Vec vector = own_vector(matrix, own, [&](PetscInt k) {
      const Dof& dof = problem.equations.dofs[k];
      const Vec3& axis = global_axes[mode % 3];
      const Vec3 motion = (mode < 3) == (dof.component < 3) ? axis
                          : mode < 3                        ? Vec3{}
                                                            : cross(axis, problem.points[dof.node]);
      return dot(motion, dof.direction);
    });
    double value = 0;
    for (Vec earlier : modes) {
      must(VecDot(vector, earlier, &value));
      must(VecAXPY(vector, -value, earlier));
    }
    must(VecNormalize(vector, &value));
    if (value > 0) {
      modes.push_back(vector);
    }
  }
  MatNullSpace space = nullptr;
  must(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, static_cast<PetscInt>(modes.size()), modes.data(),
                          &space));
  must(MatSetNearNullSpace(matrix, space));
}

int solve_with_gamg(const std::filesystem::path& model, const std::filesystem::path& output) {
  Problem problem(model);
  const std::vector<PetscInt> order = local_order(problem);
  const PetscInt block = block_size(problem);
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  const auto start_of = [&](int k) {
    return static_cast<PetscInt>(order.size() / block * k / ranks * block);
  };
  const auto own = std::span(order).subspan(start_of(rank), start_of(rank + 1) - start_of(rank));
  Mat matrix = own_rows(problem.equations, order, start_of(rank), static_cast<PetscInt>(own.size()), block);
  problem.equations.row = std::vector<std::int64_t>();
  problem.equations.value = std::vector<double>();
  attach_rigid_modes(matrix, problem, own);
  Vec load = own_vector(matrix, own, [&](PetscInt k) { return problem.equations.loads.at(0)[k]; });
  Vec solution = own_vector(matrix, own, [](PetscInt /*k*/) { return 0.0; });

  KSP solver = nullptr;
  must(KSPCreate(PETSC_COMM_WORLD, &solver));
  must(KSPSetOperators(solver, matrix, matrix));
  must(PetscOptionsInsertString(
      nullptr,
      "-ksp_type cg -pc_type gamg -ksp_rtol 1e-10 -ksp_norm_type unpreconditioned -ksp_max_it 2000"));
  must(PetscOptionsSetValue(nullptr, "-mg_levels_pc_type", block == 6 ? "pbjacobi" : "jacobi"));
  must(KSPSetFromOptions(solver));
  MPI_Barrier(PETSC_COMM_WORLD);
  const Stopwatch watch;
  must(KSPSetUp(solver));
  const double set_up = watch.seconds();
  must(KSPSolve(solver, load, solution));
  const double seconds = watch.seconds();

  KSPConvergedReason reason{};
  PetscInt iterations = 0;
  must(KSPGetConvergedReason(solver, &reason));
  must(KSPGetIterationNumber(solver, &iterations));
  if (reason < 0) {
    throw std::runtime_error(fmt::format("GAMG did not converge in {} iterations", iterations));
  }
  std::vector<double> unknowns(order.size());
  const double* values = nullptr;
  must(VecGetArrayRead(solution, &values));
  for (std::size_t k = 0; k < own.size(); ++k) {
    unknowns[own[k]] = values[k];
  }
  MPI_Allreduce(MPI_IN_PLACE, unknowns.data(), static_cast<int>(unknowns.size()), MPI_DOUBLE, MPI_SUM,
                PETSC_COMM_WORLD);
  if (rank == 0) {
    problem.write_displacements(output, unknowns);
    fmt::print("{{\"timed\": {}, \"set_up\": {}, \"iterations\": {}}}\n", seconds, set_up, iterations);
  }
  return 0;
}

}  // namespace
}  // namespace trussengine::bench

int main(int argc, char** argv) {
  using namespace trussengine::bench;
  return guarded([&] {
    if (argc < 3) {
      throw std::runtime_error("usage: peer-gamg MODEL DISPLACEMENTS [PETSC OPTIONS]");
    }
    must(PetscInitialize(&argc, &argv, nullptr, nullptr));
    const int code = solve_with_gamg(argv[1], argv[2]);
    must(PetscFinalize());
    return code;
  });
}
