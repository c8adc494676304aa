// Sizes and counts, as messages give them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace trussengine {

/// "512 bytes", "1.5 MB", "22.0 GB": in powers of 1000.
std::string format_bytes(std::uint64_t bytes);

/// "1,024 nodes", "1 node"
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace trussengine
