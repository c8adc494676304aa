// Vector code chosen at run time, so that one binary suits every processor.
#pragma once

#include "engine/runtime/parallel.hpp"

namespace trussengine {

#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(TRUSSENGINE_SANITIZE)

/// Products of rounding errors fall below the normal range, where each costs a hundred cycles.
class FlushToZero {
 public:
  FlushToZero() { __builtin_ia32_ldmxcsr(mode_ | 0x8040); }
  ~FlushToZero() { __builtin_ia32_ldmxcsr(mode_); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  unsigned mode_ = __builtin_ia32_stmxcsr();
};

template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_with_avx2(const Kernel& kernel) {
  const FlushToZero flush;
  kernel();
}

/// Runs `kernel`, with all that it calls inline compiled for AVX2 and FMA where the processor has them.
template <class Kernel>
void vectorised(const Kernel& kernel) {
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    run_with_avx2(kernel);
  } else {
    kernel();
  }
}

/// The doubles in the processor's widest vector.
inline int widest_lanes() {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
    return 2;
  }
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") ? 8 : 4;
}

template <class Kernel>
[[gnu::target("avx512f,avx512vl,fma"), gnu::flatten]] void run_with_eight_lanes(const Kernel& kernel) {
  kernel.template run<8>();
}

template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_with_four_lanes(const Kernel& kernel) {
  kernel.template run<4>();
}

/// Calls kernel.run<widest_lanes()>(), compiled for such vectors. For kernels that arithmetic bounds.
template <class Kernel>
void with_widest_vectors(const Kernel& kernel) {
  const FlushToZero flush;
  const int lanes = widest_lanes();
  if (lanes == 8) {
    run_with_eight_lanes(kernel);
  } else if (lanes == 4) {
    run_with_four_lanes(kernel);
  } else {
    kernel.template run<2>();
  }
}

#else

inline int widest_lanes() { return 2; }

template <class Kernel>
void with_widest_vectors(const Kernel& kernel) {
  kernel.template run<2>();
}

template <class Kernel>
void vectorised(const Kernel& kernel) {
  kernel();
}

#endif

/// parallel_for with a vectorised body. Its blocks are small, since such bodies do much.
template <class Body>
void vectorised_for(std::size_t count, const Body& body) {
  parallel_blocks(count, std::clamp<std::size_t>(count / 64, 64, default_block),
                  [&](std::size_t begin, std::size_t end) {
                    vectorised([&] {
                      for (std::size_t i = begin; i < end; ++i) {
                        body(i);
                      }
                    });
                  });
}

}  // namespace trussengine
