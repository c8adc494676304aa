// What the peers share: the equations of a model's first case, and the form of their answers.
#pragma once

#include <fmt/core.h>

#include <chrono>
#include <fstream>
#include <span>
#include <trussengine/io.hpp>

#include "engine/analysis/working.hpp"
#include "engine/model/geometry.hpp"
#include "io/file/system_memory.hpp"

namespace trussengine::bench {

template <class T>
void write_raw(const std::filesystem::path& path, std::span<const T> values) {
  std::ofstream file(path, std::ios::binary);
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.write(reinterpret_cast<const char*>(values.data()), static_cast<std::streamsize>(values.size_bytes()));
}

struct Problem {
  std::vector<Vec3> points;
  AssembledEquations equations;

  explicit Problem(const std::filesystem::path& path) {
    const Model model = read_model(path);
    points = model.nodes.coordinates;
    equations = assemble_equations(model, DofScope::free);
  }

  /// As nodes × 3 doubles, without the settlements.
  void write_displacements(const std::filesystem::path& path, std::span<const double> unknowns) const {
    std::vector<Vec3> displacements(points.size());
    for (std::size_t k = 0; k < unknowns.size(); ++k) {
      if (const Dof& dof = equations.dofs[k]; dof.component < 3) {
        displacements[dof.node] += unknowns[k] * dof.direction;
      }
    }
    write_raw<Vec3>(path, displacements);
  }
};

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Runs a program's body, and turns what it throws into a message and an exit code.
template <class Body>
int guarded(const Body& body) {
  try {
    return body();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}

}  // namespace trussengine::bench
