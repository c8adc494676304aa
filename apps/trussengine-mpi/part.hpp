// A rank's part of the model, and the way to it from the slabs that the ranks read.
#pragma once

#include <map>

#include "apps/trussengine-mpi/route.hpp"
#include "engine/assembly/structure.hpp"
#include "engine/model/validate.hpp"
#include "engine/results/recovery.hpp"

namespace trussengine::mpi {

struct Part {
  /// The rank's own nodes, then copies of their neighbours; every member at its own nodes, first those that
  /// start there; the supports and loads of its own nodes, and the loads of all its members; and the
  /// materials and sections that these use. It has no sets.
  Model model;
  OwnRows own{};
  TableSizes whole;
  Route nodes_in;    // brought the own nodes from the slabs
  Route members_in;  // and the own members
  Lookup copies;     // asks the owners of the copied nodes
  /// For each table and load case, each row's row in the file. It leaves out the copies, which come last.
  std::map<std::pair<Place::Table, std::size_t>, std::vector<Index>> file_rows;

  [[nodiscard]] const std::vector<Index>& rows_in_file(Place::Table table, std::size_t load_case = 0) const {
    return file_rows.at({table, load_case});
  }
};

/// `owners` gives a rank for each node of the slab. The model need not be valid: a reference that leads
/// nowhere stays as it is.
Part distribute(const Model& slab, const std::vector<int>& owners, const Ranks& ranks);

/// Gives the copied nodes their settlements, once the model is known to be valid.
void copy_settlements(Part& part, const Ranks& ranks);

/// Zeroes a vector of forces at the copied nodes, where it holds only some members' shares.
void clear_copies(const Part& part, const Structure& structure, Vector& forces);

/// Of the whole model.
Box bounding_box(const Part& part, const Ranks& ranks);

}  // namespace trussengine::mpi
