#pragma once

// All of a frame's lights on a batch of points.

#include <span>

#include "pipeline/light/reflection.h"

namespace weft::detail {

enum class Lights {
  all,
  /// All, as if nothing cast shadows.
  unblocked,
  /// Those that can be worked out at a face's corners, and the rest.
  without_maps,
  with_maps,
};

/// Shares from 0 to 1 for each point. Null means 1.
struct Occlusion {
  /// The material's, which dims ambient and environment light.
  const Floats* material = nullptr;
  /// That of the picture, which also dims the lamps that imitate the studio.
  const Floats* ssao = nullptr;
};

/// Sets the light that each lobe reflects. The points must have been completed.
void illuminate(const Lighting& lighting, Lights lights, const SurfacePoints& points,
                Occlusion occlusion, int count, Isa isa, std::span<Lobe> lobes);

/// Blinn-Phong, under Lights::without_maps.
void light_plainly(const Lighting& lighting, const Material& material, int count, Isa isa,
                   SurfacePoints& points, Lobe& lobe);

}  // namespace weft::detail
