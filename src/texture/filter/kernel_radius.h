#pragma once

#include "weft/texture.h"

namespace weft::detail {

/// How far a kernel reaches, in pixels.
constexpr float radius_of(Kernel kernel) {
  return kernel == Kernel::lanczos ? 3.0F : kernel == Kernel::cubic ? 2.0F : 1.5F;
}

}  // namespace weft::detail
