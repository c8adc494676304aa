#include "io/file/system_memory.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <array>
#include <charconv>
#include <fstream>
#include <optional>

#include "engine/runtime/parallel.hpp"

namespace trussengine::io {
namespace {

/// The number on the first line that starts with `key`, in bytes. Nothing for "max".
std::optional<std::uint64_t> system_figure(const std::filesystem::path& file, std::string_view key = "") {
  std::ifstream in(file);
  for (std::string line; std::getline(in, line);) {
    const std::size_t start = line.find_first_not_of(" \t", key.size());
    std::uint64_t value = 0;
    if (line.starts_with(key) && start != std::string::npos &&
        std::from_chars(line.data() + start, line.data() + line.size(), value).ec == std::errc()) {
      return line.ends_with("kB") ? value * 1024 : value;
    }
  }
  return {};
}

std::uint64_t less_by(std::uint64_t a, std::uint64_t b) { return a > b ? a - b : 0; }

struct CgroupFiles {
  std::string_view mount, limit, usage, active_cache, inactive_cache;
};
constexpr CgroupFiles cgroup_v1{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes",
                                "total_active_file ", "total_inactive_file "};
constexpr CgroupFiles cgroup_v2{"sys/fs/cgroup", "memory.max", "memory.current", "active_file ",
                                "inactive_file "};

/// Each limit from the process's group up to the top, less what other processes hold under it.
/// In a container the lower folders may be missing, and the top is the container's own group.
std::uint64_t cgroup_room(const std::filesystem::path& root, std::uint64_t held) {
  std::uint64_t room = UINT64_MAX;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // number:controllers:/path
    const std::size_t colon = line.find(":/");
    const bool unified = line.starts_with("0::");
    if (colon == std::string::npos || (!unified && line.find("memory") > colon)) {
      continue;
    }
    const CgroupFiles& files = unified ? cgroup_v2 : cgroup_v1;
    for (std::filesystem::path group = line.substr(colon + 1);; group = group.parent_path()) {
      const std::filesystem::path folder = root / files.mount / group.relative_path();
      if (const auto limit = system_figure(folder / files.limit)) {
        const std::uint64_t cache = system_figure(folder / "memory.stat", files.active_cache).value_or(0) +
                                    system_figure(folder / "memory.stat", files.inactive_cache).value_or(0);
        const std::uint64_t others = less_by(system_figure(folder / files.usage).value_or(0), cache + held);
        room = std::min(room, less_by(*limit, others));
      }
      if (!group.has_relative_path()) {
        break;
      }
    }
  }
  return room;
}

}  // namespace

AvailableMemory available_memory(const std::filesystem::path& root) {
  const auto own = [&](std::string_view key) {
    return system_figure(root / "proc/self/status", key).value_or(0);
  };
  const std::uint64_t held = own("RssAnon:");
  AvailableMemory least;
  const auto bound = [&](std::uint64_t bytes, std::string_view source) {
    if (bytes < least.bytes) {
      least = {std::max<std::uint64_t>(bytes, 1), source};  // a limit of 0 would be none
    }
  };
  if (const auto free = system_figure(root / "proc/meminfo", "MemAvailable:")) {
    bound(*free + held, "free memory");
  }
  bound(cgroup_room(root, held), "the cgroup limit");
  // These two count pages that are mapped but not resident, such as libraries and thread stacks.
  // Each thread will also map a heap; and in trussengine-mpi a BLAS buffer, without which OpenBLAS hangs.
  const std::uint64_t for_threads = (std::uint64_t{200} << 20) * thread_count();
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bound(less_by(limit.rlim_cur, less_by(own("VmSize:"), held) + for_threads),
          "the limit on address space (ulimit -v)");
  }
  if (getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bound(less_by(limit.rlim_cur, less_by(own("VmData:"), held) + for_threads),
          "the limit on data (ulimit -d)");
  }
  return least;
}

std::uint64_t peak_memory() {
  // getrusage's figure survives exec, so it may be that of a large parent.
  if (const auto peak = system_figure("/proc/self/status", "VmHWM:")) {
    return *peak;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

}  // namespace trussengine::io
