// Forward and back substitution, for several right-hand sides at once.
//
// Each front has a vector over its rows. Going forward it sums its children's borders, as the
// factorisation sums their updates; going back it fills them in. So no two fronts write to one place, all
// that do not descend from each other can run at once, and the bits do not depend on the threads.
#pragma once

#include "engine/solver/cholesky/multifrontal.hpp"

namespace trussengine {

/// load(node, column, unknowns) writes a node's right-hand side, and store receives its solution.
/// A node's load comes before its store. Both have room for 6 numbers.
using LoadUnknowns = std::function<void(Index, std::size_t, double*)>;
using StoreUnknowns = std::function<void(Index, std::size_t, const double*)>;

class Substitution {
 public:
  Substitution(const Fronts& fronts, const Subtrees& subtrees);

  /// The size that `solve` gives its sheet.
  [[nodiscard]] std::size_t sheet_size(const Fronts& fronts, std::size_t columns) const;

  template <class Real>
  void solve(const Fronts& fronts, const Factor<Real>& factor, std::size_t columns, const LoadUnknowns& load,
             const StoreUnknowns& store, Buffer<double>& sheet) const;

 private:
  void place_vectors(const Fronts& fronts);
  void link_tasks(const Fronts& fronts);

  std::vector<Range> tasks_;              // the subtrees, and then each front of the trunk
  std::vector<std::vector<int>> upward_;  // each task's successors going forward; none for one thread
  std::vector<std::vector<int>> downward_;
  std::vector<Offset> vector_start_;  // by front, in rows
  Offset rows_ = 0;
};

}  // namespace trussengine
