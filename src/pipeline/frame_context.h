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
  Pass pass;
  /// For Pass::color. The background is premultiplied.
  glm::vec4 background;
  ImageSpan target;
  /// If it is not empty, only the pixels where its byte is not 0 are wanted.
  ImageView mask;
  /// For Pass::surfaces: the images that are not empty are filled.
  Frame* outputs;
  /// For Pass::depth.
  DepthMap* depth_map;
};

}  // namespace weft::detail
