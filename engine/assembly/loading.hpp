// The loads of one case or combination, by member.
#pragma once

#include "engine/element/span_loads.hpp"
#include "engine/sparse/graph.hpp"

namespace trussengine {

class Loading {
 public:
  /// No loads at all.
  explicit Loading(const Model& model) : model_(&model) {}
  /// `index` counts the model's cases, then its combinations.
  Loading(const Model& model, std::size_t index);

  /// The cases that it is made of; a case is its own one term.
  [[nodiscard]] const std::vector<Combination::Term>& terms() const { return terms_; }

  [[nodiscard]] bool has_elongations() const { return !elongation_.empty(); }
  /// What temperature and misfit would lengthen a free member by.
  [[nodiscard]] double elongation(std::size_t member) const {
    return elongation_.empty() ? 0 : elongation_[member];
  }

  [[nodiscard]] bool has_span_loads() const { return gravity_ != Vec3{} || !given_.empty(); }
  /// Replaces the contents of `loads`.
  void span_loads(std::size_t member, const MemberFrame& frame, std::vector<SpanLoad>& loads) const;

 private:
  const Model* model_;
  std::vector<Combination::Term> terms_;
  Buffer<double> elongation_;
  Vec3 gravity_{};
  std::vector<DistributedLoad> given_;  // factored; a point load has an empty span
  Graph by_member_;                     // rows of `given_`
};

/// Whether any case loads a member between its ends.
bool has_span_loads(const Model& model);

}  // namespace trussengine
