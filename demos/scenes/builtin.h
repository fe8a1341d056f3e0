#pragma once

// The procedural scenes behind `builtin:NAME`. Each has a camera, and uses only the public API.

#include <span>
#include <string_view>

#include "weft/morph.h"

namespace weft::demos {

Scene showcase();
Scene checkerboard();
Scene gouraud_quad();
Scene slide_show();
Scene searchlight();
/// With its own textures, in sunlight.
Scene model_town();
Scene rebuilt_town();
Scene orthophoto();
Scene area_light();
Scene solid_textures();
/// Its cameras are for key_frames().
Scene walkthrough();

Morpher key_frames(const Scene& scene, std::span<const Camera> cameras, RenderOptions options,
                   const Execution& execution = {});
DepthView key_frame(Renderer& renderer, const Scene& scene, const Camera& camera,
                    RenderOptions options);

struct Builtin {
  std::string_view name;
  Scene (*make)();
};

std::span<const Builtin> builtins();

/// Throws Error, listing the names, if there is no such scene.
Scene make_builtin(std::string_view name);

}  // namespace weft::demos
