#pragma once

#include <span>

#include "core/workers.h"
#include "weft/renderer.h"

namespace weft::detail {

/// Runs the calls' vertex shaders, and adds an object to the scene for each call, to be drawn like
/// any other object.
void add_draw_calls(std::span<const DrawCall> calls, const Workers& workers, Scene& scene);

}  // namespace weft::detail
