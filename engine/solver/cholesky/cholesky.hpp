// Sparse Cholesky of a symmetric matrix of node blocks, with up to 6 unknowns a node.
//
// Objects share nothing. One that is given a single thread factorises and solves on its caller's, so any
// number of those may be made and used at once.
#pragma once

#include <trussengine/solve.hpp>
#include <variant>

#include "engine/solver/cholesky/plan.hpp"
#include "engine/solver/cholesky/substitution.hpp"

namespace trussengine {

/// How L is kept; it is always computed and applied in double precision. Rounding it to floats halves its
/// memory. L Lᵀ stays positive definite, and a solve errs by about 1e-7 of the root of the condition number.
enum class Storage { floats, doubles };

class Cholesky {
 public:
  /// Orders and analyses; takes no memory for the factor yet. The graph is symmetric, without repeats.
  /// Nodes of size 0 are left out. `points` may be empty.
  Cholesky(const Graph& graph, std::span<const std::uint8_t> sizes, std::span<const Vec3> points,
           int threads);
  /// The same, in a given order.
  Cholesky(const Graph& graph, std::span<const std::uint8_t> sizes, const CholeskyPlan& plan, int threads);

  [[nodiscard]] const std::string& ordering() const { return ordering_; }
  /// As stored, with the zeros that larger fronts bring.
  [[nodiscard]] std::int64_t entries() const { return fronts_.entries; }
  [[nodiscard]] double flops() const;

  /// Bytes that stay once it is factorised; at the peak on the way there; and what a solve adds to the first.
  [[nodiscard]] std::size_t factor_bytes(Storage storage) const;
  [[nodiscard]] std::size_t peak_bytes(Storage storage) const;
  [[nodiscard]] std::size_t solve_bytes(std::size_t columns) const;

  /// False if the matrix is not positive definite; there is then no factor. It may be called again for any
  /// matrix on the same graph. `progress` receives the share of the work done, on the calling thread.
  [[nodiscard]] bool factorise(const MatrixBlocks& blocks, Storage storage = Storage::doubles,
                               const std::function<void(double)>& progress = {});

  void solve(std::size_t columns, const LoadUnknowns& load, const StoreUnknowns& store);

 private:
  [[nodiscard]] std::size_t index_bytes() const;

  std::string ordering_;
  Fronts fronts_;
  Subtrees subtrees_;
  Substitution substitution_;
  std::variant<std::monostate, Factor<float>, Factor<double>> factor_;
  Buffer<double> sheet_;
};

void record_factor(const Cholesky& cholesky, Statistics& statistics);

}  // namespace trussengine
