#include "pipeline/light/projectors.h"

#include "pipeline/light/outlines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/projectors.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/light/toward-inl.h"
#include "simd/color-inl.h"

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
    from.sampler.leave_out(landing.reach, count, landing.footprints);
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
  Float cosine = hn::Abs(dot(load(points.face, i), offset)) * inverse_distance;
  // The choice of the best must not change from face to face, unless one is seen edge-on.
  if (from.projector->best_only) cosine = hn::Min(cosine * splat(3), splat(1));
  const Float density = clamp(cosine * pixels * pixels, 1e-6F, 1e6F);
  const auto inward = [](Float position, int size) HWY_ATTR {
    const Float share = position * splat(1.0F / static_cast<float>(size));
    return clamp(hn::Min(share, splat(1) - share) * splat(8), 1e-2F, 1);
  };
  return density * density * inward(load(&at.u[i]), from.projection.size.width) *
         inward(load(&at.v[i]), from.projection.size.height);
}

/// What the projectors that are Projector::best_only have to offer at each point.
struct Rivals {
  WEFT_INLINE Rivals(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa) {
    for (const ProjectorSource& from : lighting.projectors) {
      Landing landing;
      if (from.projector->mode != Projector::Mode::replace || !from.projector->best_only ||
          !land(from, points, count, isa, landing))
        continue;
      for (int i = 0; i < count; i += kLanes) {
        const Float own = load(&landing.reach[i]);
        store(hn::Max(bid(from, lighting, points, landing, i), load(&best[i])), &best[i]);
        store(hn::Min(load(&reach[i]) + own, splat(1)), &reach[i]);
      }
    }
  }

  static WEFT_INLINE Float bid(const ProjectorSource& from, const Lighting& lighting,
                               const SurfacePoints& points, const Landing& landing, int i) {
    const Float own = load(&landing.reach[i]);
    return hn::IfThenElseZero(own > splat(0), own * quality(from, points, landing.footprints, i,
                                                            lighting.projected_pixel));
  }

  /// Turns a landing's reach into that of them all, where it is the best or nearly. Returns whether
  /// it is anywhere.
  WEFT_INLINE bool share_out(const ProjectorSource& from, const Lighting& lighting,
                             const SurfacePoints& points, int count, Landing& landing,
                             Floats& weights) const {
    // Neighbours along a flight line differ little: at 0.08, half of the ground was in a seam.
    constexpr float kSeam = 0.015F;
    bool wins = false;
    for (int i = 0; i < count; i += kLanes) {
      const Float ratio =
          bid(from, lighting, points, landing, i) / hn::Max(load(&best[i]), splat(1e-30F));
      const Float share = clamp(hn::MulAdd(ratio, splat(1 / kSeam), splat(1 - 1 / kSeam)), 0, 1);
      store(share * load(&best[i]), &weights[i]);
      store(hn::IfThenElseZero(share > splat(0), load(&reach[i])), &landing.reach[i]);
      wins |= any(share > splat(0));
    }
    return wins;
  }

  Floats best{}, reach{};
};

void paint(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
           Colors& paint) {
  Floats cover;
  for (int i = 0; i < count; i += kLanes) {
    store(transparent(), paint, i);
    store(splat(0), &cover[i]);
  }
  const Rivals rivals(lighting, points, count, isa);
  for (const ProjectorSource& from : lighting.projectors) {
    Landing landing;
    Floats weights;
    const bool rival = from.projector->best_only;
    if (from.projector->mode != Projector::Mode::replace ||
        !land(from, points, count, isa, landing) ||
        (rival && !rivals.share_out(from, lighting, points, count, landing, weights)))
      continue;
    Floats clear;
    const bool mapped = !from.source.maps.empty();
    if (mapped) avoid_outlines[isa](from, lighting, points, count, landing.footprints, clear);
    Colors photo;
    from.sampler.leave_out(landing.reach, count, landing.footprints);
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
          lands,
          trust * (rival ? load(&weights[i])
                         : quality(from, points, landing.footprints, i, lighting.projected_pixel)));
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
