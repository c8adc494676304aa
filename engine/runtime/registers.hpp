// The vectors of doubles for kernels that `with_widest_vectors` runs.
#pragma once

namespace trussengine {

template <int Lanes>
struct Register;
template <>
struct Register<2> {
  using Type = double __attribute__((vector_size(16), may_alias));
};
template <>
struct Register<4> {
  using Type = double __attribute__((vector_size(32), may_alias));
};
template <>
struct Register<8> {
  using Type = double __attribute__((vector_size(64), may_alias));
};

}  // namespace trussengine
