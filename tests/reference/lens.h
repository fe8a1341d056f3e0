#pragma once

// The plain twin of the lens models, from the formulas of OpenCV's manual.

#include "support/helpers.h"

namespace weft::test {

/// The pixel that shows a point, which is in the camera's coordinates: x right, y down, z ahead.
glm::dvec2 as_opencv(const Lens& lens, const glm::dvec3& point);

}  // namespace weft::test
