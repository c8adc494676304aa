#include "tests/unit/engine/models.hpp"

#include <algorithm>

#include "tests/unit/engine/dense_reference.hpp"

namespace trussengine::test {
namespace {

unsigned random_release(Random& random) {
  constexpr std::array<unsigned, 6> one_end{0, 0, 0, 0, 1, 1U << 6};
  unsigned release = plane_releases(0)[random.below(10)];
  release |= plane_releases(1)[random.below(10)];
  release |= one_end[random.below(6)];
  return release | one_end[random.below(6)] << 3;
}

void add_random_member(Model& model, Index first, Index second, MemberKind kind, Random& random) {
  const bool space = model.dimension == 3;
  const unsigned release = kind == beam && random.chance(0.4) ? random_release(random) : 0;
  const Index member = add_member(model, first, second, kind, release);
  model.members.material[member] = random.below(model.materials.size());
  model.members.section[member] = random.below(model.sections.size());
  if (random.chance(0.3)) {
    model.members.orientation[member] = random.vector(model.dimension);
  }
  if (random.chance(0.3)) {
    model.members.roll[member] = space ? random.real(-180, 180) : 180;
  }
}

void add_random_support(Model& model, Index node, bool pinned, Random& random) {
  Support support{node, static_cast<std::uint8_t>(random.below(64) | (pinned ? translation_dofs : 0))};
  for (double& spring : support.spring) {
    spring = random.chance(0.3) ? random.real(1, 50) : 0;
  }
  if (random.chance(0.5)) {
    support.axes = random.axes(model.dimension);
  }
  model.supports.push_back(support);
}

}  // namespace

Axes Random::axes(int dimension) {
  const Vec3 x = vector(dimension);
  return axes_from(x, dimension == 3 ? vector() : Vec3{-x[1], x[0], 0});
}

Model sketch(int dimension, const std::vector<Vec3>& points, MemberKind kind, const Pairs& members) {
  Model model;
  model.dimension = dimension;
  model.materials = {{"m", given::E, given::G, 1e-3, 0.1}};
  model.sections = {{given::A, given::Iy, given::Iz, given::J}};
  model.cases.emplace_back().name = "a";
  for (const Vec3& point : points) {
    add_node(model, point);
  }
  for (const auto& [first, second] : members) {
    add_member(model, first, second, kind);
  }
  return model;
}

Index add_node(Model& model, const Vec3& point) {
  model.nodes.coordinates.push_back(point);
  model.nodes.id.push_back(std::ssize(model.nodes.coordinates));
  return static_cast<Index>(model.nodes.size() - 1);
}

Index add_member(Model& model, Index first, Index second, MemberKind kind, unsigned release) {
  Members& members = model.members;
  members.nodes.push_back({first, second});
  members.id.push_back(std::ssize(members.nodes));
  members.kind.push_back(kind);
  members.material.push_back(0);
  members.section.push_back(0);
  members.orientation.emplace_back();
  members.roll.push_back(0);
  members.release.push_back(static_cast<std::uint16_t>(release));
  return static_cast<Index>(members.size() - 1);
}

void fix(Model& model, std::initializer_list<Index> nodes, unsigned dofs) {
  for (const Index node : nodes) {
    model.supports.push_back({node, static_cast<std::uint8_t>(dofs)});
  }
}

Model cantilever(int dimension, const Vec3& tip, int count) {
  Model model = sketch(dimension, {Vec3{}}, beam, {});
  for (int k = 1; k <= count; ++k) {
    add_member(model, k - 1, add_node(model, {tip[0] * k / count, tip[1] * k / count, tip[2] * k / count}),
               beam);
  }
  fix(model, {0}, all_dofs);
  return model;
}

std::array<unsigned, 10> plane_releases(int plane) {
  const unsigned shear = plane == 0 ? 1U << 1 : 1U << 2;
  const unsigned moment = plane == 0 ? 1U << 5 : 1U << 4;
  return {0,
          shear,
          moment,
          shear << 6,
          moment << 6,
          shear | moment,
          shear | moment << 6,
          moment | shear << 6,
          moment | moment << 6,
          (shear | moment) << 6};
}

void add_random_loads(Model& model, std::size_t load_case, Random& random) {
  LoadCase& loads = model.cases[load_case];
  const int dimension = model.dimension;
  const auto member = [&] { return random.below(model.members.size()); };
  loads.gravity = random.vector(dimension);
  for (const LoadAxes axes : {LoadAxes::global, LoadAxes::local}) {
    loads.forces.push_back({random.below(model.nodes.size()), join(random.vector(dimension), {})});
    loads.temperature.push_back({member(), random.real(-5, 5)});
    loads.misfit.push_back({member(), random.real(-0.01, 0.01)});
    loads.point.push_back({member(), axes, random.real(0, 1), random.vector(dimension)});
    for (const auto& span : {std::array{0.0, 1.0}, {random.real(0, 0.5), random.real(0.5, 1)}}) {
      loads.distributed.push_back({member(), axes, span, random.vector(dimension), random.vector(dimension)});
    }
  }
  for (const Support& support : model.supports) {
    Vec6 motion{};
    for (int k = 0; k < 3; ++k) {
      motion[k] = k < dimension && has_bit(support.fixed, k) ? random.real(-0.01, 0.01) : 0;
    }
    loads.settlements.push_back({support.node, motion});
  }
}

Model random_model(int seed) {
  Random random(seed);
  const int dimension = 2 + seed % 2;
  const double beam_share = std::array{0.0, 1.0, 0.5}[seed / 2 % 3];
  Model model = sketch(dimension, {}, bar, {});
  model.materials.push_back({"other", 70, 0, 2e-3, 0.05, 4});
  model.sections.push_back(shaped_section(Shape::i, {0.8, 1.2, 0.1, 0.15}, dimension));
  model.sections.push_back(shaped_section(Shape::tube, {0.5, 0.2}, dimension));
  for (Index node = 0, count = 5 + random.below(3); node < count; ++node) {
    add_node(model, 4 * random.vector(dimension));
    for (Index other = std::max(0, node - dimension - random.below(2)); other < node; ++other) {
      add_random_member(model, other, node, random.chance(beam_share) ? beam : bar, random);
    }
    if (node < dimension || random.chance(0.3)) {
      add_random_support(model, node, node < dimension, random);
    }
  }
  model.cases.emplace_back().name = "b";
  add_random_loads(model, 0, random);
  add_random_loads(model, 1, random);
  const Index last = static_cast<Index>(model.nodes.size() - 1);
  if (beam_share > 0 || seed % 5 == 0) {
    model.cases[1].forces.push_back({beam_share > 0 ? last : 0, join({}, random.moment(dimension))});
  }
  if (const Support& support = model.supports[0]; beam_share == 1 && has_bit(support.fixed, 5)) {
    model.cases[1].settlements.push_back({support.node, {0, 0, 0, 0, 0, 0.01}});
  }
  model.combinations = {{"both", {{0, 1.35}, {1, -0.6}}}};
  return model;
}

std::vector<Model> stable_models(std::size_t count) {
  std::vector<Model> models;
  for (int seed = 0; models.size() < count; ++seed) {
    Model model = random_model(seed);
    if (const DenseReference dense(model); dense.least_pivot() > 1e-4 && dense.carries_all_moments()) {
      model.title = "seed " + std::to_string(seed);
      models.push_back(std::move(model));
    }
  }
  return models;
}

Model braced_block(const std::array<int, 3>& nodes, MemberKind kind, double jitter) {
  const auto [nx, ny, nz] = nodes;
  Random random(1);
  Model model = sketch(nz == 1 ? 2 : 3, {}, kind, {});
  model.sections = {shaped_section(Shape::rod, {0.04})};
  model.materials[0] = {"m", 2e5, 0, 1e-3, 1};
  for (Index node = 0; node < nx * ny * nz; ++node) {
    const std::array at{node % nx, node / nx % ny, node / nx / ny};
    add_node(model, Vec3{1.0 * at[0], 1.0 * at[1], 1.0 * at[2]} + jitter * random.vector(model.dimension));
    for (int step = 1; step < 8; ++step) {
      const std::array back{step & 1, step >> 1 & 1, step >> 2};
      if (at[0] >= back[0] && at[1] >= back[1] && at[2] >= back[2]) {
        add_member(model, node - back[0] - nx * (back[1] + ny * back[2]), node, kind);
      }
    }
  }
  return model;
}

Structure structure_of(const Model& model) {
  const std::vector<Support> supports = merged_supports(model);
  return build_structure(model, number_dofs(model, supports), supports);
}

Model held_and_loaded(Model block) {
  Random random(2);
  for (Index node = 0; node < std::ssize(block.nodes.id); ++node) {
    if (block.nodes.coordinates[node][0] < 0.5) {
      fix(block, {node}, all_dofs);
    } else if (node % 7 == 0) {
      block.cases[0].forces.push_back({node, join(random.vector(block.dimension), {})});
    }
  }
  return block;
}

Model turned(Model model, const Axes& turn) {
  const auto apply = [&](Vec3& vector) { vector = to_global(turn, vector); };
  for (std::size_t member = 0; member < model.members.size(); ++member) {
    model.members.orientation[member] = to_global(turn, textbook_axes(model, member)[1]);
    model.members.roll[member] = 0;
    model.members.orientation[member][2] *= model.dimension - 2;  // the rounding of a roll by 180°
  }
  std::for_each(model.nodes.coordinates.begin(), model.nodes.coordinates.end(), apply);
  for (Support& support : model.supports) {
    std::for_each(support.axes.begin(), support.axes.end(), apply);
  }
  for (LoadCase& loads : model.cases) {
    apply(loads.gravity);
    for (auto& [node, value] : loads.forces) {
      value = join(to_global(turn, linear_part(value)), to_global(turn, angular_part(value)));
    }
    for (DistributedLoad& load : loads.distributed) {
      if (load.axes == LoadAxes::global) {
        apply(load.load);
        apply(load.end_load);
      }
    }
    for (PointLoad& load : loads.point) {
      if (load.axes == LoadAxes::global) {
        apply(load.force);
      }
    }
  }
  return model;
}

Model in_other_units(Model model, double length, double force) {
  const double area = length * length;
  const auto scale = [](Vec6& value, double linear, double angular) {
    value = join(linear * linear_part(value), angular * angular_part(value));
  };
  for (Vec3& point : model.nodes.coordinates) {
    point = length * point;
  }
  for (Material& m : model.materials) {
    const double stress = force / area;
    m = {m.name, m.E * stress, m.G * stress, m.alpha, m.density * stress / area, m.yield * stress};
  }
  for (Section& s : model.sections) {
    s = {s.A * area,
         s.Iy * area * area,
         s.Iz * area * area,
         s.J * area * area,
         s.Ay * area,
         s.Az * area,
         s.shape,
         s.size};
    std::for_each(s.size.begin(), s.size.end(), [&](double& size) { size *= length; });
  }
  for (Support& support : model.supports) {
    scale(support.spring, force / length, force * length);
  }
  for (LoadCase& loads : model.cases) {
    loads.gravity = length * loads.gravity;
    for (NodalValue& load : loads.forces) {
      scale(load.value, force, force * length);
    }
    for (NodalValue& settlement : loads.settlements) {
      scale(settlement.value, length, 1);
    }
    for (MemberValue& misfit : loads.misfit) {
      misfit.value *= length;
    }
    for (DistributedLoad& load : loads.distributed) {
      load.load = force / length * load.load;
      load.end_load = force / length * load.end_load;
    }
    for (PointLoad& load : loads.point) {
      load.force = force * load.force;
    }
  }
  return model;
}

}  // namespace trussengine::test
