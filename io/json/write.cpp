// Writing a model as JSON, laid out as a person would: neighbouring rows that differ only in their
// node or member share an entry, which keeps every table's order.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <map>
#include <unordered_set>

#include "engine/model/queries.hpp"
#include "engine/model/section.hpp"
#include "engine/model/selection.hpp"
#include "io/json/json.hpp"
#include "io/json/printer.hpp"
#include "io/json/tree.hpp"
#include "io/json/vocabulary.hpp"

namespace trussengine::io {
namespace {

/// Whether names can be the keys of an object.
bool are_keys(const std::vector<std::string>& names) {
  const std::unordered_set<std::string_view> distinct(names.begin(), names.end());
  return !names.empty() && distinct.size() == names.size() && !distinct.contains("");
}

/// A table of materials or sections: an object where each has a name of its own, else a list.
struct PropertyNames {
  std::vector<std::string> names;  // empty, or one a row
  std::size_t count;
  bool keyed = are_keys(names);
};

PropertyNames material_names(const Model& model) {
  std::vector<std::string> names;
  names.reserve(model.materials.size());
  for (const Material& material : model.materials) {
    names.push_back(material.name);
  }
  return {std::move(names), model.materials.size()};
}

class ModelWriter {
 public:
  ModelWriter(const Model& model, JsonPrinter& out, Warnings& warnings)
      : model_(model), out_(out), warnings_(warnings) {}

  void write() {
    out_.open_block('{');
    for (const auto& [key, text] : {std::pair{"title", &model_.title}, {"units", &model_.units}}) {
      if (!text->empty()) {
        out_.key(key).text(*text);
      }
    }
    properties("materials", materials_, [&](std::size_t row) { material(model_.materials[row]); });
    properties("sections", sections_, [&](std::size_t row) { section(model_.sections[row]); });
    nodes();
    members();
    sets();
    supports();
    cases();
    combinations();
    out_.close();
  }

 private:
  template <class Write>
  void properties(std::string_view key, const PropertyNames& table, const Write& write_row) {
    if (table.count == 0) {
      return;
    }
    out_.key(key).open_block(table.keyed ? '{' : '[');
    for (std::size_t row = 0; row < table.count; ++row) {
      (table.keyed ? out_.key(table.names[row]) : out_).open('{');
      if (!table.keyed && !table.names.empty() && !table.names[row].empty()) {
        out_.key("name").text(table.names[row]);
      }
      write_row(row);
      out_.close();
    }
    out_.close();
  }

  void material(const Material& material) {
    for (const auto& [key, value] : material_keys) {
      if (material.*value != 0) {
        out_.key(key).number(material.*value);
      }
    }
  }

  void section(const Section& section) {
    const ShapeNames& shape = shape_names[static_cast<std::size_t>(section.shape)];
    if (shape.count > 0) {
      out_.key("shape").text(shape.name);
    }
    for (std::size_t k = 0; k < shape.count; ++k) {
      out_.key(shape.sizes[k]).number(section.size[k]);
    }
    const Section implied = shaped_section(section.shape, section.size, model_.dimension);
    for (const auto& [key, value] : section_keys) {
      if (section.*value != implied.*value) {
        out_.key(key).number(section.*value);
      }
    }
  }

  void nodes() {
    out_.key("nodes").open_block('[');
    for (std::size_t n = 0; n < model_.nodes.size(); ++n) {
      out_.open('[').integer(model_.nodes.id[n]);
      for (int k = 0; k < model_.dimension; ++k) {
        out_.number(model_.nodes.coordinates[n][k]);
      }
      out_.close();
    }
    out_.close();
  }

  [[nodiscard]] auto group_of(std::size_t m) const {
    const Members& members = model_.members;
    return std::tuple(members.kind[m], members.material[m], members.section[m],
                      members.orientation.empty() ? Vec3{} : members.orientation[m],
                      members.roll.empty() ? 0.0 : members.roll[m], release_of(members, m));
  }

  void group_keys(std::size_t m) {
    const auto [kind, material_row, section_row, orientation, roll, release] = group_of(m);
    if (kind == MemberKind::beam) {
      out_.key("kind").text("beam");
    }
    reference("material", materials_, material_row);
    reference("section", sections_, section_row);
    if (orientation != Vec3{}) {
      vector("orientation", orientation);
    }
    if (roll != 0) {
      out_.key("roll").number(roll);
    }
    if (release != 0) {
      out_.key("release").open('{');
      for (const auto& [end, mask] : {std::pair{"i", release & all_dofs}, {"j", release >> 6}}) {
        if (mask != 0) {
          dof_list(end, mask);
        }
      }
      out_.close();
    }
  }

  void members() {
    const Members& members = model_.members;
    out_.key("members").open_block('[');
    for (std::size_t m = 0; m < members.size();) {
      std::size_t end = m + 1;
      for (const auto group = group_of(m); end < members.size() && group_of(end) == group;) {
        ++end;
      }
      out_.open('{');
      group_keys(m);
      out_.key("connect").open('[', end - m > 1);
      for (; m < end; ++m) {
        const auto [i, j] = members.nodes[m];
        out_.open('[').integer(members.id[m]).integer(model_.nodes.id[i]).integer(model_.nodes.id[j]).close();
      }
      out_.close().close();
    }
    out_.close();
  }

  void sets() {
    if (model_.node_sets.empty() && model_.member_sets.empty()) {
      return;
    }
    out_.key("sets").open_block('{');
    for (const Entity entity : {Entity::node, Entity::member}) {
      if (!sets_of(model_, entity).empty()) {
        out_.key(entity == Entity::node ? "nodes" : "members").open_block('{');
        for (const NamedSet& set : sets_of(model_, entity)) {
          id_list(set.name, entity, set.rows);
          all_is_a_set_ = all_is_a_set_ || set.name == "all";
          if (set.rows.size() > 1) {
            likely_sets_.try_emplace({entity, set.rows.size(), set.rows[0]}, &set);
          }
        }
        out_.close();
      }
    }
    out_.close();
  }

  void axes(const Axes& rows) {
    constexpr double steps = 1e9;  // in a degree: an angle that was typed has fewer digits
    const double angle = std::round(std::atan2(rows[0][1], rows[0][0]) / radians(1) * steps) / steps;
    if (rows == axes_at_angle(angle)) {
      out_.key("angle").number(angle);
      return;
    }
    out_.key("axes").open('[');
    for (std::size_t k = 0; k < (rows == axes_from(rows[0], rows[1]) ? 2U : 3U); ++k) {
      out_.numbers(rows[k]);
    }
    out_.close();
  }

  void supports() {
    entries(
        "supports", model_.supports, &Support::node, Entity::node,
        [](const Support& row) { return std::tie(row.fixed, row.spring, row.axes); },
        [&](const Support& row) {
          if (row.fixed != 0 || row.spring == Vec6{}) {
            dof_list("fix", row.fixed);
          }
          if (row.spring != Vec6{}) {
            out_.key("spring").open('{');
            dof_numbers(row.spring);
            out_.close();
          }
          if (row.axes != global_axes) {
            axes(row.axes);
          }
        });
  }

  void nodal_loads(const LoadCase& loads) {
    const auto value_of = [](const NodalValue& row) { return row.value; };
    entries("forces", loads.forces, &NodalValue::node, Entity::node, value_of, [&](const NodalValue& row) {
      const Vec3 moment = angular_part(row.value);
      if (linear_part(row.value) != Vec3{} || moment == Vec3{}) {
        vector("force", linear_part(row.value));
      }
      if (moment != Vec3{}) {
        out_.key("moment").numbers(moment);
      }
    });
    // A settlement of nothing names a fixed component, since any other would earn a warning when read.
    const auto fixed = loads.settlements.empty() ? std::vector<std::uint8_t>() : fixed_dofs(model_);
    const auto idle_dof = [&](const NodalValue& row) -> std::size_t {
      return row.value == Vec6{} && fixed[row.node] != 0 ? std::countr_zero(fixed[row.node]) : 0;
    };
    entries(
        "settlements", loads.settlements, &NodalValue::node, Entity::node,
        [&](const NodalValue& row) {
          return std::pair{row.value, idle_dof(row)};
        },
        [&](const NodalValue& row) { dof_numbers(row.value, idle_dof(row)); });
  }

  void member_loads(const LoadCase& loads) {
    const auto value_of = [](const MemberValue& row) { return row.value; };
    const auto load_axes = [&](LoadAxes axes) {
      if (axes == LoadAxes::local) {
        out_.key("axes").text("local");
      }
    };
    std::size_t idle = 0;
    entries(
        "temperature", loads.temperature, &MemberValue::member, Entity::member, value_of,
        [&](const MemberValue& row) { out_.key("change").number(row.value); },
        [&](const std::vector<Index>& run) {
          const bool acts = any_expands(model_, run);
          idle += acts ? 0 : run.size();
          return acts;
        });
    if (idle > 0) {
      warnings_.push_back(
          fmt::format("case {}: JSON refuses temperature changes that can have no effect, so {} on members "
                      "without an alpha were left out",
                      in_quotes(loads.name), idle));
    }
    entries("misfit", loads.misfit, &MemberValue::member, Entity::member, value_of,
            [&](const MemberValue& row) { out_.key("excess").number(row.value); });
    entries(
        "distributed", loads.distributed, &DistributedLoad::member, Entity::member,
        [](const DistributedLoad& row) { return std::tie(row.axes, row.span, row.load, row.end_load); },
        [&](const DistributedLoad& row) {
          vector("load", row.load);
          if (row.end_load != row.load) {
            vector("end_load", row.end_load);
          }
          if (row.span != DistributedLoad().span) {
            out_.key("span").numbers(row.span);
          }
          load_axes(row.axes);
        });
    entries(
        "point", loads.point, &PointLoad::member, Entity::member,
        [](const PointLoad& row) { return std::tie(row.axes, row.at, row.force); },
        [&](const PointLoad& row) {
          vector("force", row.force);
          out_.key("at").number(row.at);
          load_axes(row.axes);
        });
  }

  void cases() {
    if (model_.cases.empty()) {
      return;
    }
    out_.key("cases").open_block('{');
    for (const LoadCase& loads : model_.cases) {
      out_.key(loads.name).open_block('{');
      if (loads.gravity != Vec3{}) {
        vector("gravity", loads.gravity);
      }
      nodal_loads(loads);
      member_loads(loads);
      out_.close();
    }
    out_.close();
  }

  void combinations() {
    if (model_.combinations.empty()) {
      return;
    }
    out_.key("combinations").open_block('{');
    for (const Combination& combination : model_.combinations) {
      // A key cannot repeat, so the factors of a case that is named twice add up.
      std::map<Index, double> factors;
      for (const auto& [load_case, factor] : combination.terms) {
        factors[load_case] += factor;
      }
      out_.key(combination.name).open('{');
      for (const Combination::Term& term : combination.terms) {
        if (const auto sum = factors.extract(term.load_case)) {
          out_.key(model_.cases[term.load_case].name).number(sum.mapped());
        }
      }
      out_.close();
    }
    out_.close();
  }

  /// An entry for each run of rows with equal values_of(row) and no node or member twice.
  template <class Row, class Values, class Write>
  void entries(std::string_view key, const std::vector<Row>& rows, Index Row::*target, Entity entity,
               const Values& values_of, const Write& write_values,
               const std::function<bool(const std::vector<Index>&)>& wanted = {}) {
    if (rows.empty()) {
      return;
    }
    in_run_.resize(std::max(model_.nodes.size(), model_.members.size()));
    out_.key(key).open_block('[');
    std::vector<Index> run;
    for (std::size_t first = 0; first < rows.size(); first += run.size()) {
      run.clear();
      for (std::size_t k = first;
           k < rows.size() && !in_run_[rows[k].*target] && values_of(rows[k]) == values_of(rows[first]);
           ++k) {
        run.push_back(rows[k].*target);
        in_run_[run.back()] = true;
      }
      for (const Index row : run) {
        in_run_[row] = false;
      }
      if (!wanted || wanted(run)) {
        out_.open('{');
        selection(entity, run);
        write_values(rows[first]);
        out_.close();
      }
    }
    out_.close();
  }

  /// By name, where one gives just these rows in this order.
  void selection(Entity entity, const std::vector<Index>& rows) {
    const std::string_view key = entity == Entity::node ? "nodes" : "members";
    const auto set = likely_sets_.find({entity, rows.size(), rows[0]});
    if (set != likely_sets_.end() && set->second->rows == rows) {
      out_.key(key).text(set->second->name);
    } else if (rows.size() == ids_of(model_, entity).size() && std::is_sorted(rows.begin(), rows.end()) &&
               !all_is_a_set_) {
      out_.key(key).text("all");
    } else {
      id_list(key, entity, rows);
    }
  }

  void id_list(std::string_view key, Entity entity, const std::vector<Index>& rows) {
    out_.key(key).open('[');
    for (const Index row : rows) {
      out_.wrap().integer(ids_of(model_, entity)[row]);
    }
    out_.close();
  }

  void reference(std::string_view key, const PropertyNames& table, Index row) {
    if (table.count > 1) {
      table.keyed ? out_.key(key).text(table.names[row]) : out_.key(key).integer(row);
    }
  }

  void vector(std::string_view key, const Vec3& value) {
    out_.key(key).numbers(std::span(value).first(value[2] == 0 ? model_.dimension : 3));
  }

  void dof_list(std::string_view key, unsigned mask) {
    out_.key(key).open('[');
    for (int k = 0; k < 6; ++k) {
      if (has_bit(mask, k)) {
        out_.text(dof_names[k]);
      }
    }
    out_.close();
  }

  /// Those that are not zero, and at least one.
  void dof_numbers(const Vec6& values, std::size_t if_none = 0) {
    for (std::size_t k = 0; k < 6; ++k) {
      if (values[k] != 0 || (k == if_none && values == Vec6{})) {
        out_.key(dof_names[k]).number(values[k]);
      }
    }
  }

  const Model& model_;
  JsonPrinter& out_;
  Warnings& warnings_;
  PropertyNames materials_ = material_names(model_);
  PropertyNames sections_{model_.section_names, model_.sections.size()};
  std::map<std::tuple<Entity, std::size_t, Index>, const NamedSet*> likely_sets_;  // by size and first row
  bool all_is_a_set_ = false;
  std::vector<bool> in_run_;
};

}  // namespace

void write_json_model(const std::filesystem::path& path, const Model& model, Warnings& warnings) {
  JsonPrinter out(path, warnings);
  ModelWriter(model, out, warnings).write();
  out.commit();
}

}  // namespace trussengine::io
