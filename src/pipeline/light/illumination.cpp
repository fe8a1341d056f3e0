#include "pipeline/light/illumination.h"

#include <algorithm>

#include "pipeline/light/projectors.h"

namespace weft::detail {
namespace {

/// Multiplies two arrays of factors. Either may be null, which means 1, and `scratch` may be one of
/// them.
const Floats* product(const Floats* a, const Floats* b, int count, Floats& scratch) {
  if (a == nullptr || b == nullptr) return a != nullptr ? a : b;
  for (int i = 0; i < count; ++i) scratch[i] = (*a)[i] * (*b)[i];
  return &scratch;
}

/// How much of the light reaches each point, by percentage-closer filtering of its shadow maps.
/// Null if nothing can block the light.
const Floats* visibility_of(const LightSource& source, const SurfacePoints& points, int count,
                            Isa isa, Floats& scratch) {
  if (source.maps.empty()) return nullptr;
  (source.area ? average_depth_tests : compare_depths)[isa](source.maps, points.position,
                                                            points.face, count, scratch);
  if (source.fill > 0) {
    for (int i = 0; i < count; ++i) scratch[i] += (1 - scratch[i]) * source.fill;
  }
  return &scratch;
}

}  // namespace

void illuminate(const Lighting& lighting, Lights lights, const SurfacePoints& points,
                Occlusion occlusion, int count, Isa isa, std::span<Lobe> lobes) {
  const ReflectionKernels& kernels = reflection_kernels(isa);
  const bool blocked = lights == Lights::all || lights == Lights::with_maps;
  const bool imitated = lighting.studio && lobes.front().model != Lobe::Model::ggx;
  Floats visibility;
  if (lights == Lights::with_maps) {
    for (int c = 0; c < 3; ++c) lobes.front().diffuse[c] = lobes.front().specular[c] = {};
  } else {
    Floats open;
    const AmbientVisibility ambient{
        product(occlusion.material, occlusion.ssao, count, open),
        blocked && !imitated ? visibility_of(lighting.key, points, count, isa, visibility)
                             : nullptr};
    for (Lobe& lobe : lobes) kernels.set_ambient(lighting, points, ambient, count, lobe);
  }

  for (const LightSource& source : lighting.sources) {
    if (source.imitation && !imitated) continue;
    if (lights == (source.maps.empty() ? Lights::with_maps : Lights::without_maps)) continue;
    const Floats* factor =
        product(blocked ? visibility_of(source, points, count, isa, visibility) : nullptr,
                source.imitation ? occlusion.ssao : nullptr, count, visibility);
    for (Lobe& lobe : lobes) kernels.add_source(source, points, factor, nullptr, count, lobe);
  }
  if (lights != Lights::without_maps)
    projector_kernels(isa).shine(lighting, points, count, isa, lobes);
}

void light_plainly(const Lighting& lighting, const Material& material, int count, Isa isa,
                   SurfacePoints& points, Lobe& lobe) {
  lobe.set_blinn_phong(material, count);
  reflection_kernels(isa).complete(lighting, lobe.model != Lobe::Model::lambert, count, points);
  illuminate(lighting, Lights::without_maps, points, {}, count, isa, {&lobe, 1});
}

}  // namespace weft::detail
