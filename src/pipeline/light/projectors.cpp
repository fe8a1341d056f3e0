#include "pipeline/light/projectors.h"

#include "pipeline/light/outlines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/projectors.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"
#include "pipeline/light/toward-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Where a batch of points falls in a projector's image.
struct Landing {
  Footprints footprints;
  /// How much of each point it reaches.
  Floats reach;
};

/// Returns whether it reaches any point.
bool land(const ProjectorSource& from, const SurfacePoints& points, int count, Isa isa,
          Landing& landing) {
  project_points[isa](from.projection, {points.position, points.per_x, points.per_y}, count,
                      landing.footprints, landing.reach);
  bool reaches = false;
  for (int i = 0; i < count; i += kLanes) reaches |= any(load(&landing.reach[i]) > splat(0));
  if (!reaches || !from.projector->occlusion) return reaches;

  Floats visibility;
  compare_depths[isa](from.source.maps, points.position, points.face, count, visibility);
  // Light has a soft edge. Paint must reach right up to a silhouette, as it does in the photograph.
  const float gain = from.projector->mode == Projector::Mode::light ? 1 : 4;
  for (int i = 0; i < count; i += kLanes) {
    const Mask facing = dot(load(points.face, i), toward(from.source, points, i)) > splat(0);
    store(hn::IfThenElseZero(facing, load(&landing.reach[i]) *
                                         hn::Min(load(&visibility[i]) * splat(gain), splat(1))),
          &landing.reach[i]);
  }
  return true;
}

void shine(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
           std::span<Lobe> lobes) {
  for (const ProjectorSource& from : lighting.projectors) {
    Landing landing;
    if (from.projector->mode != Projector::Mode::light || !land(from, points, count, isa, landing))
      continue;
    Colors slide;
    from.sampler.sample(landing.footprints, count, slide);
    for (Lobe& lobe : lobes)
      reflection_kernels(isa).add_source(from.source, points, &landing.reach, &slide, count, lobe);
  }
}

/// How well a projector sees each point: the square of its pixels to the surface's area, fading
/// toward its frame so that no seam shows there.
WEFT_INLINE Float quality(const ProjectorSource& from, const SurfacePoints& points,
                          const Footprints& at, int i, float unit) {
  const Vec3 offset = toward(from.source, points, i);
  const Float inverse_distance = inverse_sqrt(dot(offset, offset));
  const Float pixels =
      inverse_distance * splat(static_cast<float>(from.projection.lens.focal.y) * unit);
  const Float density = clamp(
      hn::Abs(dot(load(points.face, i), offset)) * inverse_distance * pixels * pixels, 1e-6F, 1e6F);
  const auto inward = [](Float position, int size) HWY_ATTR {
    const Float share = position * splat(1.0F / static_cast<float>(size));
    return clamp(hn::Min(share, splat(1) - share) * splat(8), 1e-2F, 1);
  };
  return density * density * inward(load(&at.u[i]), from.projection.size.width) *
         inward(load(&at.v[i]), from.projection.size.height);
}

void paint(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
           Colors& paint) {
  Floats cover;
  for (int i = 0; i < count; i += kLanes) {
    store(transparent(), paint, i);
    store(splat(0), &cover[i]);
  }
  for (const ProjectorSource& from : lighting.projectors) {
    Landing landing;
    if (from.projector->mode != Projector::Mode::replace ||
        !land(from, points, count, isa, landing))
      continue;
    Floats clear;
    const bool mapped = !from.source.maps.empty();
    if (mapped) avoid_outlines[isa](from, lighting, points, count, landing.footprints, clear);
    Colors photo;
    from.sampler.sample(landing.footprints, count, photo);
    for (int i = 0; i < count; i += kLanes) {
      const Rgba texel = load(photo, i);
      const Mask lands = hn::And(load(&landing.reach[i]) > splat(0), texel.a > splat(0));
      const Rgba color =
          select(lands,
                 scaled(with_alpha(rgb_of(texel) * splat(from.source.color), texel.a),
                        load(&landing.reach[i])),
                 transparent());
      const Float trust =
          mapped ? hn::MulAdd(load(&clear[i]), load(&clear[i]), splat(1e-3F)) : splat(1);
      const Float weight = hn::IfThenElseZero(
          lands, trust * quality(from, points, landing.footprints, i, lighting.projected_pixel));
      store(add_scaled(color, weight, load(paint, i)), paint, i);
      store(load(&cover[i]) + color.a, &cover[i]);
    }
  }
  for (int i = 0; i < count; i += kLanes) {
    store(premultiplied(with_alpha(rgb_of(unpremultiplied(load(paint, i))),
                                   hn::Min(load(&cover[i]), splat(1)))),
          paint, i);
  }
}

void find_unseen(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
                 Floats& unseen) {
  unseen.fill(1);
  for (const ProjectorSource& from : lighting.projectors) {
    Landing landing;
    if (!land(from, points, count, isa, landing)) continue;
    for (int i = 0; i < count; i += kLanes)
      store(hn::IfThenZeroElse(load(&landing.reach[i]) >= splat(0.5F), load(&unseen[i])),
            &unseen[i]);
  }
}

constexpr ProjectorKernels kProjectorKernels{shine, paint, find_unseen};

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const ProjectorKernels& projector_kernels(Isa isa) {
  return *PerIsa<const ProjectorKernels> WEFT_PER_ISA(kProjectorKernels)[isa];
}

}  // namespace weft::detail
#endif
