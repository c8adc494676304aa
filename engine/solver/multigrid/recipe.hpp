// What multigrid is to be made of for a structure, and what that should cost.
#pragma once

#include <optional>

#include "engine/assembly/structure.hpp"

namespace trussengine::multigrid {

struct Recipe {
  bool single_precision = false;  // of what the hierarchy stores
  bool patches = false;           // smooth by patches, not by nodes
  bool slides = false;
  bool mixed = false;     // iterate on the mixed form
  double iterations = 0;  // expected, for a pair of systems
};

/// From a sample of the nodes. `span` is the structure's over its thickness.
Recipe choose_recipe(const Structure& structure, double span, bool patches_fit = true);

/// What to try if a recipe stalls.
std::optional<Recipe> sturdier(Recipe recipe, bool patches_fit);

/// In flops of the Cholesky factorisation, which take the same time.
struct RecipeCost {
  double setup;
  double iteration;  // for a pair of systems
};
RecipeCost recipe_cost(const Structure& structure, const Recipe& recipe);

/// What the iteration holds beside the hierarchy, and an estimate of the peak of both.
std::uint64_t bytes_beside_hierarchy(const Structure& structure, const Recipe& recipe);
std::uint64_t recipe_bytes(const Structure& structure, const Recipe& recipe);

}  // namespace trussengine::multigrid
