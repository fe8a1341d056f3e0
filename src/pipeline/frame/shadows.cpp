#include "pipeline/frame/shadows.h"

#include <algorithm>
#include <string>

#include "core/limits.h"
#include "pipeline/frame/area_light.h"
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
  const Image depth = passes.surfaces({scene, coarse, {}, {}}, {.depth = true}).depth;
  receivers_.emplace();
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) {
      const double z = depth.row<float>(y)[x];
      if (z != 0)
        receivers_->push_back({camera.eye + coarse.unproject({x, y}, z), camera.pixel_size(z)});
    }
  }
  return *receivers_;
}

SceneMaps Shadows::draw(const Scene& scene, const ResolvedCamera& camera, LightingNeeds needs,
                        PassRunner& passes) {
  SceneMaps drawn(scene);
  maps_.resize(scene.lights.size() + scene.projectors.size());
  if (maps_.empty()) return drawn;
  receivers_.reset();
  const Bounds bounds = loose_bounds(scene);
  const std::vector<glm::dvec3> in_view = corners_in_view(bounds, camera);
  if (in_view.empty()) return drawn;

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
    const Light& light = scene.lights[i];
    if (!light.shadows || !needs.any_lit) continue;
    check_light(light);
    check(light.maps);
    if (light.type == Light::Type::area) {
      draw_area_maps(scene, light, receivers(scene, camera, passes), camera.eye, passes, maps_[i]);
      drawn.of_lights[i] = maps_[i];
      continue;
    }
    drawn.of_lights[i] = draw_maps(light_cameras(light, bounds, in_view), light.maps, maps_[i]);
  }
  for (std::size_t i = 0; i < scene.projectors.size(); ++i) {
    const Projector& projector = scene.projectors[i];
    if (!projector.occlusion) continue;
    check(projector.maps);
    ResolvedCamera own = camera_of(projector, reach_from(projector.camera.eye, bounds));
    if (own.lens.distorts()) own = own.pinhole(1, kMaxFrameSide);
    const ResolvedCamera whole = fit_to(own, in_view, {projector.maps.size, projector.maps.size});
    drawn.of_projectors[i] = draw_maps({whole}, projector.maps, maps_[scene.lights.size() + i]);
  }
  return drawn;
}

}  // namespace weft::detail
