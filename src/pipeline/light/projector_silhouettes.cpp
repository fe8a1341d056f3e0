#include "pipeline/light/projector_silhouettes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/projector_silhouettes.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/light/toward-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// How far a filter reaches along one axis of a photograph, with half a pixel for the photograph's
/// own blur.
WEFT_INLINE Float filter_radius(Float per_x, Float per_y) {
  return hn::MulAdd(hn::Sqrt(hn::Max(dot(per_x, per_x, per_y, per_y), splat(1))), splat(2),
                    splat(0.5F));
}

/// Where the ends of a batch's footprints are on their surfaces.
struct FootprintEnds {
  WEFT_INLINE FootprintEnds(const ProjectorSource& from, const Lighting& lighting,
                            const SurfacePoints& points, const Footprints& at, int count) {
    for (int i = 0; i < count; i += kLanes) {
      const Float du_dx = load(&at.du_dx[i]);
      const Float dv_dx = load(&at.dv_dx[i]);
      const Float du_dy = load(&at.du_dy[i]);
      const Float dv_dy = load(&at.dv_dy[i]);
      const Float determinant = hn::MulSub(du_dx, dv_dy, du_dy * dv_dx);
      const Float inverse =
          hn::IfThenElseZero(hn::Abs(determinant) > splat(1e-12F), splat(1) / determinant);
      const Float radius_u = filter_radius(du_dx, du_dy);
      const Float radius_v = filter_radius(dv_dx, dv_dy);
      store(radius_u, &radius[0][i]);
      store(radius_v, &radius[1][i]);
      store((load(points.per_x, i) * dv_dy - load(points.per_y, i) * dv_dx) * (inverse * radius_u),
            steps[0], i);
      store((load(points.per_y, i) * du_dx - load(points.per_x, i) * du_dy) * (inverse * radius_v),
            steps[1], i);

      // A crease is no silhouette, so only a step in depth of several times the filter's radius
      // counts.
      const Vec3 offset = toward(from.source, points, i);
      const Float inverse_distance = inverse_sqrt(dot(offset, offset));
      store(hn::Max(radius_u, radius_v) *
                splat(static_cast<float>(3 / from.projection.lens.focal.y)) / inverse_distance,
            &tolerances[i]);
      // Seen from the projector itself, the silhouette is where the photograph has it, and its two
      // sides rightly blend.
      const Vec3 to_eye = lighting.orthographic ? splat(lighting.backward)
                                                : normalize(load(points.position, i)) * splat(-1);
      const Vec3 apart = to_eye - offset * inverse_distance;
      store(clamp(hn::MulSub(dot(apart, apart), splat(1e4F), splat(1e-3F)), 0, 1), &parallax[i]);
    }
  }

  /// The footprint's radius along u and v in the photograph's pixels, and the same two steps in the
  /// world.
  std::array<Floats, 2> radius;
  std::array<Vectors, 2> steps;
  Floats tolerances;
  /// How far the eye's ray is from the projector's, from 0 to 1.
  Floats parallax;
};

void shift_footprints(const ProjectorSource& from, const Lighting& lighting,
                      const SurfacePoints& points, int count, Footprints& at, Floats& clear) {
  constexpr int kSteps = 4;
  const FootprintEnds probes(from, lighting, points, at, count);
  clear.fill(1);
  for (int end = 0; end < 4; ++end) {
    const int axis = end / 2;
    const float sign = end % 2 == 0 ? 1 : -1;
    const auto find_matches = [&](int step, Floats& matches) HWY_ATTR {
      const Float along = splat(sign * static_cast<float>(step) / kSteps);
      Vectors positions;
      for (int i = 0; i < count; i += kLanes)
        store(add_scaled(load(probes.steps[axis], i), along, load(points.position, i)), positions,
              i);
      match_depths[kOwnIsa](from.source.maps, positions, points.face, probes.tolerances, count,
                            matches);
    };
    Floats off;
    find_matches(kSteps, off);
    bool any_off = false;
    for (int i = 0; i < count; i += kLanes) {
      store((splat(1) - load(&off[i])) * load(&probes.parallax[i]), &off[i]);
      store(hn::Min(load(&clear[i]), splat(1) - load(&off[i])), &clear[i]);
      any_off |= any(load(&off[i]) > splat(0));
    }
    // The footprint moves only by as much of it as is across the silhouette, or what lies beside
    // the silhouette would show twice.
    Floats& coordinate = axis == 0 ? at.u : at.v;
    Floats matches{};
    for (int step = kSteps; any_off && step > 0; --step) {
      if (step < kSteps) find_matches(step, matches);
      for (int i = 0; i < count; i += kLanes) {
        const Float across = load(&off[i]) * (splat(1) - load(&matches[i])) * splat(sign / kSteps);
        store(hn::NegMulAdd(across, load(&probes.radius[axis][i]), load(&coordinate[i])),
              &coordinate[i]);
      }
    }
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<SilhouetteKernel> avoid_silhouettes = WEFT_PER_ISA(shift_footprints);
}  // namespace weft::detail
#endif
