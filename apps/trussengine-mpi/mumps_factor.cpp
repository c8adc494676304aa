#include "apps/trussengine-mpi/mumps_factor.hpp"

#include <fmt/core.h>

#include <utility>

namespace trussengine::mpi {
namespace {

// MUMPS numbers its settings (ICNTL) and its figures (INFO, INFOG, RINFOG).
enum Setting : PetscInt { spare_room = 14, analysis_kind = 28, parallel_orderer = 29 };
enum Figure : PetscInt {
  status = 1,
  orderer = 7,
  negative_pivots = 12,
  megabytes = 15,
  entries = 20,
  analysed_by = 32
};
constexpr PetscInt in_parallel = 2;
constexpr PetscInt no_parallel_orderer = -38;  // as in Debian's build

bool lacks_memory(PetscInt code) { return code == -5 || code == -7 || code == -13 || code == -19; }
bool lacks_room(PetscInt code) { return code == -8 || code == -9 || code == -17 || code == -20; }
bool met_bad_pivot(PetscInt code) { return code == -10 || code == -40; }

[[noreturn]] void fail_mumps(PetscInt code) {
  if (lacks_memory(code) || lacks_room(code) || code == -51) {
    throw Error(
        Status::resources,
        fmt::format("the Cholesky factor is too large for MUMPS on these ranks (its error {}); use more "
                    "memory or more ranks, or --solver multigrid",
                    code));
  }
  throw std::runtime_error(fmt::format("MUMPS failed with the error {}", code));
}

}  // namespace

MumpsFactor::MumpsFactor(const SharedMatrix& stiffness, const Ranks& ranks, Monitor& monitor)
    : stiffness_(stiffness), ranks_(ranks), monitor_(monitor) {
  analyse(0);
  constexpr std::array orderers{"AMD", "the user", "AMF", "Scotch", "PORD", "METIS", "QAMD"};
  Statistics& statistics = monitor.statistics;
  statistics.ordering =
      figure(analysed_by) == in_parallel ? "PT-Scotch" : orderers.at(figure(orderer) % orderers.size());
  const std::int64_t count = figure(entries);
  statistics.factor_entries = count < 0 ? -count * 1'000'000 : count;
  check(MatMumpsGetRinfog(factor_, 1, &statistics.factor_flops));
}

PetscInt MumpsFactor::figure(PetscInt number) const {
  PetscInt value = 0;
  check(MatMumpsGetInfog(factor_, number, &value));
  return value;
}

void MumpsFactor::analyse(double shift) {
  constexpr PetscInt least_parallel_rows = 100'000;  // for fewer, one rank orders better and sooner
  monitor_.start("assemble");
  factor_ = {};
  matrix_ = {};
  matrix_ = stiffness_.assemble(shift);
  monitor_.start("order");
  check(MatGetFactor(matrix_, MATSOLVERMUMPS, MAT_FACTOR_CHOLESKY, factor_.out()));
  check(MatMumpsSetIcntl(factor_, spare_room, spare_room_));
  PetscInt rows = 0;
  check(MatGetSize(matrix_, &rows, nullptr));
  if (can_order_in_parallel_ && ranks_.size() > 1 && rows >= least_parallel_rows) {
    check(MatMumpsSetIcntl(factor_, analysis_kind, in_parallel));
    check(MatMumpsSetIcntl(factor_, parallel_orderer, 1));
  }
  MatFactorInfo settings;
  check(MatFactorInfoInitialize(&settings));
  check(MatCholeskyFactorSymbolic(factor_, matrix_, nullptr, &settings));
  if (figure(status) == no_parallel_orderer && std::exchange(can_order_in_parallel_, false)) {
    analyse(shift);
  } else if (figure(status) < 0) {
    fail_mumps(figure(status));
  }
}

std::uint64_t MumpsFactor::bytes() const {
  PetscInt estimate = 0;
  check(MatMumpsGetInfo(factor_, megabytes, &estimate));
  // PETSc's matrix, and half of it again as the triplets that MUMPS reads.
  return std::uint64_t{1'000'000} * estimate + stiffness_.entries() * (sizeof(double) + sizeof(PetscInt) + 8);
}

void MumpsFactor::factorise() {
  constexpr std::array shifts{0.0, 1e-14, 1e-12, 1e-9, 1e-5};
  constexpr PetscInt most_spare_room = 2000;
  MatFactorInfo settings;
  check(MatFactorInfoInitialize(&settings));
  for (std::size_t rung = 0;;) {
    monitor_.start("factorise");
    ranks_.meet();
    check(MatCholeskyFactorNumeric(factor_, matrix_, &settings));
    const PetscInt code = figure(status);
    if (code >= 0 && figure(negative_pivots) == 0) {
      return;
    }
    if (lacks_room(code) && spare_room_ < most_spare_room) {
      spare_room_ *= 3;
    } else if (code < 0 && !met_bad_pivot(code)) {
      fail_mumps(code);
    } else if (++rung == shifts.size()) {
      throw Error(Status::inaccurate, "MUMPS cannot factorise the stiffness matrix; try other units");
    }
    analyse(shifts[rung]);  // PETSc does not use a factor again once it has failed
  }
}

}  // namespace trussengine::mpi
