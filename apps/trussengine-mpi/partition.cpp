#include "apps/trussengine-mpi/partition.hpp"

#include <dlfcn.h>

#include "apps/trussengine-mpi/petsc.hpp"
#include "apps/trussengine-mpi/plane_cuts.hpp"
#include "apps/trussengine-mpi/route.hpp"
#include "engine/model/validation.hpp"
#include "engine/runtime/random.hpp"
#include "engine/sparse/graph.hpp"

namespace trussengine::mpi {
namespace {

/// The neighbours of the slab's nodes, as rows of the file.
Graph slab_graph(const Model& slab, const io::h5::Rows& nodes, const Ranks& ranks) {
  const auto& ends = slab.members.nodes;
  const auto arc = [&](Index k) { return std::array{ends[k / 2][k % 2], ends[k / 2][1 - k % 2]}; };
  std::vector<Index> starts(2 * ends.size());
  for (Index k = 0; k < std::ssize(starts); ++k) {
    const auto [from, to] = arc(k);
    starts[k] = from != to && is_row(to, nodes.total) ? from : -1;
  }
  const auto arcs = Route(ranks, slab_holders(ranks, starts, nodes.total)).send(arc);
  const Graph repeated = group_pairs(nodes.count, [&](const auto& emit) {
    for (const auto& [from, to] : arcs) {
      emit(from - nodes.first, to);
    }
  });
  return collect_rows(nodes.count, [&](std::size_t node, std::vector<Index>& row) {
    row.assign(repeated[node].begin(), repeated[node].end());
  });
}

/// A copy that PETSc will free.
template <class Values>
PetscInt* petsc_copy(const Values& values) {
  PetscInt* copy = nullptr;
  check(PetscMalloc1(values.size() + 1, &copy));
  std::copy(values.begin(), values.end(), copy);
  return copy;
}

OwnedMat adjacency(const Graph& graph, std::size_t columns, const Ranks& ranks) {
  PetscInt* start = petsc_copy(graph.start);
  PetscInt* target = petsc_copy(graph.target);
  ranks.meet();
  OwnedMat matrix;
  check(MatCreateMPIAdj(PETSC_COMM_WORLD, static_cast<PetscInt>(graph.size()), static_cast<PetscInt>(columns),
                        start, target, nullptr, matrix.out()));
  return matrix;
}

/// Debian's PETSc with 64-bit indices loads a PT-Scotch with 32, and hands it arrays that it misreads.
bool scotch_suits_petsc() {
  const auto index_bytes = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "SCOTCH_numSizeof"));
  return index_bytes == nullptr || index_bytes() == sizeof(PetscInt);
}

std::vector<int> partition_by_planes(const Model& slab, const io::h5::Rows& nodes, const Ranks& ranks) {
  constexpr std::size_t samples_a_rank = 1024;
  const std::size_t step = 1 + nodes.total / (samples_a_rank * ranks.size());
  std::vector<Vec3> sample;
  for (std::size_t row = 0; row < nodes.count; ++row) {
    if (hashed(nodes.first + row) % step == 0 && all_finite(slab.nodes.coordinates[row])) {
      sample.push_back(slab.nodes.coordinates[row]);
    }
  }
  return parts_by_planes(slab.nodes.coordinates, ranks.joined(sample), ranks.size());
}

}  // namespace

std::vector<int> partition_nodes(const Model& slab, const Ranks& ranks) {
  constexpr std::size_t least_a_rank = 16;  // below this there is nothing to gain
  const io::h5::Rows nodes = ranks.share(slab.nodes.size());
  std::vector<int> owners(nodes.count, ranks.rank());
  if (ranks.size() == 1 ||
      std::min(nodes.total, ranks.total(slab.members.size())) < least_a_rank * ranks.size()) {
    return owners;
  }
  if (!scotch_suits_petsc()) {
    return partition_by_planes(slab, nodes, ranks);
  }
  const OwnedMat graph = adjacency(slab_graph(slab, nodes, ranks), nodes.total, ranks);
  setenv("SCOTCH_PTHREAD_NUMBER", "1", 0);  // each rank would start a thread for every core
  Owned<MatPartitioning, MatPartitioningDestroy> partitioning;
  check(MatPartitioningCreate(PETSC_COMM_WORLD, partitioning.out()));
  check(MatPartitioningSetAdjacency(partitioning, graph));
  check(MatPartitioningSetType(partitioning, MATPARTITIONINGPTSCOTCH));
  check(MatPartitioningPTScotchSetStrategy(partitioning, MP_PTSCOTCH_SPEED));
  check(MatPartitioningSetFromOptions(partitioning));
  OwnedIs parts;
  check(MatPartitioningApply(partitioning, parts.out()));
  const PetscInt* found = nullptr;
  check(ISGetIndices(parts, &found));
  std::transform(found, found + owners.size(), owners.begin(), [&](PetscInt part) {
    return static_cast<int>(std::max<PetscInt>(part, 0) % ranks.size());  // an option may ask for more parts
  });
  check(ISRestoreIndices(parts, &found));
  return owners;
}

}  // namespace trussengine::mpi
