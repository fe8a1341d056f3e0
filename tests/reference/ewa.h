#pragma once

// The plain twin of src/texture/filter/ewa.cpp: the elliptical weighted average, with the cubic
// kernel.

#include "reference/mipmap.h"

namespace weft::test {

glm::dvec4 sample_ewa(const Mipmap& mipmap, const Footprint& footprint);

}  // namespace weft::test
