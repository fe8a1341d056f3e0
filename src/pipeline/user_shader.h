#pragma once

// Handing a batch to the caller's fragment shader.

#include "core/batch.h"
#include "weft/shader.h"

namespace weft::detail {

struct ShaderScratch {
  struct Interpolated {
    Floats value, dx, dy;
  };

  /// `colors` are not premultiplied, before or after.
  void run(const FragmentShader& shader, int count, Colors& colors);

  Execution execution;
  std::array<Interpolated, kMaxVaryings> varyings;
  Colors sampled;
};

}  // namespace weft::detail
