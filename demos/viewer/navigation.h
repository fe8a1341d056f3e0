#pragma once

// Moving a camera that has no calibration. Steps on the screen are in heights of the picture.

#include <glm/glm.hpp>

#include "weft/scene.h"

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
/// Along its own axes. A step of 1 is a tenth of the way across the scene, or more from outside it.
void fly(Camera& camera, const glm::dvec3& step, const Bounds& scene);

/// With a plain field of view in place of a lens or a matrix, and a target to turn about.
Camera steerable(Camera camera, const Bounds& scene);

}  // namespace weft::viewer
