#include "apps/trussengine-mpi/shared_matrix.hpp"

#include <bit>

#include "apps/trussengine-mpi/index_limits.hpp"
#include "engine/assembly/forces.hpp"
#include "engine/assembly/stiffness_matrix.hpp"

namespace trussengine::mpi {
namespace {

/// By node: its elements, numbered through the bars, the beams and the general ones.
Graph elements_at_nodes(const Structure& structure) {
  return group_pairs(structure.nodes(), [&](const auto& emit) {
    Index number = 0;
    const auto add = [&](const auto& element) {
      emit(element.nodes[0], number);
      emit(element.nodes[1], number++);
    };
    std::for_each(structure.bars.elements.begin(), structure.bars.elements.end(), add);
    std::for_each(structure.beams.elements.begin(), structure.beams.elements.end(), add);
    std::for_each(structure.generals.elements.begin(), structure.generals.elements.end(), add);
  });
}

/// A power of two, so that dividing by it is exact.
double typical_stiffness(const Structure& structure, const Ranks& ranks) {
  std::array<double, 2> sums{};  // of exponents, and of ones
  structure.for_elements(0, structure.nodes(), [&](const auto& element, Index /*member*/) {
    if (axial_stiffness(element) > 0) {
      sums = {sums[0] + std::ilogb(axial_stiffness(element)), sums[1] + 1};
    }
  });
  ranks.add_up(sums);
  return std::ldexp(1.0, static_cast<int>(sums[0] / std::max(sums[1], 1.0)));
}

}  // namespace

SharedMatrix::SharedMatrix(const Part& part, const Structure& structure, const Ranks& ranks)
    : part_(part),
      structure_(structure),
      ranks_(ranks),
      stride_(structure.stride()),
      stiffness_(typical_stiffness(structure, ranks)),
      motion_(structure.vector_size()),
      forces_(structure.vector_size()) {
  number_blocks();
  for (const Index node : own_) {
    const auto [inside, outside] = row_blocks(node);
    entries_ += (inside + outside) * stride_ * stride_;
  }
  require_indices<PetscInt>(part.whole.nodes * stride_,
                            static_cast<std::uint64_t>(ranks.max(static_cast<double>(entries_))));
  std::vector<PetscInt> copied;
  for (std::size_t row = part.own.nodes; row < structure.nodes(); ++row) {
    copied.push_back(block_[structure.place[row]]);
  }
  ranks.meet();
  const auto rows = static_cast<PetscInt>(own_.size() * stride_);
  check(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, exact_.out()));
  check(MatSetBlockSize(exact_, structure.stride()));
  PetscErrorCode (*const product)(Mat, Vec, Vec) = [](Mat shell, Vec x, Vec y) {
    return as_callback([&] {
      SharedMatrix* self = nullptr;
      check(MatShellGetContext(shell, &self));
      self->multiply(x, y);
    });
  };
  check(MatShellSetOperation(exact_, MATOP_MULT, reinterpret_cast<void (*)()>(product)));
  check(MatSetOption(exact_, MAT_SPD, PETSC_TRUE));

  OwnedIs wanted;
  const auto count = static_cast<PetscInt>(copied.size());
  check(ISCreateBlock(PETSC_COMM_SELF, structure.stride(), count, copied.data(), PETSC_COPY_VALUES,
                      wanted.out()));
  check(VecCreateSeq(PETSC_COMM_SELF, count * structure.stride(), at_copies_.out()));
  check(VecScatterCreate(vector(), wanted, at_copies_, nullptr, to_copies_.out()));
}

void SharedMatrix::number_blocks() {
  const std::size_t first = ranks_.share(part_.own.nodes).first;
  block_.resize(structure_.nodes());
  for (Index node = 0; node < std::ssize(block_); ++node) {
    if (is_own(node)) {
      block_[node] = static_cast<PetscInt>(first + own_.size());
      own_.push_back(node);
    }
  }
  std::size_t row = part_.own.nodes;
  for (const PetscInt block : part_.copies.fetch([&](Index own) { return block_[structure_.place[own]]; })) {
    block_[structure_.place[row++]] = block;
  }
}

bool SharedMatrix::is_own(Index node) const {
  return static_cast<std::size_t>(structure_.model_node[node]) < part_.own.nodes;
}

bool SharedMatrix::couples(Index node, Index other) const {
  return structure_.sizes[node] > 0 && structure_.sizes[other] > 0;
}

double SharedMatrix::unit(Index node, int k) const {
  const bool turns = stride_ == 6 && k >= std::popcount(structure_.dofs.nodes[node].free & translation_dofs);
  return turns ? 1 / structure_.typical_length : 1;
}

std::array<PetscInt, 2> SharedMatrix::row_blocks(Index node) const {
  std::array<PetscInt, 2> counts{1, 0};
  for (const Index other : structure_.graph[node]) {
    counts[is_own(other) ? 0 : 1] += couples(node, other) ? 1 : 0;
  }
  return counts;
}

template <int Stride>
void SharedMatrix::fill_rows(Mat matrix, double shift) const {
  const DiagonalBlocks diagonal(structure_);
  const Graph elements = elements_at_nodes(structure_);
  const auto bars = std::ssize(structure_.bars.elements);
  const auto beams = std::ssize(structure_.beams.elements);
  std::vector<PetscInt> columns;
  std::vector<double> values;  // Stride rows across those columns
  for (const Index node : own_) {
    columns.assign(1, block_[node]);
    for (const Index other : structure_.graph[node]) {
      if (couples(node, other)) {
        columns.push_back(block_[other]);
      }
    }
    std::sort(columns.begin(), columns.end());
    const std::size_t width = columns.size() * Stride;
    values.assign(Stride * width, 0);
    const auto corner = [&](Index other) {
      return &values[(std::lower_bound(columns.begin(), columns.end(), block_[other]) - columns.begin()) *
                     Stride];
    };
    const auto add = [&](Index other, const Block<6>& block) {
      double* sum = corner(other);
      for (int r = 0; r < structure_.sizes[node]; ++r) {
        for (int c = 0; c < structure_.sizes[other]; ++c) {
          sum[r * width + c] += block[r * 6 + c] / stiffness_ * (unit(node, r) * unit(other, c));
        }
      }
    };
    const auto add_element = [&](const auto& element) {
      const int side = element.nodes[0] == node ? 0 : 1;
      if (const Index other = element.nodes[1 - side]; couples(node, other)) {
        add(other,
            free_part(structure_.dofs, node, other, stiffness_block<Stride>(element, side, 1 - side).data()));
      }
    };
    add(node, diagonal.free_block(node, shift));
    for (std::size_t k = structure_.sizes[node]; k < Stride; ++k) {
      corner(node)[k * width + k] = 1;
    }
    for (const Index number : elements[node]) {
      if (number < bars) {
        add_element(structure_.bars.elements[number]);
      } else if constexpr (Stride == 6) {
        number < bars + beams ? add_element(structure_.beams.elements[number - bars])
                              : add_element(structure_.generals.elements[number - bars - beams]);
      }
    }
    check(MatSetValuesBlocked(matrix, 1, &block_[node], static_cast<PetscInt>(columns.size()), columns.data(),
                              values.data(), INSERT_VALUES));
  }
}

OwnedMat SharedMatrix::assemble(double shift) const {
  std::array<std::vector<PetscInt>, 2> counts;
  for (const Index node : own_) {
    const auto [inside, outside] = row_blocks(node);
    counts[0].push_back(inside);
    counts[1].push_back(outside);
  }
  ranks_.meet();
  OwnedMat matrix;
  const auto rows = static_cast<PetscInt>(own_.size() * stride_);
  check(MatCreate(PETSC_COMM_WORLD, matrix.out()));
  check(MatSetSizes(matrix, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, MATAIJ));
  check(MatSetFromOptions(matrix));
  check(MatXAIJSetPreallocation(matrix, structure_.stride(), counts[0].data(), counts[1].data(), nullptr,
                                nullptr));
  check(MatSetOption(matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  with_stride(structure_.stride(), [&](auto stride) { fill_rows<stride>(matrix, shift); });
  ranks_.meet();
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  check(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
  return matrix;
}

// PETSc wants them orthonormal. Those that move no free DOF, as out of a plane model's plane, are dropped.
void SharedMatrix::attach_rigid_modes(Mat matrix) const {
  const Vec3 centre = bounding_box(part_, ranks_).centre();
  std::vector<OwnedVec> modes;
  for (int mode = 0; mode < 6; ++mode) {
    Vec6 rigid{};
    rigid[mode] = 1;
    OwnedVec next = vector();
    double* values = nullptr;
    check(VecGetArray(next, &values));
    for (std::size_t k = 0; k < own_.size(); ++k) {
      const Vec3 turn = angular_part(rigid);
      const Vec3 shift = linear_part(rigid) + cross(turn, structure_.coordinates[own_[k]] - centre);
      structure_.dofs.gather(own_[k], join(shift, structure_.typical_length * turn).data(),
                             values + k * stride_);
    }
    check(VecRestoreArray(next, &values));
    double size = 0;
    check(VecNormalize(next, &size));
    for (const OwnedVec& earlier : modes) {
      double overlap = 0;
      check(VecDot(next, earlier, &overlap));
      check(VecAXPY(next, -overlap, earlier));
    }
    check(VecNormalize(next, &size));
    if (size > 1e-8) {
      modes.push_back(std::move(next));
    }
  }
  const std::vector<Vec> basis(modes.begin(), modes.end());
  Owned<MatNullSpace, MatNullSpaceDestroy> space;
  check(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, static_cast<PetscInt>(basis.size()), basis.data(),
                           space.out()));
  check(MatSetNearNullSpace(matrix, space));
}

OwnedVec SharedMatrix::vector() const {
  OwnedVec made;
  check(MatCreateVecs(exact_, made.out(), nullptr));
  return made;
}

void SharedMatrix::load(const Vector& forces, double scale, Vec into) const {
  double* values = nullptr;
  check(VecGetArray(into, &values));
  parallel_for(own_.size(), [&](std::size_t k) {
    const Index node = own_[k];
    double* own = values + k * stride_;
    structure_.dofs.gather(node, &forces[node * stride_], own);
    for (int dof = 0; dof < structure_.sizes[node]; ++dof) {
      own[dof] *= scale * unit(node, dof);
    }
  });
  check(VecRestoreArray(into, &values));
}

void SharedMatrix::store(Vec from, double scale, Vector& motion) const {
  const auto spread = [&](Vec source, std::span<const Index> nodes) {
    const double* values = nullptr;
    check(VecGetArrayRead(source, &values));
    parallel_for(nodes.size(), [&](std::size_t k) {
      double* own = &motion[nodes[k] * stride_];
      structure_.dofs.scatter(nodes[k], values + k * stride_, own);
      for (std::size_t c = 0; c < stride_; ++c) {
        own[c] *= c < 3 ? scale : scale / structure_.typical_length;
      }
    });
    check(VecRestoreArrayRead(source, &values));
  };
  check(VecScatterBegin(to_copies_, from, at_copies_, INSERT_VALUES, SCATTER_FORWARD));
  check(VecScatterEnd(to_copies_, from, at_copies_, INSERT_VALUES, SCATTER_FORWARD));
  spread(from, own_);
  spread(at_copies_, std::span(structure_.place).subspan(own_.size()));
}

void SharedMatrix::multiply(Vec x, Vec y) {
  store(x, 1, motion_);
  std::fill(forces_.begin(), forces_.end(), 0.0);
  with_stride(structure_.stride(), [&](auto stride) {
    add_internal_forces<stride>(structure_, motion_.data(), forces_.data(),
                                [](Index /*member*/) { return 0.0; });
  });
  check(VecCopy(x, y));  // for the rows of the identity
  load(forces_, 1 / stiffness_, y);
}

}  // namespace trussengine::mpi
