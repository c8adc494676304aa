// The memory that a solver may take, given what the rest of the run holds.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace trussengine {

struct MemoryBudget {
  std::uint64_t limit = 0;   // for the whole run; 0 is none
  std::uint64_t least = 0;   // the run's peak whatever the solver takes
  std::uint64_t beside = 0;  // what the run holds while the solver works
  std::size_t systems = 2;   // how many it is given at once

  /// The peak of the whole run, with a solver that takes `bytes`.
  [[nodiscard]] std::uint64_t peak(std::uint64_t bytes) const { return std::max(least, beside + bytes); }
  [[nodiscard]] bool fits(std::uint64_t bytes) const { return limit == 0 || peak(bytes) <= limit; }
  /// Throws Error(resources), with the peak and the limit, unless such a solver fits.
  void require(std::uint64_t bytes, std::string_view what, std::string_view advice) const;
};

}  // namespace trussengine
