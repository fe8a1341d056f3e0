#pragma once

// A pixel's footprint in a texture: its shape, and the mipmap level that suits it.

#include "support/helpers.h"

namespace weft::test {

/// The Jacobian from pixels to the texels of an image of this size.
glm::dmat2 texel_jacobian(const Footprint& footprint, glm::dvec2 size);

/// What that Jacobian makes of the unit circle.
struct FootprintEllipse {
  /// Of unit length.
  glm::dvec2 major_axis;
  /// The squares of the semi-axes, in texels.
  double major2, minor2;
};

FootprintEllipse ellipse_of(const Footprint& footprint, glm::dvec2 size);

/// About log2 of a width in texels, from its square: the level at which that width is one texel.
double level_of_detail(double width2);

}  // namespace weft::test
