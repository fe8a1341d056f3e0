#pragma once

// Handing a batch to the caller's fragment shader.

#include "core/batch.h"
#include "weft/shader.h"

namespace weft::detail {

/// Throws Error if the shader asks for a count of varyings that cannot be.
void check_varyings(const FragmentShader& shader);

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
