// A structure without its chains and dangling parts, and the exact way there and back:
// K x = b becomes K' x' = b' on the nodes that stay, where x' is x.
#pragma once

#include "engine/reduce/branches.hpp"

namespace trussengine {

class Reduction {
 public:
  /// For each chain, the deformation of its element that would do to the closer what the loads on its
  /// arms do.
  using Gaps = Buffer<Natural<double>>;

  /// `full` must outlive it.
  Reduction(const Structure& full, Branches branches);

  /// What one would hold at the least, before it is made.
  static std::size_t least_bytes(const Structure& full, const Branches& branches);
  /// With the reduced loads and the gaps of that many systems.
  [[nodiscard]] std::size_t bytes(std::size_t systems) const;

  /// It has the full structure's typical length, so that norms mean the same in both.
  [[nodiscard]] const Structure& reduced() const { return reduced_; }

  /// Finds b'. `values` holds b, and is left as `expand` needs it, as are `gaps`.
  void condense(Vector& values, Gaps& gaps, Vector& reduced_loads);
  /// Turns `values` into x.
  void expand(const Vector& reduced_motion, const Gaps& gaps, Vector& values) const;

  /// About how far an error in x' grows on the way to x, in the motion_norm: at least 1, and more where
  /// the turn of a joint swings a long arm.
  [[nodiscard]] double magnification() const;

 private:
  void make_elements();
  void find_kept_nodes();
  [[nodiscard]] StructureParts remaining_parts() const;
  void add_chain_elements(const Buffer<Index>& row_of, StructureParts& parts) const;
  void condense_chain(std::size_t k, Vector& values, Natural<double>& gap);
  void expand_chain(std::size_t k, const Natural<double>& gap, Vector& values) const;
  void close_chain(std::size_t k, const Vec6& on_second_arm, Vector& values) const;

  const Structure& full_;
  Branches branches_;
  Buffer<General> elements_;  // by chain, between the full structure's nodes
  Buffer<Index> kept_;        // by the reduced structure's row: the full one's node
  Structure reduced_;
  Graph ends_at_;           // by reduced node: twice the chain, plus its side
  Buffer<Vec6> end_loads_;  // by those numbers: what a chain's loads put on its joint
};

}  // namespace trussengine
