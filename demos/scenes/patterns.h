#pragma once

// Procedural images.

#include <functional>
#include <glm/vec2.hpp>
#include <glm/vec4.hpp>

#include "weft/image.h"

namespace weft::demos {

/// An RGBA image of `color(uv)`, which is linear, at each pixel's centre.
Image paint(Size size, const std::function<glm::vec4(glm::vec2 uv)>& color);

/// A colour written as in CSS, 0xRRGGBB, as linear light.
glm::vec4 rgb(unsigned hex, float alpha = 1);

/// From 0 to 1, different for each cell.
float random_at(glm::ivec2 cell);

/// Fractal noise from 0 to 1, with `cells` of its coarsest octave across the unit square. It tiles.
float noise(glm::vec2 uv, int cells, int octaves);

Image checks(int side, int squares, glm::vec4 dark, glm::vec4 light);
/// Two by two slabs.
Image marble_tiles(int side);
Image bricks(int side);
/// A landscape at sunset, to hang on a wall or to project.
Image poster(Size size);

}  // namespace weft::demos
