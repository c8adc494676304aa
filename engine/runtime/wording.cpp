#include "engine/runtime/wording.hpp"

#include <fmt/core.h>

#include <array>

namespace trussengine {

std::string format_bytes(std::uint64_t bytes) {
  constexpr std::array<std::string_view, 7> units{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  auto amount = static_cast<double>(bytes);
  std::size_t unit = 0;
  for (; amount >= 999.95; ++unit) {
    amount /= 1000;
  }
  return fmt::format("{:.{}f} {}", amount, unit == 0 ? 0 : 1, units[unit]);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) {
    digits.insert(end - 3, ",");
  }
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace trussengine
