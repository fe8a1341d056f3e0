#pragma once

// What projectors put on a batch of points.

#include "pipeline/light/reflection.h"

namespace weft::detail {

struct ProjectorKernels {
  /// Adds the light of the projectors in Mode::light.
  void (*shine)(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
                std::span<Lobe> lobes);
  /// Blends the images of the projectors in Mode::replace. The result is premultiplied by how much
  /// of each point they cover.
  void (*paint)(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
                Colors& paint);
  /// Gives 1 where no projector reaches a point, and otherwise 0.
  void (*find_unseen)(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
                      Floats& unseen);
};

const ProjectorKernels& projector_kernels(Isa isa);

}  // namespace weft::detail
