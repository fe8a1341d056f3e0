#pragma once

// The plain twin of src/texture/filter/trilinear.cpp: mipmapping, as OpenGL does it.

#include "reference/mipmap.h"

namespace weft::test {

/// Blends the bilinear samples of the two levels around `lod`, which is 0 or more.
glm::dvec4 sample_lod(const Mipmap& mipmap, glm::dvec2 uv, double lod);

/// The same, at the level of detail where the footprint's longer side is one texel.
glm::dvec4 sample_trilinear(const Mipmap& mipmap, const Footprint& footprint);

}  // namespace weft::test
