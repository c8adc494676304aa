// Small facts about a model that many stages ask for.
#pragma once

#include <array>
#include <string_view>
#include <trussengine/model.hpp>

namespace trussengine {

inline constexpr std::array<std::string_view, 6> dof_names{"ux", "uy", "uz", "rx", "ry", "rz"};

/// Masks over ux..rz.
inline constexpr unsigned translation_dofs = 0b000111;
inline constexpr unsigned rotation_dofs = 0b111000;
inline constexpr unsigned all_dofs = 0b111111;
inline constexpr unsigned plane_dofs = 0b100011;

inline bool has_bit(unsigned mask, int bit) { return ((mask >> bit) & 1U) != 0; }

inline double shear_modulus(const Material& material) {
  return material.G != 0 ? material.G : material.E / 2.6;
}

inline unsigned release_of(const Members& members, std::size_t row) {
  return members.release.empty() ? 0U : members.release[row];
}

bool has_beams(const Model& model);
bool has_nodal_moments(const Model& model);

/// Nodes and members alone, as a mesh gives them: such a model can be converted but not solved.
/// Its members' `material` and `section` are 0 and refer to nothing where that table is empty.
inline bool is_geometry_only(const Model& model) { return model.materials.empty(); }

/// Results are numbered through the cases, then the combinations.
inline std::size_t result_count(const Model& model) { return model.cases.size() + model.combinations.size(); }
const std::string& result_name(const Model& model, std::size_t index);

/// One entry for each supported node, in rising order of node.
std::vector<Support> merged_supports(const Model& model);

/// By node, the mask of what its supports fix. A support that refers to no node is passed over.
std::vector<std::uint8_t> fixed_dofs(const Model& model);

/// Of the first `count` members.
double total_mass(const Model& model, std::size_t count = SIZE_MAX);

}  // namespace trussengine
