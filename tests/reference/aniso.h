#pragma once

// The plain twin of src/texture/filter/aniso.cpp: anisotropic filtering, by a row of trilinear
// probes along the major axis of the footprint's ellipse.

#include "reference/mipmap.h"

namespace weft::test {

glm::dvec4 sample_aniso(const Mipmap& mipmap, const Footprint& footprint);

}  // namespace weft::test
