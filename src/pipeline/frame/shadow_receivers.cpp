#include "pipeline/frame/shadow_receivers.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "core/limits.h"
#include "pipeline/frame/backdrop.h"
#include "pipeline/scene/bounds.h"

namespace weft::detail {

ShadowReceivers::ShadowReceivers(const Scene& scene, std::span<const ResolvedCamera> cameras,
                                 PassRunner& passes, double sample_count)
    : scene_(scene),
      cameras_(cameras),
      passes_(passes),
      sample_count_(sample_count),
      bounds_(shadowed_bounds(scene)) {
  for (int k = 0; k < 8 && scene.ground && !bounds_.empty(); ++k)
    hull_.push_back(glm::mix(bounds_.min, bounds_.max, glm::dvec3(k & 1, k >> 1 & 1, k >> 2)));
  for (const ResolvedCamera& camera : cameras) {
    resolution_ = std::hypot(resolution_, std::max(camera.size.width, camera.size.height));
    if (scene.ground) continue;
    const std::vector<glm::dvec3> corners = corners_in_view(bounds_, camera);
    hull_.insert(hull_.end(), corners.begin(), corners.end());
  }
}

std::optional<double> ShadowReceivers::lit_resolution(const Light& light) const {
  if (light.type == Light::Type::directional || !light.range) return resolution_;
  Bounds seen{hull_.front(), hull_.front()};
  for (const glm::dvec3& point : hull_)
    seen = {glm::min(seen.min, point), glm::max(seen.max, point)};
  if (glm::distance(light.position, glm::clamp(light.position, seen.min, seen.max)) > *light.range)
    return {};
  double spanned = 0;
  for (const ResolvedCamera& camera : cameras_) {
    const double nearest = glm::distance(light.position, camera.eye) - *light.range;
    spanned = std::max(spanned,
                       nearest > 0 ? 2 * *light.range / camera.pixel_size(nearest) : resolution_);
  }
  return std::min(spanned, resolution_);
}

std::span<const Receiver> ShadowReceivers::samples() {
  if (samples_) return *samples_;
  samples_.emplace();
  const std::size_t views = std::min(cameras_.size(), kMaxSampledCameras);
  for (std::size_t k = 0; k < views; ++k)
    sample_view(cameras_[k * cameras_.size() / views], sample_count_ / static_cast<double>(views));
  return *samples_;
}

void ShadowReceivers::sample_view(const ResolvedCamera& camera, double sample_count) {
  const glm::ivec2 size =
      glm::ceil(extent(camera.size) *
                std::min(std::sqrt(sample_count / camera.size.width / camera.size.height), 1.0));
  // The coarse picture's outer pixels are centred on the frame's edges.
  const glm::dvec2 rim = extent(camera.size) / glm::max(glm::dvec2(size - 1), 1.0) / 2.0;
  const ResolvedCamera coarse =
      camera.cropped(-0.5 - rim, extent(camera.size) - 0.5 + rim, {size.x, size.y});
  Frame seen = passes_.prepass({scene_, coarse, {}, {}},
                               {.depth = true, .normals = scene_.key_shadows.has_value()});
  add_ground(scene_, coarse, seen);
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) {
      const double z = seen.depth.row<float>(y)[x];
      if (z == 0 || !std::isfinite(z)) continue;
      samples_->push_back(
          {camera.eye + coarse.unproject({x, y}, z), camera.pixel_size(z),
           seen.normals.empty() ? glm::vec3(0) : seen.normals.row<glm::vec3>(y)[x]});
    }
  }
}

}  // namespace weft::detail
