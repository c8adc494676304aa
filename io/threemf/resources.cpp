#include "io/threemf/resources.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/model/geometry.hpp"
#include "io/text/excerpt.hpp"
#include "io/text/scan.hpp"

namespace trussengine::io {
namespace {

constexpr int deepest_component = 64;

/// An element whose attributes are read with checks.
struct Tag {
  const XmlPart& part;
  pugi::xml_node node;

  [[nodiscard]] std::string_view text(const char* name) const { return trim(node.attribute(name).value()); }

  [[noreturn]] void refuse(const char* name, std::string_view needed) const {
    part.fail(node, fmt::format("{} of <{}> must be {}, found {}", name, node.name(), needed,
                                text(name).empty() ? "nothing" : quoted_excerpt(text(name))));
  }

  [[nodiscard]] double real(const char* name) const {
    const auto value = parse_real(text(name));
    if (!value) {
      refuse(name, "a number");
    }
    return *value;
  }

  /// `absent` is 0 where the attribute is required.
  [[nodiscard]] double radius(const char* name, double absent) const {
    const double value = node.attribute(name).empty() ? absent : real(name);
    if (value <= 0) {
      refuse(name, "positive");
    }
    return value;
  }

  [[nodiscard]] Id id(const char* name) const {
    const auto value = parse_integer(text(name));
    if (!value) {
      refuse(name, "a whole number");
    }
    return *value;
  }

  [[nodiscard]] Index index(const char* name, std::size_t count) const {
    const Id value = id(name);
    if (value < 0 || value >= static_cast<Id>(count)) {
      refuse(name, fmt::format("an index from 0 that is under {}", count));
    }
    return static_cast<Index>(value);
  }

  [[nodiscard]] Placement placement() const {
    Placement placement;
    std::string_view words = text("transform");
    if (words.empty()) {
      return placement;
    }
    bool read = true;
    for (std::size_t k = 0; k < 12; ++k) {
      const auto value = parse_real(take_word(words));
      read = read && value;
      (k < 9 ? placement.rows[k / 3] : placement.shift)[k % 3] = value.value_or(0);
    }
    const Axes& rows = placement.rows;
    if (!read || !words.empty() || dot(rows[0], cross(rows[1], rows[2])) == 0) {
      refuse("transform", "12 numbers that do not flatten the object");
    }
    return placement;
  }

  [[nodiscard]] Tag child(std::string_view name) const { return {part, child_named(node, name)}; }

  template <class Visit>
  void each(std::string_view name, const Visit& visit) const {
    for (const pugi::xml_node element : node) {
      if (is_named(element, name)) {
        visit(Tag{part, element});
      }
    }
  }
};

void read_lattice(const Tag& lattice, LatticeObject& object) {
  object.radius = lattice.radius("radius", 0);
  object.least_length = lattice.text("minlength").empty() ? 0 : lattice.real("minlength");
  const auto is_on = [&](std::string_view name) {
    const std::string_view mode = value_named(lattice.node, name);
    return !mode.empty() && mode != "none";
  };
  object.clipped = is_on("clippingmode") || is_on("clipping");  // the second is a draft's name for it
  object.has_balls = is_on("ballmode");
  const std::size_t vertices = object.vertices.size();
  lattice.child("beams").each("beam", [&](const Tag& beam) {
    const double first = beam.radius("r1", object.radius);
    object.beams.push_back(
        {{beam.index("v1", vertices), beam.index("v2", vertices)}, {first, beam.radius("r2", first)}});
  });
  lattice.child("beamsets").each("beamset", [&](const Tag& tag) {
    NamedSet& set = object.beam_sets.emplace_back();
    set.name = !tag.text("name").empty() ? tag.text("name") : tag.text("identifier");
    if (set.name.empty()) {
      set.name = fmt::format("beamset {}", object.beam_sets.size());
    }
    tag.each("ref", [&](const Tag& ref) { set.rows.push_back(ref.index("index", object.beams.size())); });
    object.entries += static_cast<double>(set.rows.size() + set.name.size());
  });
}

void read_object_mesh(const Tag& mesh, LatticeObject& object) {
  mesh.child("vertices").each("vertex", [&](const Tag& vertex) {
    object.vertices.push_back({vertex.real("x"), vertex.real("y"), vertex.real("z")});
  });
  const std::size_t count = object.vertices.size();
  mesh.child("triangles").each("triangle", [&](const Tag& triangle) {
    object.triangles.push_back(
        {triangle.index("v1", count), triangle.index("v2", count), triangle.index("v3", count)});
  });
  if (const Tag lattice = mesh.child("beamlattice"); !lattice.node.empty()) {
    read_lattice(lattice, object);
  }
  object.entries += static_cast<double>(count + object.triangles.size() + object.beams.size());
}

/// Colours, slices and the like leave the beams as they are. Any other extension might not.
void check_extensions(const Tag& model) {
  constexpr std::array<std::string_view, 5> harmless{"/beamlattice/", "/production/", "/material/", "/slice/",
                                                     "/trianglesets/"};
  std::string_view prefixes = model.text("requiredextensions");
  for (std::string_view prefix = take_word(prefixes); !prefix.empty(); prefix = take_word(prefixes)) {
    const std::string_view space = model.text(fmt::format("xmlns:{}", prefix).c_str());
    if (std::none_of(harmless.begin(), harmless.end(),
                     [&](std::string_view name) { return space.find(name) != std::string_view::npos; })) {
      model.part.fail(model.node, fmt::format("the required extension {} ({}) is not read",
                                              quoted_excerpt(prefix), space));
    }
  }
}

std::string_view unit_symbol(const Tag& model) {
  constexpr std::array<std::array<std::string_view, 2>, 7> units{{{"", "mm"},
                                                                  {"millimeter", "mm"},
                                                                  {"micron", "µm"},
                                                                  {"centimeter", "cm"},
                                                                  {"meter", "m"},
                                                                  {"inch", "in"},
                                                                  {"foot", "ft"}}};
  for (const auto& [name, symbol] : units) {
    if (ascii_lower(model.text("unit")) == name) {
      return symbol;
    }
  }
  model.refuse("unit", "micron, millimeter, centimeter, meter, inch or foot");
}

}  // namespace

Resources::ModelPart& Resources::model_part(std::string_view name) {
  const auto [found, fresh] = parts_.try_emplace(ascii_lower(name.substr(name.starts_with('/') ? 1 : 0)));
  ModelPart& part = found->second;
  if (!fresh) {
    return part;
  }
  part.xml = package_.open(name);
  const Tag model{*part.xml, part.xml->root()};
  if (!is_named(model.node, "model")) {
    part.xml->fail(model.node, "expected <model>");
  }
  check_extensions(model);
  if (!unit_.empty() && unit_ != unit_symbol(model)) {
    model.refuse("unit", fmt::format("that of the build ({})", unit_));
  }
  unit_ = unit_symbol(model);
  model.child("resources").each("object", [&](const Tag& tag) {
    if (!part.elements.emplace(tag.id("id"), tag.node).second) {
      part.xml->fail(tag.node, fmt::format("object {} is defined twice", tag.id("id")));
    }
  });
  return part;
}

void Resources::read_components(ModelPart& part, pugi::xml_node list, int level, LatticeObject& parent) {
  Tag{*part.xml, list}.each(level == 0 ? "item" : "component", [&](const Tag& tag) {
    const std::string_view path = value_named(tag.node, "path");
    ModelPart& home = path.empty() ? part : model_part(path);
    const Id id = tag.id("objectid");
    if (!home.elements.contains(id)) {
      part.xml->fail(tag.node, fmt::format("object {} is not defined", id));
    }
    const LatticeObject* child = level > deepest_component ? nullptr : &object(home, id, level + 1);
    if (child == nullptr || level + child->depth > deepest_component) {
      part.xml->fail(tag.node, fmt::format("object {} contains itself, or components nest more than {} deep",
                                           id, deepest_component));
    }
    parent.components.push_back({child, tag.placement()});
    parent.entries += child->entries;
    parent.depth = std::max(parent.depth, child->depth + 1);
  });
}

const LatticeObject& Resources::object(ModelPart& part, Id id, int level) {
  if (const auto found = part.objects.find(id); found != part.objects.end()) {
    return found->second;
  }
  const Tag tag{*part.xml, part.elements.at(id)};
  LatticeObject object;
  object.name = tag.text("name");
  if (const Tag mesh = tag.child("mesh"); !mesh.node.empty()) {
    read_object_mesh(mesh, object);
  } else if (const Tag list = tag.child("components"); !list.node.empty()) {
    read_components(part, list.node, level, object);
  } else {
    part.xml->fail(tag.node, fmt::format("object {} has neither <mesh> nor <components>", id));
  }
  return part.objects.emplace(id, std::move(object)).first->second;
}

LatticeObject Resources::read_build() {
  ModelPart& part = model_part(package_.start_part());
  LatticeObject build;
  read_components(part, child_named(part.xml->root(), "build"), 0, build);
  if (build.components.empty()) {
    part.xml->fail(part.xml->root(), "the <build> has no <item>, so the model is empty");
  }
  return build;
}

}  // namespace trussengine::io
