#pragma once

// The procedural scenes behind `builtin:NAME`. Each has a camera, and uses only the public API.

#include <span>
#include <string_view>

#include "weft/scene.h"

namespace weft::demos {

Scene showcase();
Scene checkerboard();
Scene gouraud_quad();

struct Builtin {
  std::string_view name;
  Scene (*make)();
};

std::span<const Builtin> builtins();

/// Throws Error, listing the names, if there is no such scene.
Scene make_builtin(std::string_view name);

}  // namespace weft::demos
