// What both solvers owe on any model, and ways to make a model hard for them.
#pragma once

#include "tests/unit/engine/checks.hpp"
#include "tests/unit/engine/models.hpp"

namespace trussengine::test {

/// Cholesky, whose answers small models check against a dense solve, is the reference here.
void check_contract(std::string_view name, const Model& model, int most_iterations = 10000);

/// The generator's nodes and beams, as a `sketch`.
Model lattice_cells(std::string_view kind, std::vector<std::int64_t> cells);

/// That share of the members, at random, is stiffer by the contrast.
Model with_contrast(Model model, double contrast, double share);

/// Two nodes and a bar between them, tied to the block so that they can swing together.
Model with_linkage(Model model, Index at);
/// For a model whose last two nodes are a linkage.
void expect_linkage_named(const Model& model, Solver solver);
/// Ties the last node with a bar of that share of the others' modulus.
Model held_by_faint_bar(Model model, double faintness);

}  // namespace trussengine::test
