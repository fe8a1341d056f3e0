#pragma once

// What is compared: one picture, and several ways to draw it.

#include <functional>
#include <glm/vec2.hpp>
#include <string>
#include <vector>

#include "weft/renderer.h"
#include "weft/warp.h"

namespace weft::compare {

/// Draws the picture as seen from this fraction of a pixel further right and down.
using Painter = std::function<Image(glm::dvec2 shift)>;

struct Method {
  std::string name;
  /// Makes a painter, which may keep working memory.
  std::function<Painter(const Execution&)> start;
};

struct Subject {
  std::vector<Method> methods{};
  /// The exact colour at one point of each pixel, as linear RGBA floats. It reads colour textures
  /// by its own plain code, with a tent between texels, and so uses none of the filters under test.
  Painter probe{};
  Encoding encoding = Encoding::srgb;
};

/// The scene must outlive it.
Subject scene_subject(const Scene& scene, const Camera& camera, const RenderOptions& options,
                      std::span<const Interpolator> interpolators, std::span<const Filter> filters,
                      const Execution& execution);

/// Each filter under each method that takes one. The image must outlive it.
Subject warp_subject(const Image& source, const FittedMapping& mapping, const WarpOptions& options,
                     std::span<const WarpMethod> methods, std::span<const Filter> filters);

}  // namespace weft::compare
