// A smoother that solves overlapping patches of a few hundred nodes exactly, one after another (Schwarz's
// method). Sweeps over single nodes cannot move what is stiffly tied together: the ends of a short strut, a
// cluster of heavy bars among light ones, a few joints that sway without stretching a strut. A patch moves
// any such thing that lies within it, and the overlap sees to it that one does.
#pragma once

#include "engine/solver/multigrid/couplings.hpp"
#include "engine/solver/multigrid/patch_layout.hpp"

namespace trussengine::multigrid {

template <class Real, int Size>
class Patches {
 public:
  using Values = NodePair<Real, Size>;

  /// Factorises in double precision, whatever it stores: rounding a factor costs only the root of what
  /// rounding the matrix would.
  Patches(PatchLayout layout, const ScaledMatrix<double, Size>& matrix, const Graph& graph,
          const Couplings& couplings);

  static std::size_t bytes(const PatchLayout& layout);
  /// Of any patch, against the matrix's diagonal.
  [[nodiscard]] double least_pivot() const { return least_pivot_; }

  /// Adds to x what each patch in turn makes of `rest`, which is minus the residual, and keeps it so.
  void sweep_down(Values* x, Values* rest) const;
  /// Solves each patch for b, in the reverse order, with x as it stands about it.
  void sweep_up(const Values* b, Values* x) const;

 private:
  class Factoriser;

  /// Replaces a patch's right-hand side with its solution.
  void solve(std::size_t patch, Values* y) const;

  // A patch's matrix is (G - Uᵀ)(G - Uᵀ)ᵀ, with G block diagonal and U strictly above the diagonal.
  Graph nodes_;
  Blocks<Real, Size, Size> inverse_;   // of G
  BlockRows<Real, Size, Size> upper_;  // U
  Graph rim_;
  BlockRows<Real, Size, Size> ties_;  // the matrix's rows for the rim
  std::vector<std::vector<int>> forward_;
  std::vector<std::vector<int>> backward_;
  double least_pivot_ = 1;
};

}  // namespace trussengine::multigrid
