#include "pipeline/light/projectors.h"

#include "pipeline/light/projector_silhouettes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/projectors.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/light/toward-inl.h"
#include "simd/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Where a batch of points falls in a projector's image.
struct ProjectedPoints {
  Footprints footprints;
  /// How much of each point the projector covers, from 0 to 1.
  Floats coverage;
};

/// Returns whether the projector covers any point.
bool project_batch(const ProjectorSource& from, const SurfacePoints& points, int count, Isa isa,
                   ProjectedPoints& projected) {
  project_points[isa](from.projection, {points.position, points.per_x, points.per_y}, count,
                      projected.footprints, projected.coverage);
  bool covers = false;
  for (int i = 0; i < count; i += kLanes) covers |= any(load(&projected.coverage[i]) > splat(0));
  if (!covers || !from.projector->occlusion) return covers;

  Floats visibility;
  compare_depths[isa](from.source.maps, points.position, points.face, count, visibility);
  // Light has a soft edge. Paint must reach right up to a silhouette, as it does in the photograph.
  const float gain = from.projector->mode == Projector::Mode::light ? 1 : 4;
  for (int i = 0; i < count; i += kLanes) {
    const Mask facing = dot(load(points.face, i), toward(from.source, points, i)) > splat(0);
    store(hn::IfThenElseZero(facing, load(&projected.coverage[i]) *
                                         hn::Min(load(&visibility[i]) * splat(gain), splat(1))),
          &projected.coverage[i]);
  }
  return true;
}

void shine(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
           std::span<Lobe> lobes) {
  for (const ProjectorSource& from : lighting.projectors) {
    ProjectedPoints projected;
    if (from.projector->mode != Projector::Mode::light ||
        !project_batch(from, points, count, isa, projected))
      continue;
    Colors slide;
    from.sampler.leave_out(projected.coverage, count, projected.footprints);
    from.sampler.sample(projected.footprints, count, slide);
    for (Lobe& lobe : lobes)
      reflection_kernels(isa).add_source(from.source, points, &projected.coverage, &slide, count,
                                         lobe);
  }
}

/// A projector's weight at each point: the square of its pixels per unit of the surface's area. The
/// weight fades toward the edges of the image, so that no seam shows there.
WEFT_INLINE Float view_weight(const ProjectorSource& from, const SurfacePoints& points,
                              const Footprints& at, int i, float unit) {
  const Vec3 offset = toward(from.source, points, i);
  const Float inverse_distance = inverse_sqrt(dot(offset, offset));
  const Float pixels =
      inverse_distance * splat(static_cast<float>(from.projection.lens.focal.y) * unit);
  Float cosine = hn::Abs(dot(load(points.face, i), offset)) * inverse_distance;
  // The selected view must not change from face to face, unless a face is seen edge-on.
  if (from.projector->best_only) cosine = hn::Min(cosine * splat(3), splat(1));
  const Float density = clamp(cosine * pixels * pixels, 1e-6F, 1e6F);
  const auto inward = [](Float position, int size) HWY_ATTR {
    const Float fraction = position * splat(1.0F / static_cast<float>(size));
    return clamp(hn::Min(fraction, splat(1) - fraction) * splat(8), 1e-2F, 1);
  };
  return density * density * inward(load(&at.u[i]), from.projection.size.width) *
         inward(load(&at.v[i]), from.projection.size.height);
}

/// View selection among the projectors that are Projector::best_only. For each point it holds the
/// highest of their weights, and their coverage together.
struct ViewSelection {
  WEFT_INLINE ViewSelection(const Lighting& lighting, const SurfacePoints& points, int count,
                            Isa isa) {
    for (const ProjectorSource& from : lighting.projectors) {
      ProjectedPoints projected;
      if (from.projector->mode != Projector::Mode::replace || !from.projector->best_only ||
          !project_batch(from, points, count, isa, projected))
        continue;
      for (int i = 0; i < count; i += kLanes) {
        const Float own = load(&projected.coverage[i]);
        store(
            hn::Max(selection_weight(from, lighting, points, projected, i), load(&best_weight[i])),
            &best_weight[i]);
        store(hn::Min(load(&coverage[i]) + own, splat(1)), &coverage[i]);
      }
    }
  }

  static WEFT_INLINE Float selection_weight(const ProjectorSource& from, const Lighting& lighting,
                                            const SurfacePoints& points,
                                            const ProjectedPoints& projected, int i) {
    const Float own = load(&projected.coverage[i]);
    return hn::IfThenElseZero(own > splat(0), own * view_weight(from, points, projected.footprints,
                                                                i, lighting.projected_pixel));
  }

  /// Where this projector's weight is the best, or nearly, gives it the coverage of all the
  /// projectors together, and elsewhere none. Returns whether it is selected at any point.
  WEFT_INLINE bool select_view(const ProjectorSource& from, const Lighting& lighting,
                               const SurfacePoints& points, int count, ProjectedPoints& projected,
                               Floats& weights) const {
    // Neighbours along a flight line differ little: at 0.08, half of the ground was in a seam.
    constexpr float kSeam = 0.015F;
    bool wins = false;
    for (int i = 0; i < count; i += kLanes) {
      const Float ratio = selection_weight(from, lighting, points, projected, i) /
                          hn::Max(load(&best_weight[i]), splat(1e-30F));
      const Float fraction = clamp(hn::MulAdd(ratio, splat(1 / kSeam), splat(1 - 1 / kSeam)), 0, 1);
      store(fraction * load(&best_weight[i]), &weights[i]);
      store(hn::IfThenElseZero(fraction > splat(0), load(&coverage[i])), &projected.coverage[i]);
      wins |= any(fraction > splat(0));
    }
    return wins;
  }

  Floats best_weight{}, coverage{};
};

void paint(const Lighting& lighting, const SurfacePoints& points, int count, Isa isa,
           Colors& paint) {
  Floats cover;
  for (int i = 0; i < count; i += kLanes) {
    store(transparent(), paint, i);
    store(splat(0), &cover[i]);
  }
  const ViewSelection selection(lighting, points, count, isa);
  for (const ProjectorSource& from : lighting.projectors) {
    ProjectedPoints projected;
    Floats weights;
    const bool selective = from.projector->best_only;
    if (from.projector->mode != Projector::Mode::replace ||
        !project_batch(from, points, count, isa, projected) ||
        (selective && !selection.select_view(from, lighting, points, count, projected, weights)))
      continue;
    Floats clear;
    const bool mapped = !from.source.maps.empty();
    if (mapped) avoid_silhouettes[isa](from, lighting, points, count, projected.footprints, clear);
    Colors photo;
    from.sampler.leave_out(projected.coverage, count, projected.footprints);
    from.sampler.sample(projected.footprints, count, photo);
    for (int i = 0; i < count; i += kLanes) {
      const Rgba texel = load(photo, i);
      const Mask covered = hn::And(load(&projected.coverage[i]) > splat(0), texel.a > splat(0));
      const Rgba color =
          select(covered,
                 scaled(with_alpha(rgb_of(texel) * splat(from.source.color), texel.a),
                        load(&projected.coverage[i])),
                 transparent());
      const Float confidence =
          mapped ? hn::MulAdd(load(&clear[i]), load(&clear[i]), splat(1e-3F)) : splat(1);
      const Float weight = hn::IfThenElseZero(
          covered, confidence * (selective ? load(&weights[i])
                                           : view_weight(from, points, projected.footprints, i,
                                                         lighting.projected_pixel)));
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
    ProjectedPoints projected;
    if (!project_batch(from, points, count, isa, projected)) continue;
    for (int i = 0; i < count; i += kLanes)
      store(hn::IfThenZeroElse(load(&projected.coverage[i]) >= splat(0.5F), load(&unseen[i])),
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
