#pragma once

#include <glm/vec4.hpp>

#include "pipeline/geometry.h"
#include "pipeline/shader.h"
#include "pipeline/view.h"
#include "raster/grid.h"

namespace weft::detail {

/// What every tile of a frame shares, and only reads.
struct FrameContext {
  const Grid& grid;
  const View& view;
  const Geometry& geometry;
  const ShaderSet& shaders;
  Isa isa;
  /// Premultiplied.
  glm::vec4 background;
  ImageSpan target;
};

}  // namespace weft::detail
