#include "pipeline/shadows.h"

#include <algorithm>
#include <string>

#include "core/limits.h"
#include "pipeline/area_light.h"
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

const std::vector<Receiver>& Shadows::receivers(const Scene& scene, const View& view,
                                                Passes& passes) {
  if (receivers_) return *receivers_;
  const glm::ivec2 size =
      glm::ceil(extent(view.size) *
                std::min(std::sqrt(kReceivers / view.size.width / view.size.height), 1.0));
  // Its outer pixels are on the frame's rim.
  const glm::dvec2 rim = extent(view.size) / glm::max(glm::dvec2(size - 1), 1.0) / 2.0;
  const View coarse = view.cropped(-0.5 - rim, extent(view.size) - 0.5 + rim, {size.x, size.y});
  const Image depth = passes.surfaces(scene, coarse, {}, {.outputs = {.depth = true}}).depth;
  receivers_.emplace();
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) {
      const double z = depth.row<float>(y)[x];
      if (z != 0)
        receivers_->push_back({view.eye + coarse.unproject({x, y}, z), view.pixel_size(z)});
    }
  }
  return *receivers_;
}

void Shadows::draw(const Scene& scene, const View& view, bool lit, Passes& passes,
                   Lighting& lighting) {
  maps_.resize(scene.lights.size() + scene.projectors.size());
  if (maps_.empty()) return;
  receivers_.reset();
  const Bounds bounds = loose_bounds(scene);
  const std::vector<glm::dvec3> in_view = corners_in_view(bounds, view);
  if (in_view.empty()) return;

  const auto draw_maps = [&](const std::vector<View>& wholes, const ShadowMaps& settings,
                             std::vector<DepthMap>& maps) {
    std::vector<View> views;
    for (const View& whole : wholes) {
      const int spare = settings.count - 1 - static_cast<int>(views.size());
      if (spare == 0) break;
      for (const View& closer : closer_views(whole, receivers(scene, view, passes), spare))
        views.push_back(closer);
    }
    views.insert(views.end(), wholes.begin(), wholes.end());
    maps.resize(std::max(maps.size(), views.size()));
    for (std::size_t i = 0; i < views.size(); ++i) passes.depth(scene, views[i], view.eye, maps[i]);
    return std::span<const DepthMap>(maps).first(views.size());
  };

  for (std::size_t i = 0; i < scene.lights.size(); ++i) {
    const Light& light = scene.lights[i];
    if (!light.shadows || !lit) continue;
    check(light.maps);
    if (light.type == Light::Type::area) {
      draw_area_maps(scene, light, receivers(scene, view, passes), view.eye, passes, maps_[i]);
      lighting.sources[i].maps = maps_[i];
      continue;
    }
    lighting.sources[i].maps = draw_maps(light_views(light, bounds, in_view), light.maps, maps_[i]);
  }
  for (std::size_t i = 0; i < scene.projectors.size(); ++i) {
    const Projector& projector = scene.projectors[i];
    if (!projector.occlusion) continue;
    check(projector.maps);
    View own = view_of(projector, reach_from(projector.camera.eye, bounds));
    if (own.lens.distorts()) own = own.pinhole(1, kMaxFrameSide);
    const View whole = fit_to(own, in_view, {projector.maps.size, projector.maps.size});
    lighting.projectors[i].source.maps =
        draw_maps({whole}, projector.maps, maps_[scene.lights.size() + i]);
  }
}

}  // namespace weft::detail
