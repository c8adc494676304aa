#include "engine/solver/memory_budget.hpp"

#include <fmt/core.h>

#include <trussengine/error.hpp>

#include "engine/runtime/wording.hpp"

namespace trussengine {

void MemoryBudget::require(std::uint64_t bytes, std::string_view what, std::string_view advice) const {
  if (!fits(bytes)) {
    throw Error(Status::resources, fmt::format("{} needs about {} of memory, and the limit is {}; {}", what,
                                               format_bytes(peak(bytes)), format_bytes(limit), advice));
  }
}

}  // namespace trussengine
