#pragma once

#include <span>

#include "core/workers.h"
#include "weft/renderer.h"

namespace weft::detail {

/// Runs the calls' vertex shaders, and adds an object for each, to be drawn like any other.
void add_draw_calls(std::span<const DrawCall> calls, const Workers& workers, Scene& scene);

}  // namespace weft::detail
