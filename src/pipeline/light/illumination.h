#pragma once

// All of a frame's lights on a batch of points.

#include <span>

#include "pipeline/light/reflection.h"

namespace weft::detail {

enum class Lights {
  all,
  /// All the lights, as if nothing cast shadows.
  unblocked,
  /// The lights without shadow maps, which can be worked out at a face's corners, and the lights
  /// with them, which cannot.
  without_maps,
  with_maps,
};

/// Ambient occlusion: factors from 0 to 1 for each point. Null means 1.
struct Occlusion {
  /// From the material's occlusion map. It dims ambient and environment light.
  const Floats* material = nullptr;
  /// From SSAO. It also dims the lamps that imitate the studio.
  const Floats* ssao = nullptr;
};

/// Sets the light that each lobe reflects. The points must have been through
/// ReflectionKernels::complete().
void illuminate(const Lighting& lighting, Lights lights, const SurfacePoints& points,
                Occlusion occlusion, int count, Isa isa, std::span<Lobe> lobes);

/// Lights the points by Blinn-Phong, under Lights::without_maps.
void light_plainly(const Lighting& lighting, const Material& material, int count, Isa isa,
                   SurfacePoints& points, Lobe& lobe);

}  // namespace weft::detail
