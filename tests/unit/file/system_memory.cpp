#include "io/file/system_memory.hpp"

#include <sys/resource.h>

#include <vector>

#include "engine/runtime/parallel.hpp"
#include "engine/runtime/wording.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace trussengine::test {

TEST_CASE("Available memory is the tightest limit, less what others hold under it") {
  const ScratchFolder root;
  const auto is = [&](std::uint64_t bytes, std::string_view source) {
    const io::AvailableMemory found = io::available_memory(root.path());
    CHECK(found.bytes == bytes);
    CHECK(found.source == source);
  };
  root.write("proc/meminfo", "MemTotal:  9000 kB\nMemFree:  10 kB\nMemAvailable:    8000 kB\n");
  root.write("proc/self/status", "Name:\tx\nVmSize:\t 1100 kB\nVmData:\t 300 kB\nRssAnon:\t  100 kB\n");
  is(8100 * 1024, "free memory");

  // The parent's limit binds. Of its 2,000,000 bytes in use, 700,000 are cache and 102,400 are ours.
  root.write("proc/self/cgroup", "0::/slice/job\n");
  root.write("sys/fs/cgroup/slice/job/memory.max", "max\n");
  root.write("sys/fs/cgroup/slice/memory.max", "5000000\n");
  root.write("sys/fs/cgroup/slice/memory.current", "2000000\n");
  root.write("sys/fs/cgroup/slice/memory.stat", "anon 5\ninactive_file 400000\nactive_file 300000\n");
  is(5'000'000 - (2'000'000 - 700'000 - 102'400), "the cgroup limit");

  // Version 1 in a container, whose own group is mounted at the top.
  root.write("proc/self/cgroup", "5:cpu,cpuacct:/memory\n4:memory:/docker/abc\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000000\n");
  root.write("sys/fs/cgroup/memory/memory.usage_in_bytes", "50000\n");
  is(3'000'000, "the cgroup limit");
}

TEST_CASE("Pages that are mapped but not resident count against the limit on address space") {
  const ScratchFolder root;
  root.write("proc/self/status", "VmSize:\t 1100 kB\nRssAnon:\t  100 kB\n");
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  const rlimit lowered{std::min<rlim_t>(before.rlim_cur, rlim_t{1} << 60), before.rlim_max};
  setrlimit(RLIMIT_AS, &lowered);
  const io::AvailableMemory found = io::available_memory(root.path());
  setrlimit(RLIMIT_AS, &before);
  CHECK(found.bytes == lowered.rlim_cur - 1000 * 1024 - (rlim_t{200} << 20) * thread_count());
  CHECK(mentions(found.source, "ulimit -v"));
}

TEST_CASE("The peak covers memory that was touched and freed") {
  CHECK(std::vector<char>(40'000'000, 1).back() == 1);
  CHECK(io::peak_memory() >= 40'000'000);
  CHECK(io::peak_memory() < 4'000'000'000);
}

TEST_CASE("Sizes are given in powers of 1000") {
  CHECK(format_bytes(999) == "999 bytes");
  CHECK(format_bytes(999'999) == "1.0 MB");
  CHECK(format_bytes(UINT64_MAX) == "18.4 EB");
}

}  // namespace trussengine::test
