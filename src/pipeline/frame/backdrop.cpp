#include "pipeline/frame/backdrop.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <utility>

#include "core/access.h"
#include "pipeline/frame/runs.h"
#include "pipeline/light/illumination.h"
#include "weft/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/frame/backdrop.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/light/tone-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// `colors` go over black of alpha `shadow`, and that over the exposed `sky`.
void combine(const Floats& shadow, const Colors& sky, float exposure, bool toned, int count,
             Colors& colors) {
  for (int i = 0; i < count; i += kLanes) {
    const Rgba light = load(sky, i);
    const Vec3 exposed = rgb_of(light) * splat(exposure);
    const Rgba ground = with_alpha(grey(splat(0)), load(&shadow[i]));
    store(over(load(colors, i),
               over(ground, with_alpha(toned ? neutral_tone(exposed) : exposed, light.a))),
          colors, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

class GroundRays {
 public:
  GroundRays(const Ground& ground, const ResolvedCamera& camera)
      : up(glm::normalize(ground.up)),
        camera_(camera),
        height_(glm::dot(camera.eye - ground.point, up)) {
    if (!std::isfinite(height_))
      throw Error("the ground has no up direction, or numbers that are not finite");
  }

  /// Where a pixel sees the ground from above, or 0.
  [[nodiscard]] double depth(glm::dvec2 pixel) const {
    const double start = glm::dot(camera_.unproject(pixel, 0), up);
    const double descent = start - glm::dot(camera_.unproject(pixel, 1), up);
    const double z = (height_ + start) / descent;
    return descent > 0 && z > camera_.near_plane && z < camera_.far_plane ? z : 0;
  }

  glm::dvec3 up;

 private:
  const ResolvedCamera& camera_;
  double height_;
};

/// The share of the light on the ground that is blocked.
void find_shadow(const PassInput& input, glm::ivec2 first, int count, Isa isa, Floats& shadow) {
  const GroundRays ground(*input.scene.ground, input.camera);
  SurfacePoints points{};
  for (int i = 0; i < count; ++i) {
    const glm::dvec2 pixel(first.x + i, first.y);
    const double z = ground.depth(pixel);
    shadow[i] = z != 0 ? 1 : 0;
    const glm::vec3 position = input.camera.unproject(pixel, z);
    for (int axis = 0; axis < 3; ++axis) {
      points.position[axis][i] = position[axis];
      points.normal[axis][i] = points.face[axis][i] = static_cast<float>(ground.up[axis]);
    }
  }
  Floats open{};
  const OcclusionMap* map = input.screen.occlusion;
  if (map != nullptr) map->look_up(points.position, count, open);
  std::array<Lobe, 2> lobes;
  for (Lobe& lobe : lobes) lobe.set_blinn_phong(default_material(), count);
  illuminate(input.lighting, Lights::unblocked, points, {}, count, isa, {&lobes[0], 1});
  illuminate(input.lighting, Lights::all, points, {.seen = map != nullptr ? &open : nullptr}, count,
             isa, {&lobes[1], 1});
  for (int i = 0; i < count; ++i) {
    const auto light = [&](const Lobe& lobe) {
      return lobe.diffuse[0][i] + lobe.diffuse[1][i] + lobe.diffuse[2][i];
    };
    shadow[i] = shadow[i] > 0 && light(lobes[0]) > 0
                    ? std::clamp(1 - light(lobes[1]) / light(lobes[0]), 0.0F, 1.0F)
                    : 0;
    if (const std::optional<Fog>& fog = input.scene.fog) {
      const double distance =
          std::hypot(points.position[0][i], points.position[1][i], points.position[2][i]);
      shadow[i] *=
          static_cast<float>(std::exp(std::min(fog->start - distance, 0.0) / fog->distance));
    }
  }
}

void find_sky(const PassInput& input, glm::ivec2 first, int count, Isa isa, Colors& sky) {
  // Parallel rays would all see one point of it.
  ResolvedCamera camera = input.camera;
  if (std::exchange(camera.orthographic, false)) camera.lens.focal = glm::dvec2(camera.size.height);
  const Environment& environment = *input.scene.environment;
  std::array<glm::vec3, kBatch> directions;
  std::array<glm::vec4, kBatch> light;
  for (int i = 0; i < count; ++i)
    directions[i] = input.lighting.to_environment *
                    glm::vec4(glm::normalize(camera.unproject({first.x + i, first.y}, 1)), 0);
  sample_panorama(Access::map(environment).panorama(), std::span(directions).first(count),
                  static_cast<float>(camera.pixel_size(1)), Filter::ewa, isa,
                  std::span(light).first(count));
  for (int i = 0; i < count; ++i) {
    for (int c = 0; c < 4; ++c) sky[c][i] = c < 3 ? light[i][c] * environment.intensity : 1;
  }
}

bool shows_sky(const Scene& scene) {
  return scene.environment && scene.environment->visible;
}

}  // namespace

bool has_backdrop(const Scene& scene) {
  return scene.ground || shows_sky(scene);
}

void lay_over_backdrop(const PassInput& input, const ImageView& drawn, const ColorTarget& target,
                       const Workers& workers) {
  const Isa isa = workers.isa();
  auto* const lay =
      PerIsa<void(const Floats&, const Colors&, float, bool, int, Colors&)> WEFT_PER_ISA(
          combine)[isa];
  const ShadingRules& rules = input.settings.rules;
  const bool sky_shows = shows_sky(input.scene);
  fill_by_runs(target.image, input.settings.region, workers,
               [&](int x, int y, int count, Colors& colors) {
                 Floats shadow{};
                 if (input.scene.ground) find_shadow(input, {x, y}, count, isa, shadow);
                 Colors sky;
                 for (int c = 0; c < 4; ++c) sky[c].fill(target.background[c]);
                 if (sky_shows) find_sky(input, {x, y}, count, isa, sky);
                 decode_pixels[isa](drawn.row(y) + x * drawn.format.pixel_bytes(), drawn.format,
                                    false, count, colors, 0);
                 lay(shadow, sky, sky_shows ? rules.exposure : 1, sky_shows && rules.tone_pbr,
                     count, colors);
               });
}

void add_ground(const Scene& scene, const ResolvedCamera& camera, Frame& frame) {
  if (!scene.ground) return;
  const GroundRays ground(*scene.ground, camera);
  for (int y = 0; y < camera.size.height; ++y) {
    for (int x = 0; x < camera.size.width; ++x) {
      float& depth = frame.depth.row<float>(y)[x];
      if (depth != 0) continue;
      depth = static_cast<float>(ground.depth({x, y}));
      if (!frame.normals.empty()) frame.normals.row<glm::vec3>(y)[x] = ground.up;
    }
  }
}

}  // namespace weft::detail
#endif
