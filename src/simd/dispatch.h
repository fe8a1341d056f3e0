#pragma once

// Choosing among the compiled copies of a kernel. Highway's own dispatch keeps one choice for the
// whole process; here it is an argument, so that each renderer can have its own.

#include <cassert>

#include "weft/execution.h"

namespace weft::detail {

/// Replaces Isa::best by the fastest one supported. Throws Error for one that is not supported.
Isa resolve(Isa isa);

template <class Function>
struct PerIsa {
  Function* portable;
  Function* sse4;
  Function* avx2;
  Function* avx512;
  Function* neon;

  /// `isa` must have been resolved.
  Function* operator[](Isa isa) const {
    assert(isa != Isa::best);
    switch (isa) {
      case Isa::sse4: return sse4;
      case Isa::avx2: return avx2;
      case Isa::avx512: return avx512;
      case Isa::neon: return neon;
      default: return portable;
    }
  }
};

}  // namespace weft::detail

/// The copies of a function in weft::detail::HWY_NAMESPACE, as the initialiser of a PerIsa.
#define WEFT_PER_ISA(name)                                                   \
  {                                                                          \
    HWY_CHOOSE_FALLBACK(name), HWY_CHOOSE_SSE4(name), HWY_CHOOSE_AVX2(name), \
        HWY_CHOOSE_AVX3(name), HWY_CHOOSE_NEON(name)                         \
  }
