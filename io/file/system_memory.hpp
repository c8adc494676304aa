// How much memory this process may use, and has used.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace trussengine::io {

struct AvailableMemory {
  std::uint64_t bytes = UINT64_MAX;  // for the whole process, what it holds already included
  std::string_view source;           // "free memory", "the cgroup limit", ...; empty if nothing is known
};

/// The least of the free memory, the room under every enclosing cgroup's limit (version 1 or 2), and
/// the room under the limits on address space and data. Page cache counts as free; swap does not.
/// `root` is the folder that holds proc/ and sys/.
AvailableMemory available_memory(const std::filesystem::path& root = "/");

/// The largest resident size so far, in bytes.
std::uint64_t peak_memory();

}  // namespace trussengine::io
