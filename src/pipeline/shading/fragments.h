#pragma once

// Handing a batch to the caller's fragment shader.

#include "texture/filter/sampler.h"
#include "weft/shader.h"

namespace weft::detail {

/// Throws Error if the shader's count of varyings is out of range.
void check_varyings(const FragmentShader& shader);

struct ShaderScratch {
  struct Interpolated {
    Floats value, dx, dy;
  };

  /// `colors` are not premultiplied, before or after.
  void run(const FragmentShader& shader, int count, Colors& colors);

  Execution execution;
  /// As in ShadingRules.
  float fineness = 1;
  std::array<Interpolated, kMaxVaryings> varyings;
  Floats x, y, facing;
  /// For a lookup, and its result.
  Footprints3D coordinates;
  Colors sampled;
};

}  // namespace weft::detail
