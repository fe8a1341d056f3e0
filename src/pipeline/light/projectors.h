#pragma once

// What projectors put on a batch of points.

#include "pipeline/light/reflection.h"

namespace weft::detail {

struct ProjectorKernels {
  /// Adds the light of those that shine.
  void (*shine)(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
                std::span<Lobe> lobes);
  /// The blend of those that paint, premultiplied by how much of each point they cover.
  void (*paint)(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
                Colors& paint);
  /// 1 where none reaches, and otherwise 0.
  void (*find_unseen)(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
                      Floats& unseen);
};

const ProjectorKernels& projector_kernels(Isa isa);

}  // namespace weft::detail
