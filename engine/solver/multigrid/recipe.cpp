#include "engine/solver/multigrid/recipe.hpp"

#include <bit>
#include <utility>

#include "engine/runtime/random.hpp"
#include "engine/solver/conjugate_gradients.hpp"
#include "engine/solver/multigrid/slide_search.hpp"

namespace trussengine::multigrid {
namespace {

/// The mean and the standard deviation of the logarithms of some positive numbers.
class LogSpread {
 public:
  void add(double value) {
    if (value > 0) {
      const double log = std::log(value);
      ++count_;
      sum_ += log;
      squares_ += log * log;
    }
  }
  [[nodiscard]] double mean() const { return count_ > 0 ? sum_ / count_ : 0; }
  [[nodiscard]] double deviation() const {
    return count_ > 1 ? std::sqrt(std::max(0.0, squares_ - sum_ * mean()) / (count_ - 1)) : 0;
  }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

/// What a sample of the nodes is like. Counts are shares of the sample.
struct Survey {
  double crossings = 0;
  double uneven_stretching = 0;  // nodes whose members differ widely in axial stiffness
  double uneven_bending = 0;
  double bar_ends = 0;     // a share of the members' ends
  double slenderness = 1;  // a typical member's axial stiffness over that against sway; 1 for a bar
  // For Maxwell's count of mechanisms, with the pieces of a divided strut taken as one:
  double joints = 0;
  double struts = 0;
  double translations = 0;
};

/// Calls visit(element) for the members at a node, but for those that a hub owns.
template <class Visit>
void for_elements_at(const Structure& structure, Index node, const Visit& visit) {
  constexpr std::size_t most = 200;
  const auto owned_by = [&](Index owner) {
    if (structure.graph[owner].size() > most) {
      return;
    }
    structure.for_elements(owner, owner + 1, [&](const auto& element, Index /*member*/) {
      if (element.nodes[0] == node || element.nodes[1] == node) {
        visit(element);
      }
    });
  };
  owned_by(node);
  const std::span<const Index> others = structure.graph[node];
  std::for_each_n(others.begin(), std::min<std::size_t>(others.size(), most), owned_by);
}

Survey survey(const Structure& structure) {
  constexpr std::uint64_t samples = 1024;
  constexpr double share = 1.0 / samples;
  Survey found;
  LogSpread slenderness;
  double ends = 0;
  for (std::uint64_t k = 0; k < samples && structure.nodes() > 0; ++k) {
    const auto node = static_cast<Index>(hashed(k) % structure.nodes());
    LogSpread axial;
    LogSpread sway;
    for_elements_at(structure, node, [&](const auto& element) {
      const double across = sway_stiffness(element);
      axial.add(axial_stiffness(element));
      sway.add(across);
      slenderness.add(across > 0 ? axial_stiffness(element) / across : 1);
      found.bar_ends += across > 0 ? 0 : 1;
      ++ends;
    });
    found.uneven_stretching += axial.deviation() > 1.5 ? share : 0;
    found.uneven_bending += sway.deviation() > 1.5 ? share : 0;
    found.crossings += is_crossing(structure, node) ? share : 0;
    if (const std::size_t degree = structure.graph[node].size(); degree > 2) {
      found.joints += share;
      found.struts += share * static_cast<double>(degree) / 2;
      found.translations += share * std::popcount(structure.dofs.nodes[node].free & translation_dofs);
    }
  }
  found.slenderness = std::exp(slenderness.mean());
  found.bar_ends /= std::max(ends, 1.0);
  return found;
}

double mean_degree(const Structure& structure) {
  return static_cast<double>(structure.graph.target.size()) / std::max<double>(structure.nodes(), 1);
}

/// Eight struts at a node slide in planes, and six in lines, which cost far less.
bool slides_in_planes(const Structure& structure) { return mean_degree(structure) > 6.5; }

/// For each node, in the patches' factors and ties.
double patch_blocks(const Structure& structure) {
  const double degree = mean_degree(structure);
  return degree * (2.8 + 0.35 * std::min(degree, 30.0));
}

/// Single precision halves the memory traffic. It needs a model large enough to gain from that, and
/// stiffnesses and lengths well within its range.
bool suits_single_precision(const Structure& structure, double widest_contrast) {
  const auto largest = [&](bool inverse) {
    return parallel_max(structure.nodes(), [&](std::size_t node) {
      double most = 0;
      structure.for_elements(node, node + 1, [&](const auto& element, Index /*member*/) {
        const double axial = axial_stiffness(element);
        most = std::max(most, inverse && axial > 0 ? 1 / axial : axial);
      });
      return most;
    });
  };
  return structure.unknowns() > 10000 && std::abs(std::log10(structure.typical_length)) < 9 &&
         largest(false) * largest(true) < widest_contrast;
}

/// As measured on solid blocks.
double iterations_in_a_solid(const Recipe& recipe, const Survey& found, bool bends) {
  if (recipe.mixed) {
    return recipe.patches ? 110 : bends ? 65 : 150;
  }
  if (recipe.patches) {
    return std::clamp(14 * std::cbrt(found.slenderness), 40.0, 150.0);
  }
  return bends ? 50 : 18;
}

}  // namespace

Recipe choose_recipe(const Structure& structure, double span, bool patches_fit) {
  constexpr double least_joints = 400;  // with fewer, the coarsest level does most of the work
  constexpr double many = 0.1;
  const Survey found = survey(structure);
  const bool large = found.joints * static_cast<double>(structure.nodes()) >= least_joints;
  const bool of_bars = found.bar_ends > 0.75;
  const bool floppy = found.struts < 0.9 * found.translations;  // if its joints were pins
  const bool crossing = found.crossings > many && structure.nodes() < INT32_MAX / slots_per_node;
  const bool bends = !of_bars && (floppy || crossing || mean_degree(structure) < 10);

  Recipe recipe;
  recipe.slides =
      large && !of_bars && crossing && found.slenderness > (slides_in_planes(structure) ? 250 : 50);
  recipe.patches =
      patches_fit && large && !of_bars &&
      (found.uneven_stretching > many || (bends && !recipe.slides && found.uneven_bending > 3 * many));
  // A rod of 15 radii is 75 times as stiff along as across. Below that the plain form is as quick.
  const bool slender = floppy && !recipe.slides && found.slenderness > (recipe.patches ? 750 : 75);
  recipe.mixed = large && (of_bars ? found.uneven_stretching > 2 * many : slender);
  // Patches are made in double precision, and so bear wider contrasts.
  recipe.single_precision = suits_single_precision(structure, recipe.patches ? 1e12 : 1e8);

  recipe.iterations = iterations_in_a_solid(recipe, found, bends) * std::max(1.0, std::sqrt(span / 20));
  return recipe;
}

std::optional<Recipe> sturdier(Recipe recipe, bool patches_fit) {
  if (recipe.mixed || (patches_fit && !recipe.patches)) {
    // What needed the mixed form will be slow without it, and far slower without patches too.
    recipe.iterations = std::max(100.0, recipe.iterations * (!recipe.mixed ? 1 : patches_fit ? 3 : 10));
    recipe.mixed = false;
    recipe.patches = patches_fit;
    return recipe;
  }
  return std::exchange(recipe.single_precision, false) ? std::optional(recipe) : std::nullopt;
}

RecipeCost recipe_cost(const Structure& structure, const Recipe& recipe) {
  const double stride = structure.stride();
  const double entries = stride * stride;
  double iteration =
      entries * (mean_degree(structure) + 10) * 35 + stride * 1500 + 750 * mean_degree(structure);
  double setup = 12 * iteration;
  if (recipe.patches) {
    iteration += patch_blocks(structure) * (entries * 40 + 200);
    setup = 16 * iteration;
  }
  const double more =
      (recipe.mixed ? 0.25 : 0) + (recipe.slides ? (slides_in_planes(structure) ? 0.5 : 0.2) : 0);
  const double scale =
      static_cast<double>(structure.nodes()) * (1 + more) * (recipe.single_precision ? 1 : 1.7);
  return {scale * setup, scale * iteration};
}

/// The iteration's vectors; or in the mixed form the softened structure that comes before them, if larger.
std::uint64_t bytes_beside_hierarchy(const Structure& structure, const Recipe& recipe) {
  const std::uint64_t vectors = conjugate_gradient_bytes(structure);
  return recipe.mixed ? std::max(vectors + Tensions::bytes(structure),
                                 structure.bytes() + structure.elements() * sizeof(double))
                      : vectors;
}

std::uint64_t recipe_bytes(const Structure& structure, const Recipe& recipe) {
  // The prolongator has about three blocks a node, and the coarse levels half the finest one's size.
  const double size = structure.stride();
  const double stored = recipe.single_precision ? sizeof(float) : sizeof(double);
  const double real = recipe.patches ? sizeof(double) : stored;
  const double matrix = mean_degree(structure) / 2 * (size * size * real + sizeof(Index));
  constexpr double while_building = 1.25;
  double per_node = while_building * (matrix * (size == 3 ? 2 : 1.5) + real * size * (size + 32) + 40);
  if (recipe.patches) {
    // Their aggregates are larger, and the vectors come only when the matrix has gone.
    per_node = 0.55 * per_node + patch_blocks(structure) * (size * size * stored + sizeof(Index));
  }
  per_node += recipe.slides ? (slides_in_planes(structure) ? 1000 : 300) : 0;
  return static_cast<std::uint64_t>(per_node * static_cast<double>(structure.nodes())) +
         bytes_beside_hierarchy(structure, recipe);
}

}  // namespace trussengine::multigrid
