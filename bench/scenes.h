#pragma once

// Procedural scenes that each load one part of a renderer.

#include <span>

#include "scenes/builtin.h"

namespace weft::bench {

std::span<const demos::Builtin> stress_scenes();

/// A hilly, textured field of about this many triangles. It looks the same at any count.
Scene hills(int triangles);

}  // namespace weft::bench
