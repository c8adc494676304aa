// Large arrays. Touching fresh memory in 4 kB pages costs more than most loops here spend on it,
// so large arrays ask for huge pages and are not cleared before their first use.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

#include "engine/runtime/parallel.hpp"

namespace trussengine {

/// A hint only; does nothing for small ranges, or where the system has no huge pages.
void advise_huge_pages(void* start, std::size_t bytes);

/// The same hint; then all threads share the cost of the fresh pages, where the system allows.
void claim_pages(void* start, std::size_t bytes);

/// Aligned to a cache line. Large blocks go straight back to the system when freed.
void* allocate_buffer(std::size_t bytes);
void free_buffer(void* start, std::size_t bytes) noexcept;

template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_buffer(count * sizeof(T))); }
  void deallocate(T* start, std::size_t count) noexcept { free_buffer(start, count * sizeof(T)); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const BufferAllocator&) const = default;
};

/// A vector whose `resize(n)` and `Buffer(n)` leave numbers uninitialised.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

/// A buffer that all threads fill, which also shares out the cost of its fresh pages.
/// It takes over the memory of `spare`.
template <class T>
Buffer<T> filled(std::size_t count, const T& value, Buffer<T> spare = {}) {
  Buffer<T> values = std::move(spare);
  values.resize(count);
  parallel_blocks(count, (std::size_t{2} << 20) / sizeof(T), [&](std::size_t begin, std::size_t end) {
    std::fill(values.data() + begin, values.data() + end, value);
  });
  return values;
}

/// `values.resize(count)` for a standard vector that may be large.
template <class T>
void resize_large(std::vector<T>& values, std::size_t count) {
  if (count > values.capacity()) {
    values.reserve(count);
    claim_pages(values.data(), count * sizeof(T));
  }
  values.resize(count);
}

}  // namespace trussengine
