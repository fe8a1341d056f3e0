// Reading a batch's attributes and maps.

#if defined(WEFT_PIPELINE_SHADING_BATCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_PIPELINE_SHADING_BATCH_INL_H
#undef WEFT_PIPELINE_SHADING_BATCH_INL_H
#else
#define WEFT_PIPELINE_SHADING_BATCH_INL_H
#endif

#include "pipeline/light/reflection.h"
#include "pipeline/shading/batch.h"
#include "raster/spans-inl.h"
#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

WEFT_INLINE Float value_at(const ShadingBatch& batch, int slot, int i) {
  return attribute_value(load_groups<1>(batch.spans, i, slot)[0], batch.weights, i);
}

WEFT_INLINE Vec3 vector_at(const ShadingBatch& batch, int slot, int i) {
  Vec3 vector;
  with_groups<3>(batch.spans, i, slot, [&](const auto& groups) WEFT_LAMBDA {
    vector = {attribute_value(groups[0], batch.weights, i),
              attribute_value(groups[1], batch.weights, i),
              attribute_value(groups[2], batch.weights, i)};
  });
  return vector;
}

inline void find_footprints(const ShadingBatch& batch, const BoundMap& map) {
  if (batch.footprints.slot == map.slot) return;
  batch.footprints.slot = map.slot;
  Footprints& at = batch.footprints.at;
  const bool derivatives = map.sampler.needs_derivatives();
  for (int i = 0; i < batch.count(); i += kLanes) {
    with_groups<2>(batch.spans, i, map.slot, [&](const auto& uv) WEFT_LAMBDA {
      store(attribute_value(uv[0], batch.weights, i), &at.u[i]);
      store(attribute_value(uv[1], batch.weights, i), &at.v[i]);
      if (!derivatives) return;
      store(attribute_dx(uv[0], batch.weights, i), &at.du_dx[i]);
      store(attribute_dx(uv[1], batch.weights, i), &at.dv_dx[i]);
      store(attribute_dy(uv[0], batch.weights, i), &at.du_dy[i]);
      store(attribute_dy(uv[1], batch.weights, i), &at.dv_dy[i]);
    });
  }
}

/// Returns whether the material has the map. Its footprints stay in the batch.
WEFT_INLINE bool sample_map(const ShadingBatch& batch, MapRole role, Colors& colors) {
  const std::optional<BoundMap>& map = batch.plan.maps[role];
  if (!map) return false;
  find_footprints(batch, *map);
  map->sampler.prefetch(batch.footprints.at, batch.count());
  map->sampler.sample(batch.footprints.at, batch.count(), colors);
  return true;
}

/// A factor times one channel of its map, from 0 to 1.
inline void find_factor(const ShadingBatch& batch, float factor, MapRole role, int channel,
                        Floats& values) {
  Colors texels;
  const bool mapped = sample_map(batch, role, texels);
  for (int i = 0; i < batch.count(); i += kLanes)
    store(clamp(mapped ? splat(factor) * load(&texels[channel][i]) : splat(factor), 0, 1),
          &values[i]);
}

/// A colour times its map.
inline void find_color(const ShadingBatch& batch, const glm::vec3& factor, MapRole role,
                       Vectors& values) {
  Colors texels;
  const bool mapped = sample_map(batch, role, texels);
  for (int i = 0; i < batch.count(); i += kLanes)
    store(mapped ? splat(factor) * rgb_of(load(texels, i)) : splat(factor), values, i);
}

/// Fills the members of `points` that the plan has attributes for.
inline void find_points(const ShadingBatch& batch, SurfacePoints& points) {
  const bool moving = !batch.lighting().projectors.empty() && batch.plan.face;
  for (int i = 0; i < batch.count(); i += kLanes) {
    with_groups<3>(batch.spans, i, *batch.plan.position, [&](const auto& p) WEFT_LAMBDA {
      for (int axis = 0; axis < 3; ++axis) {
        store(attribute_value(p[axis], batch.weights, i), &points.position[axis][i]);
        if (!moving) continue;
        store(attribute_dx(p[axis], batch.weights, i), &points.per_x[axis][i]);
        store(attribute_dy(p[axis], batch.weights, i), &points.per_y[axis][i]);
      }
    });
    if (batch.plan.shading != Shading::unlit)
      store(vector_at(batch, *batch.plan.normal, i), points.normal, i);
    if (!batch.plan.face) continue;
    const Group face = load_groups<1>(batch.spans, i, *batch.plan.face)[0];
    store(Vec3{face[0], face[1], face[2]}, points.face, i);
  }
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
