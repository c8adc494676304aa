#include "engine/runtime/buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>

namespace trussengine {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t most_stagger = 4096;
constexpr std::align_val_t cache_line{64};

// The address sanitizer guards the heap, not mapped pages.
#ifdef TRUSSENGINE_SANITIZE
constexpr std::size_t least_mapped = SIZE_MAX;
#else
constexpr std::size_t least_mapped = huge_page;
#endif

}  // namespace

void advise_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes >= huge_page) {
    const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    const std::size_t skip = (page - reinterpret_cast<std::uintptr_t>(start) % page) % page;
    madvise(static_cast<char*>(start) + skip, bytes - skip, MADV_HUGEPAGE);
  }
#endif
}

void claim_pages(void* start, std::size_t bytes) {
  advise_huge_pages(start, bytes);
#ifdef MADV_POPULATE_WRITE
  const std::size_t skip = (huge_page - reinterpret_cast<std::uintptr_t>(start) % huge_page) % huge_page;
  if (bytes > skip + huge_page) {
    parallel_blocks(bytes - skip, huge_page, [&](std::size_t begin, std::size_t end) {
      madvise(static_cast<char*>(start) + skip + begin, end - begin, MADV_POPULATE_WRITE);
    });
  }
#endif
}

void* allocate_buffer(std::size_t bytes) {
  if (bytes < least_mapped) {
    return ::operator new(bytes, cache_line);
  }
  // Arrays that a loop walks together would fight for the same cache sets if all began on a page.
  static std::atomic<std::size_t> turn = 0;
  const std::size_t stagger = 11 * turn++ % 64 * 64;
  void* start =
      mmap(nullptr, bytes + most_stagger, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) {
    throw std::bad_alloc();
  }
  advise_huge_pages(start, bytes + most_stagger);
  return static_cast<char*>(start) + stagger;
}

void free_buffer(void* start, std::size_t bytes) noexcept {
  if (bytes < least_mapped) {
    ::operator delete(start, cache_line);
  } else {
    munmap(static_cast<char*>(start) - reinterpret_cast<std::uintptr_t>(start) % most_stagger,
           bytes + most_stagger);
  }
}

}  // namespace trussengine
