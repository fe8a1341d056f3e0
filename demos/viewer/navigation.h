#pragma once

// Moving a camera that has no calibration. Steps on the screen are in heights of the picture.

#include <glm/glm.hpp>

#include "weft/camera.h"

namespace weft::viewer {

/// Its right, up and backward.
glm::dmat3 axes_of(const Camera& camera);
/// How much of the world the picture's height spans at the target.
double span_of(const Camera& camera);

void orbit(Camera& camera, glm::dvec2 step);
/// Turns about the eye.
void look_around(Camera& camera, glm::dvec2 step);
void pan(Camera& camera, glm::dvec2 step);
void zoom(Camera& camera, double factor);
/// Along its own axes, in distances to the target.
void fly(Camera& camera, const glm::dvec3& step);

}  // namespace weft::viewer
