// Materials and sections. A section card carries its material and its n1 axis, so members are
// grouped by all three.
#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "engine/element/axes.hpp"
#include "engine/model/geometry.hpp"
#include "engine/model/queries.hpp"
#include "io/abaqus/profile.hpp"
#include "io/abaqus/writing.hpp"

namespace trussengine::io::abaqus {
namespace {

struct Group {
  MemberKind kind;
  Index section;
  Index material;
  Index pattern;
  Vec3 n1;

  [[nodiscard]] auto key() const { return std::tie(kind, section, material, pattern, n1); }
  bool operator<(const Group& other) const { return key() < other.key(); }
};

Vec3 first_axis(const Model& model, std::size_t m) {
  const Members& members = model.members;
  if (members.kind[m] == MemberKind::bar || model.dimension == 2) {
    return {0, 0, -1};
  }
  if (!members.orientation.empty() && members.orientation[m] != Vec3{} &&
      (members.roll.empty() || members.roll[m] == 0)) {
    return unit(members.orientation[m]);
  }
  Vec3 y = member_frame(model, m).axes[1];
  for (double& component : y) {  // so that parallel members share a card despite rounding
    component = std::round(component * 1e13) / 1e13;
  }
  return y;
}

class PropertyWriter {
 public:
  explicit PropertyWriter(Writing& writing) : w_(writing), model_(writing.model) {}

  void run() {
    const Members& members = model_.members;
    std::map<Group, std::vector<Index>> groups;
    for (std::size_t m = 0; m < members.size(); ++m) {
      groups[{members.kind[m], members.section[m], members.material[m],
              w_.heating.by_table ? w_.heating.pattern[m] : 0, first_axis(model_, m)}]
          .push_back(static_cast<Index>(m));
      abaqus_only_ = abaqus_only_ || (members.kind[m] == MemberKind::beam && release_of(members, m) != 0);
      const bool turned = (!members.orientation.empty() && members.orientation[m] != Vec3{}) ||
                          (!members.roll.empty() && members.roll[m] != 0);
      if (turned && (members.kind[m] == MemberKind::bar || model_.dimension == 2)) {
        w_.lost.insert(
            "the orientation of bars and plane beams, which sets only the axes of their end forces");
      }
    }
    for (const auto& [group, rows] : groups) {
      const bool named = !model_.section_names.empty() && !model_.section_names[group.section].empty();
      const std::string name = w_.element_sets.add(named ? model_.section_names[group.section] : "SECTION");
      w_.write_set("ELSET", name, rows);
      if (group.kind == MemberKind::bar) {
        write_bar(group, name);
      } else {
        write_beam(group, name, is_timoshenko(model_, rows[0]));
      }
    }
    if (shears_) {
      w_.warn(
          "Abaqus' B21 and B31 lump member loads, and CalculiX makes bricks of them: both reach our answer "
          "only as the members are subdivided");
    }
    if (abaqus_only_) {
      w_.warn(
          "CalculiX cannot run this deck: of our beams it takes only rectangles that deform in shear and "
          "have no release");
    }
  }

 private:
  static double poisson(const Material& material) { return material.E / (2 * shear_modulus(material)) - 1; }
  static bool is_isotropic(const Material& material) { return poisson(material) < 0.5; }

  /// Lines of `lead`, alpha and, in a table, the temperature.
  std::string expansion_lines(const Group& group, std::string_view lead) const {
    if (!w_.heating.by_table) {
      return fmt::format("{}{}\n", lead, real_text(model_.materials[group.material].alpha));
    }
    std::string lines;
    double step = 0;
    for (const double strain : w_.heating.strain[group.pattern]) {
      ++step;
      lines.append(lead).append(real_line(std::array{strain / step, step}));
    }
    return lines;
  }

  /// Writes the material at its first use.
  const std::string& material_name(const Group& group) {
    const auto [found, added] = materials_.try_emplace({group.material, group.pattern});
    if (added) {
      const Material& material = model_.materials[group.material];
      found->second = material.name.empty() || w_.heating.by_table
                          ? material_names_.add(material.name.empty() ? "MATERIAL" : material.name)
                          : w_.label(material_names_, material.name);
      // Only bars come here with a G that no isotropic material has, and they do not use it.
      w_.out.write(
          fmt::format("*MATERIAL, NAME={}\n*ELASTIC\n{}", found->second,
                      real_line(std::array{material.E, is_isotropic(material) ? poisson(material) : 0.3})));
      if (material.density != 0) {
        w_.out.write(fmt::format("*DENSITY\n{}\n", real_text(material.density)));
      }
      if (material.alpha != 0 || w_.heating.by_table) {
        w_.out.write("*EXPANSION\n" + expansion_lines(group, ""));
      }
    }
    return found->second;
  }

  void write_bar(const Group& group, std::string_view name) {
    const Section& section = model_.sections[group.section];
    const std::string& material = material_name(group);
    w_.out.write(
        fmt::format("*SOLID SECTION, ELSET={}, MATERIAL={}\n{}\n", name, material, real_text(section.A)));
    if (section.Iy != 0 || section.Iz != 0) {
      w_.lost.insert("the shapes and second moments of bars");
    }
  }

  /// *BEAM SECTION is used for rectangles alone: CalculiX would take a CIRC's radius for its diameter.
  void write_beam(const Group& group, std::string_view name, bool shears) {
    const Section& section = model_.sections[group.section];
    const Material& material = model_.materials[group.material];
    const Profile profile = profile_of(section, model_.dimension);
    const std::string geometry = real_line(profile.sizes) + real_line(group.n1);
    const bool portable = profile.name == "RECT" && is_isotropic(material);
    if (portable) {
      const std::string& label = material_name(group);
      w_.out.write(
          fmt::format("*BEAM SECTION, ELSET={}, MATERIAL={}, SECTION=RECT\n{}", name, label, geometry));
    } else {
      const std::string moduli =
          fmt::format("{}, {}, ", real_text(material.E), real_text(shear_modulus(material)));
      w_.out.write(fmt::format("*BEAM GENERAL SECTION, ELSET={}, SECTION={}{}\n{}{}", name, profile.name,
                               material.density == 0 ? "" : ", DENSITY=" + real_text(material.density),
                               geometry, expansion_lines(group, moduli)));
      if (!material.name.empty()) {
        w_.lost.insert("the names of general beam sections' materials");
      }
    }
    if (profile.name == "GENERAL" && section.shape != Shape::none) {
      w_.lost.insert("the shape of a section whose numbers are not that shape's");
    }
    if (shears) {
      write_shear_stiffness(section, material);
    }
    abaqus_only_ = abaqus_only_ || !portable || !shears;
    shears_ = shears_ || shears;
  }

  /// Abaqus softens K to 1 / K + f L² A / (12 I K). With f = K / EA that is 1 / K + L² / 12EI, which
  /// gives its linear element the stiffness of the exact beam.
  void write_shear_stiffness(const Section& section, const Material& material) {
    const double along_n1 = model_.dimension == 3 ? section.Ay : 0;
    const double along_n2 = model_.dimension == 3 ? section.Az : section.Ay;
    const double g = shear_modulus(material);
    const double rigid = model_.dimension == 3 ? 1e12 * section.A : along_n2;
    if (model_.dimension == 3 && (along_n1 == 0 || along_n2 == 0)) {
      w_.lost.insert(
          "a beam that is rigid in shear along one axis only, which gets 1e12 A as its shear area");
    }
    w_.out.write(
        "*TRANSVERSE SHEAR STIFFNESS\n" +
        real_line(std::array{g * (along_n2 == 0 ? rigid : along_n2), g * (along_n1 == 0 ? rigid : along_n1),
                             g * std::max(along_n1, along_n2) / (material.E * section.A)}));
  }

  Writing& w_;
  const Model& model_;
  Names material_names_;
  std::map<std::pair<Index, Index>, std::string> materials_;  // by row and pattern
  bool shears_ = false;
  bool abaqus_only_ = false;
};

}  // namespace

bool is_timoshenko(const Model& model, std::size_t member) {
  const Section& section = model.sections[model.members.section[member]];
  return section.Ay != 0 || (model.dimension == 3 && section.Az != 0);
}

void write_properties(Writing& writing) { PropertyWriter(writing).run(); }

}  // namespace trussengine::io::abaqus
