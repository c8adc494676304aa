// Vector code chosen at run time, so that one binary suits every processor.
#pragma once

#include "engine/runtime/parallel.hpp"

namespace trussengine {

#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(TRUSSENGINE_SANITIZE)

template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_with_avx2(const Kernel& kernel) {
  // Products of rounding errors fall below the normal range, where each costs a hundred cycles.
  constexpr unsigned flush_to_zero = 0x8040;
  const unsigned mode = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(mode | flush_to_zero);
  kernel();
  __builtin_ia32_ldmxcsr(mode);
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

#else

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
