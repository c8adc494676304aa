#include "engine/equations/diagnosis.hpp"

#include <fmt/core.h>

#include "engine/assembly/forces.hpp"

namespace trussengine {
namespace {

/// "x", "-z", or "(0.71, -0.71, 0)".
std::string direction_text(const Vec3& vector) {
  const Vec3 axis = unit(vector);
  for (std::size_t k = 0; k < 3; ++k) {
    if (std::abs(axis[k]) > 0.99999) {
      return fmt::format("{}{}", axis[k] < 0 ? "-" : "", "xyz"[k]);
    }
  }
  const auto rounded = [&](std::size_t k) { return std::round(100 * axis[k]) / 100 + 0.0; };
  return fmt::format("({:g}, {:g}, {:g})", rounded(0), rounded(1), rounded(2));
}

bool only_turns(const MovingNode& node, double typical_length) {
  return norm(linear_part(node.motion)) < 1e-3 * typical_length * norm(angular_part(node.motion));
}

/// What meets at one node.
struct Joint {
  std::vector<Vec3> directions;
  bool beams = false;

  Joint(const Model& model, Index node) {
    for (std::size_t member = 0; member < model.members.size(); ++member) {
      const auto [i, j] = model.members.nodes[member];
      if (i == node || j == node) {
        directions.push_back(unit(model.nodes.coordinates[j] - model.nodes.coordinates[i]));
        beams = beams || model.members.kind[member] == MemberKind::beam;
      }
    }
  }

  /// 1 if the members lie in a line, 2 if in a plane.
  [[nodiscard]] int span() const {
    constexpr double flat = 1e-6;
    Vec3 normal{};
    for (const Vec3& direction : directions) {
      if (const Vec3 across = cross(directions[0], direction); norm(across) > norm(normal)) {
        normal = across;
      }
    }
    if (norm(normal) < flat) {
      return 1;
    }
    return std::all_of(directions.begin(), directions.end(),
                       [&](const Vec3& d) { return std::abs(dot(d, unit(normal))) < flat; })
               ? 2
               : 3;
  }
};

}  // namespace

bool lies_across(const Structure& structure, const Vec3& point, const Vec6& motion) {
  return parallel_max(structure.nodes(), [&](std::size_t node) {
           return std::abs(dot(linear_part(motion), structure.coordinates[node] - point));
         }) < 1e-4 * structure.diagonal * norm(linear_part(motion));
}

bool all_only_turn(std::span<const MovingNode> nodes, double typical_length) {
  return std::all_of(nodes.begin(), nodes.end(),
                     [&](const MovingNode& node) { return only_turns(node, typical_length); });
}

std::vector<MovingNode> moving_nodes(const Model& model, const Structure& structure, const Vector& motion,
                                     double largest, std::size_t rows) {
  std::vector<MovingNode> nodes;
  for (std::size_t row = 0; row < rows; ++row) {
    const Vec6 own = node_values(motion.data(), structure.stride(), structure.place[row]);
    const double size = std::max(norm(linear_part(own)), structure.typical_length * norm(angular_part(own)));
    if (size > 1e-3 * largest) {
      nodes.push_back({model.nodes.id[row], size, static_cast<Index>(row), own});
    }
  }
  std::stable_sort(nodes.begin(), nodes.end(),
                   [](const MovingNode& a, const MovingNode& b) { return a.size > b.size; });
  return nodes;
}

bool has_releases(const Model& model) {
  const auto& releases = model.members.release;
  return std::any_of(releases.begin(), releases.end(), [](unsigned release) { return release != 0; });
}

std::string likely_cause(const Model& model, const Structure& structure, const MovingNode& first,
                         const Spread& spread) {
  const Joint joint(model, first.row);
  if (joint.directions.empty()) {
    return fmt::format("no member reaches node {}, and no support holds it in that direction", first.id);
  }
  if (only_turns(first, structure.typical_length) && joint.span() == 1 &&
      norm(cross(joint.directions[0], unit(angular_part(first.motion)))) < 1e-3) {
    return "a beam can spin about its own axis; fix that rotation at one of its supports";
  }
  if (joint.beams) {
    return spread.releases
               ? "there are too many hinges or releases, such as three in a line; remove one, or add a "
                 "support"
               : "these beams are held only by bars and supports that let them move; add a support or a "
                 "brace";
  }
  if (model.dimension == 3 && joint.span() == 2 && spread.flat) {
    return "this is a plane truss in space, and nothing holds it across its plane; give the nodes two "
           "coordinates, or fix that direction at every node";
  }
  if (joint.directions.size() == 1) {
    return fmt::format("node {} hangs on a single bar, and can swing; brace it or support it", first.id);
  }
  if (joint.span() == 1) {
    return fmt::format(
        "node {} lies within a straight bar, and nothing holds it sideways; remove the node, brace it, or "
        "use beams",
        first.id);
  }
  if (model.dimension == 3 && joint.span() == 2) {
    return fmt::format(
        "all the bars at node {} lie in one plane, and nothing holds it across that plane; brace it, or use "
        "beams",
        first.id);
  }
  return spread.moving * 2 > spread.nodes && spread.moving > 20
             ? "the structure is a linkage: its bars do not form enough triangles, or its supports are too "
               "few; brace it, or use beams for rigid joints"
             : "these nodes form a linkage, such as a panel without a diagonal; add a brace, or use beams "
               "for rigid joints";
}

std::string mechanism_message(std::span<const MovingNode> nodes, std::size_t count, double typical_length,
                              std::string_view cause) {
  constexpr std::size_t most_described = 6;
  std::string message =
      fmt::format("the structure is unstable: {} node{} can move without straining any member.", count,
                  count == 1 ? "" : "s");
  for (const MovingNode& node : nodes.first(std::min(nodes.size(), most_described))) {
    message +=
        only_turns(node, typical_length)
            ? fmt::format("\n  node {} turns about {}", node.id, direction_text(angular_part(node.motion)))
            : fmt::format("\n  node {} moves along {}", node.id, direction_text(linear_part(node.motion)));
  }
  if (count > most_described) {
    message += fmt::format("\n  and {} more", count - most_described);
  }
  return fmt::format("{}\nLikely cause: {}.", message, cause);
}

std::string likely_cause(const LoosePart& part, std::size_t moving, bool only_turning) {
  if (!part.supported && part.nodes > 1) {
    return part.whole ? "the model has no supports"
                      : fmt::format(
                            "a floating part of {} nodes is joined neither to the rest nor to a support; "
                            "look for nodes that should be one",
                            part.nodes);
  }
  if (only_turning || moving <= 1) {
    return {};
  }
  return fmt::format("supports are missing: {} can still move as a rigid body",
                     part.whole ? "the whole model" : fmt::format("a separate part of {} nodes", part.nodes));
}

Mechanism mechanism_shape(const Structure& structure, const Vector& motion, double largest) {
  Mechanism mechanism;
  const double scale = 0.25 * structure.typical_length / largest;  // visible without warping it further
  for (const Index node : structure.place) {
    const Vec6 own = node_values(motion.data(), structure.stride(), node);
    mechanism.displacement.push_back(scale * linear_part(own));
    mechanism.rotation.push_back(scale * angular_part(own));
  }
  return mechanism;
}

UnstableError unstable_error(const Model& model, const Structure& structure, const Vector& motion,
                             std::string cause) {
  const double largest = motion_norm(structure, motion);
  const std::vector<MovingNode> nodes = moving_nodes(model, structure, motion, largest, model.nodes.size());
  Mechanism mechanism = mechanism_shape(structure, motion, largest);
  for (std::size_t k = 0; k < std::min(nodes.size(), most_moving_nodes); ++k) {
    mechanism.nodes.push_back(nodes[k].id);
  }
  if (cause.empty()) {
    const MovingNode& first = nodes.at(0);
    const bool flat = lies_across(structure, model.nodes.coordinates[first.row], first.motion);
    cause =
        likely_cause(model, structure, first, {nodes.size(), structure.nodes(), flat, has_releases(model)});
  }
  return {mechanism_message(nodes, nodes.size(), structure.typical_length, cause), std::move(mechanism)};
}

UnstableError unstable_error(const Model& model, const Structure& structure, const LoosePart& part) {
  const std::vector<MovingNode> nodes =
      moving_nodes(model, structure, part.motion, motion_norm(structure, part.motion), model.nodes.size());
  return unstable_error(model, structure, part.motion,
                        likely_cause(part, nodes.size(), all_only_turn(nodes, structure.typical_length)));
}

UnstableError unstable_error(const Model& model, std::size_t load_case, const LooseTurn& turn) {
  const Id id = model.nodes.id[turn.node];
  Mechanism mechanism{{id}, std::vector<Vec3>(model.nodes.size()), std::vector<Vec3>(model.nodes.size())};
  mechanism.rotation[turn.node] = turn.axis;
  return {
      fmt::format(
          "the structure is unstable: case \"{}\" puts a moment on node {}, which turns freely about {}.\n"
          "Likely cause: only bars or released beam ends meet there; fix that rotation, or move the moment "
          "onto a beam.",
          model.cases[load_case].name, id, direction_text(turn.axis)),
      std::move(mechanism)};
}

}  // namespace trussengine
