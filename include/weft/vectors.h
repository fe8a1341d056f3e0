#pragma once

// Weft's structs hold glm's vectors, so a program must lay them out as the library was built to.

#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

static_assert(
    sizeof(glm::vec3) == 3 * sizeof(float) && alignof(glm::vec4) == alignof(float) &&
        sizeof(glm::dvec3) == 3 * sizeof(double) && alignof(glm::dvec4) == alignof(double),
    "Weft needs glm's packed vectors: do not define GLM_FORCE_DEFAULT_ALIGNED_GENTYPES in "
    "code that includes Weft, and name glm::aligned_vec4 and its like where you want them");
static_assert(glm::defaultp == glm::packed_highp, "Weft needs glm's default precision");
