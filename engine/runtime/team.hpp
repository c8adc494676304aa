// The processes that share a structure. Each holds some nodes, every member at them, and copies of
// those members' other nodes. One process alone is the usual team.
#pragma once

#include <span>

namespace trussengine {

class Team {
 public:
  virtual ~Team() = default;

  // Every process must make each of these calls, and all get the same answer.
  [[nodiscard]] virtual double max(double value) const { return value; }
  virtual void add_up(std::span<double> /*values*/) const {}

  [[nodiscard]] bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  [[nodiscard]] double sum(double value) const {
    add_up({&value, 1});
    return value;
  }
};

}  // namespace trussengine
