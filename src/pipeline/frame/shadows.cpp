#include "pipeline/frame/shadows.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <string>

#include "core/limits.h"
#include "pipeline/camera/pinholes.h"
#include "pipeline/frame/area_light.h"
#include "pipeline/frame/backdrop.h"
#include "pipeline/scene/bounds.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// About how many pixels the camera's first, coarse look has.
constexpr double kReceivers = 6000;

void check(const ShadowMaps& maps) {
  if (maps.size >= 64 && maps.size <= kMaxFrameSide && maps.count >= 1 && maps.count <= 8) return;
  throw Error("shadow maps must be from 64 to " + std::to_string(kMaxFrameSide) +
              " texels a side, and from 1 to 8 in number");
}

/// The maps, with no more texels than can show in so many pixels unless their size was chosen.
ShadowMaps suited(ShadowMaps maps, double pixels) {
  check(maps);
  constexpr double kTexelsAPixel = 2;
  if (maps.size == ShadowMaps().size)
    maps.size = std::min(
        maps.size, 2 * kTileSide *
                       static_cast<int>(std::ceil(std::clamp(kTexelsAPixel * pixels, 1.0, 1e6) /
                                                  (2 * kTileSide))));
  return maps;
}

/// About how many pixels a light's reach spans, if it lights anything in view.
std::optional<double> pixels_lit(const Light& light, const ResolvedCamera& camera,
                                 std::span<const glm::dvec3> in_view) {
  const double frame = std::max(camera.size.width, camera.size.height);
  if (light.type == Light::Type::directional || !light.range) return frame;
  Bounds seen{in_view.front(), in_view.front()};
  for (const glm::dvec3& point : in_view)
    seen = {glm::min(seen.min, point), glm::max(seen.max, point)};
  if (glm::distance(light.position, glm::clamp(light.position, seen.min, seen.max)) > *light.range)
    return {};
  const double nearest = glm::distance(light.position, camera.eye) - *light.range;
  return nearest > 0 ? std::min(frame, 2 * *light.range / camera.pixel_size(nearest)) : frame;
}

/// The share of a sun's light on what is seen that its maps block.
float share_blocked(std::span<const DepthMap> maps, const glm::vec3& toward,
                    std::span<const Receiver> receivers, const glm::dvec3& origin, Isa isa) {
  float due = 0;
  float blocked = 0;
  Vectors positions{};
  Vectors faces{};
  Floats visibility;
  for (std::size_t first = 0; first < receivers.size(); first += kBatch) {
    const int count = static_cast<int>(std::min<std::size_t>(kBatch, receivers.size() - first));
    for (int i = 0; i < 3 * count; ++i) {
      positions[i % 3][i / 3] =
          static_cast<float>((receivers[first + i / 3].position - origin)[i % 3]);
      faces[i % 3][i / 3] = receivers[first + i / 3].normal[i % 3];
    }
    compare_depths[isa](maps, positions, faces, count, visibility);
    for (int i = 0; i < count; ++i) {
      const float facing = std::max(0.0F, glm::dot(receivers[first + i].normal, toward));
      due += facing;
      blocked += facing * (1 - visibility[i]);
    }
  }
  return due > 0 ? blocked / due : 0;
}

/// The corners of the part of the scene that may be in shadow, or with a ground, cast one.
std::vector<glm::dvec3> shadowed_hull(const Scene& scene, const Bounds& bounds,
                                      const ResolvedCamera& camera) {
  if (!scene.ground || bounds.empty()) return corners_in_view(bounds, camera);
  std::vector<glm::dvec3> corners(8);
  for (int k = 0; k < 8; ++k)
    corners[k] = glm::mix(bounds.min, bounds.max, glm::dvec3(k & 1, k >> 1 & 1, k >> 2));
  return corners;
}

}  // namespace

const std::vector<Receiver>& Shadows::receivers(const Scene& scene, const ResolvedCamera& camera,
                                                PassRunner& passes) {
  if (receivers_) return *receivers_;
  const glm::ivec2 size =
      glm::ceil(extent(camera.size) *
                std::min(std::sqrt(kReceivers / camera.size.width / camera.size.height), 1.0));
  // Its outer pixels are on the frame's rim.
  const glm::dvec2 rim = extent(camera.size) / glm::max(glm::dvec2(size - 1), 1.0) / 2.0;
  const ResolvedCamera coarse =
      camera.cropped(-0.5 - rim, extent(camera.size) - 0.5 + rim, {size.x, size.y});
  Frame seen = passes.surfaces({scene, coarse, {}, {}},
                               {.depth = true, .normals = scene.key_shadows.has_value()});
  add_ground(scene, coarse, seen);
  receivers_.emplace();
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) {
      const double z = seen.depth.row<float>(y)[x];
      if (z == 0) continue;
      receivers_->push_back(
          {camera.eye + coarse.unproject({x, y}, z), camera.pixel_size(z),
           seen.normals.empty() ? glm::vec3(0) : seen.normals.row<glm::vec3>(y)[x]});
    }
  }
  return *receivers_;
}

SceneMaps Shadows::draw(const Scene& scene, const ResolvedCamera& camera, LightingNeeds needs,
                        PassRunner& passes) {
  SceneMaps drawn(scene);
  const bool keyed = scene.key_shadows && needs.any_lit;
  maps_.resize(scene.lights.size() + scene.projectors.size() + (keyed ? 2 : 0));
  if (maps_.empty()) return drawn;
  receivers_.reset();
  const Bounds bounds = loose_bounds(scene);
  const std::vector<glm::dvec3> in_view = shadowed_hull(scene, bounds, camera);
  if (in_view.empty()) return drawn;

  const int frame = std::max(camera.size.width, camera.size.height);
  const auto draw_maps = [&](const std::vector<ResolvedCamera>& wholes, const ShadowMaps& settings,
                             std::vector<DepthMap>& maps) {
    std::vector<ResolvedCamera> cameras;
    for (const ResolvedCamera& whole : wholes) {
      const int spare = settings.count - 1 - static_cast<int>(cameras.size());
      if (spare == 0) break;
      for (const ResolvedCamera& closer :
           closer_cameras(whole, receivers(scene, camera, passes), spare))
        cameras.push_back(closer);
    }
    cameras.insert(cameras.end(), wholes.begin(), wholes.end());
    maps.resize(std::max(maps.size(), cameras.size()));
    for (std::size_t i = 0; i < cameras.size(); ++i)
      passes.depth(scene, cameras[i], camera.eye, maps[i]);
    return std::span<const DepthMap>(maps).first(cameras.size());
  };

  for (std::size_t i = 0; i < scene.lights.size(); ++i) {
    Light light = scene.lights[i];
    if (!light.shadows || !needs.any_lit) continue;
    check_light(light);
    const std::optional pixels = pixels_lit(light, camera, in_view);
    check(light.maps);
    if (!pixels) continue;
    if (light.type == Light::Type::area) {
      draw_area_maps(scene, light, receivers(scene, camera, passes), camera.eye, passes, maps_[i]);
      drawn.of_lights[i] = maps_[i];
      continue;
    }
    light.maps = suited(light.maps, *pixels);
    drawn.of_lights[i] =
        draw_maps(light_cameras(light, scene, bounds, in_view), light.maps, maps_[i]);
  }
  for (std::size_t i = 0; i < scene.projectors.size(); ++i) {
    const Projector& projector = scene.projectors[i];
    if (!projector.occlusion) continue;
    const ResolvedCamera own = camera_of(projector, least_reach(projector.camera.eye, scene));
    std::vector wholes = pinholes_of(own, 1);
    // Paint must end within a pixel of its outline, and an image may be a mere colour.
    const double pixels = std::min(2 * frame, std::max({own.size.width, own.size.height, 128}));
    const int side = suited(projector.maps, pixels).size / (wholes.size() > 1 ? 2 : 1);
    for (ResolvedCamera& whole : wholes) whole = fit_to(whole, in_view, {side, side});
    drawn.of_projectors[i] = draw_maps(wholes, projector.maps, maps_[scene.lights.size() + i]);
  }
  if (!keyed) return drawn;
  const std::optional key = toward_key(scene, camera.heading);
  if (!key) return drawn;
  const auto draw_sun = [&](const glm::dvec3& toward, std::vector<DepthMap>& maps) {
    const Light sun{.direction = -toward, .maps = suited(*scene.key_shadows, frame)};
    return draw_maps(light_cameras(sun, scene, bounds, in_view), sun.maps, maps);
  };
  drawn.of_key = draw_sun(*key, maps_.back());

  // Indoors nearly all that is seen is hidden from the key light, where real light would have
  // bounced. So its shadows lighten as they fill the picture, and the studio lets in a skylight.
  // A wide lens's side views take that from its front one, or their seams would show.
  if (camera.axes.forward == camera.heading.forward)
    blocked_ = share_blocked(drawn.of_key, *key, receivers(scene, camera, passes), camera.eye,
                             passes.workers().isa());
  drawn.key_fill = 0.75F * blocked_ * blocked_;
  drawn.skylight = needs_studio(scene) ? glm::smoothstep(0.6F, 0.9F, blocked_) : 0;
  if (drawn.skylight > 0)
    drawn.of_skylight = draw_sun(toward_skylight(camera.heading), maps_[maps_.size() - 2]);
  return drawn;
}

}  // namespace weft::detail
