#pragma once

// The plain twin of src/raster/pp.cpp: parallel-preserving scanlines (Chen, Dachille and Kaufman,
// "Forward Image Mapping", 1999).
//
// Along a line of constant depth, w is constant, so one division serves the whole line. Such lines
// are laid a pixel apart, and pixels take their samples from them. The kernel keeps each line's
// quotient; the twin shows only where the samples fall, and divides anew for each.

#include "reference/perspective.h"

namespace weft::test {

/// The sample where the nearest line crosses the pixel's column, or its row if the lines are steep.
Barycentrics pp_nearest(const HomogeneousTriangle& corners, glm::dvec2 pixel);

/// The linear blend of the samples on either side of the pixel (their section 4.1).
Barycentrics pp_corrected(const HomogeneousTriangle& corners, glm::dvec2 pixel);

}  // namespace weft::test
