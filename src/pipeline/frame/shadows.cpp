#include "pipeline/frame/shadows.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <string>

#include "core/limits.h"
#include "pipeline/camera/pinholes.h"
#include "pipeline/frame/area_light.h"
#include "pipeline/scene/bounds.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

void check(const ShadowMaps& maps) {
  if (maps.size >= 64 && maps.size <= kMaxFrameSide && maps.count >= 1 && maps.count <= 8) return;
  throw Error("shadow maps must be from 64 to " + std::to_string(kMaxFrameSide) +
              " texels a side, and from 1 to 8 in number");
}

/// Shrinks maps of the default size to as many texels as can show across `pixels`. Any other size,
/// or an exact one, stays.
ShadowMaps sized_for(ShadowMaps maps, double pixels) {
  check(maps);
  constexpr double kTexelsAPixel = 2;
  if (!maps.exact && maps.size == ShadowMaps().size)
    maps.size = std::min(
        maps.size, 2 * kTileSide *
                       static_cast<int>(std::ceil(std::clamp(kTexelsAPixel * pixels, 1.0, 1e6) /
                                                  (2 * kTileSide))));
  return maps;
}

/// The fraction of a directional light on the receivers that its shadow maps block.
float blocked_fraction(std::span<const DepthMap> maps, const glm::vec3& toward,
                       std::span<const Receiver> receivers, const glm::dvec3& origin, Isa isa) {
  float total = 0;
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
      total += facing;
      blocked += facing * (1 - visibility[i]);
    }
  }
  return total > 0 ? blocked / total : 0;
}

bool has_maps(const Scene& scene, LightingNeeds needs) {
  const bool shadows =
      scene.key_shadows || std::any_of(scene.lights.begin(), scene.lights.end(),
                                       [](const Light& light) { return light.shadows; });
  return (needs.any_lit && shadows) || (needs.projectors && !scene.projectors.empty());
}

/// Cascades, finest first, ending with `outer_cascades`, which between them cover the whole view.
/// Inner cascades are added while they help and `count` allows. They are divided equally among the
/// outer cascades that are too coarse, and each of those gets at least one, or a seam would show
/// between them.
std::vector<ResolvedCamera> build_cascades(const std::vector<ResolvedCamera>& outer_cascades,
                                           int count, ShadowReceivers& receivers) {
  if (count == 1) return outer_cascades;
  std::vector<const ResolvedCamera*> too_coarse;
  for (const ResolvedCamera& outer : outer_cascades) {
    if (outer_cascades.size() == 1 || !fit_inner_cascades(outer, receivers.samples(), 1).empty())
      too_coarse.push_back(&outer);
  }
  std::vector<ResolvedCamera> cameras;
  for (const ResolvedCamera* outer : too_coarse) {
    const int inner_count = std::max(1, (count - 1) / static_cast<int>(too_coarse.size()));
    for (const ResolvedCamera& inner : fit_inner_cascades(*outer, receivers.samples(), inner_count))
      cameras.push_back(inner);
  }
  cameras.insert(cameras.end(), outer_cascades.begin(), outer_cascades.end());
  return cameras;
}

}  // namespace

/// Fills the map sets for one group of cameras.
class Shadows::Builder {
 public:
  Builder(const Scene& scene, std::span<const ResolvedCamera> cameras, const Shadows* shared,
          PassRunner& passes, std::vector<MapSet>& map_sets)
      : receivers(scene, cameras, passes),
        scene_(scene),
        cameras_(cameras),
        shared_(shared),
        passes_(passes),
        map_sets_(map_sets) {
    map_sets.resize(scene.lights.size() + scene.projectors.size() + 2);
    for (MapSet& set : map_sets) set.maps = {};
  }

  void lights_and_projectors(LightingNeeds needs) {
    for (std::size_t i = 0; needs.any_lit && i < scene_.lights.size(); ++i) {
      if (scene_.lights[i].shadows) light(i, scene_.lights[i]);
    }
    for (std::size_t i = 0; needs.projectors && i < scene_.projectors.size(); ++i) {
      if (scene_.projectors[i].occlusion) projector(scene_.lights.size() + i, scene_.projectors[i]);
    }
  }

  std::span<const DepthMap> sun(std::size_t index, const glm::dvec3& toward) {
    light(index, {.direction = -toward, .maps = *scene_.key_shadows});
    return map_sets_[index].maps;
  }

  ShadowReceivers receivers;

 private:
  void light(std::size_t index, Light light) {
    check_light(light);
    check(light.maps);
    const std::optional pixels = receivers.lit_resolution(light);
    if (!pixels) return;
    if (light.type != Light::Type::area) {
      light.maps = sized_for(light.maps, *pixels);
      return draw(index, light_cameras(light, scene_, receivers.bounds(), receivers.hull()),
                  light.maps.count);
    }
    if (can_borrow(index)) return borrow(index);
    // An area light's maps cover only the receivers that were sampled, so they cannot serve more
    // cameras than that.
    if (cameras_.size() > ShadowReceivers::kMaxSampledCameras) return;
    draw_area_maps(scene_, light, receivers.samples(), receivers.origin(), passes_,
                   map_sets_[index].own);
    map_sets_[index].maps = map_sets_[index].own;
  }

  void projector(std::size_t index, const Projector& projector) {
    const ResolvedCamera own = camera_of(projector, local_scale(projector.camera.eye, scene_));
    std::vector outer_cascades = pinholes_of(own, 1);
    // The image's size bounds the map's, but not below 128: paint must end within a pixel of its
    // outline, even if the image is one plain colour.
    const double pixels = std::min<double>(2 * receivers.resolution(),
                                           std::max({own.size.width, own.size.height, 128}));
    const int side = sized_for(projector.maps, pixels).size / (outer_cascades.size() > 1 ? 2 : 1);
    for (ResolvedCamera& outer : outer_cascades)
      outer = fit_to(outer, receivers.hull(), {side, side});
    draw(index, outer_cascades, projector.maps.count);
  }

  void draw(std::size_t index, const std::vector<ResolvedCamera>& outer_cascades, int count) {
    if (can_borrow(index) && fine_enough(shared_->map_sets_[index].cameras, outer_cascades, count))
      return borrow(index);
    MapSet& set = map_sets_[index];
    set.cameras = build_cascades(outer_cascades, count, receivers);
    set.own.resize(std::max(set.own.size(), set.cameras.size()));
    for (std::size_t i = 0; i < set.cameras.size(); ++i)
      passes_.depth(scene_, set.cameras[i], receivers.origin(), set.own[i]);
    set.maps = std::span(set.own).first(set.cameras.size());
  }

  [[nodiscard]] bool can_borrow(std::size_t index) const {
    return shared_ != nullptr && index < shared_->map_sets_.size() &&
           !shared_->map_sets_[index].maps.empty();
  }

  /// Whether the shared cascades are at most half an octave coarser than those that would be built
  /// from `outer_cascades`.
  bool fine_enough(std::span<const ResolvedCamera> shared_cascades,
                   const std::vector<ResolvedCamera>& outer_cascades, int count) {
    if (4 * shared_cascades.back().pixel_size(1) <= outer_cascades.back().pixel_size(1))
      return true;
    if (!sparse_receivers_)
      sparse_receivers_.emplace(scene_, cameras_, passes_, ShadowReceivers::kSamplesToCompare);
    return mean_undersampling(shared_cascades, sparse_receivers_->samples()) <=
           mean_undersampling(build_cascades(outer_cascades, count, *sparse_receivers_),
                              sparse_receivers_->samples()) +
               0.5;
  }

  void borrow(std::size_t index) {
    const std::span<const DepthMap> maps = shared_->map_sets_[index].maps;
    MapSet& set = map_sets_[index];
    set.borrowed.assign(maps.begin(), maps.end());
    for (DepthMap& map : set.borrowed) map.move_origin(receivers.origin() - shared_->origin_);
    set.maps = set.borrowed;
  }

  const Scene& scene_;
  std::span<const ResolvedCamera> cameras_;
  const Shadows* shared_;
  PassRunner& passes_;
  std::vector<MapSet>& map_sets_;
  std::optional<ShadowReceivers> sparse_receivers_;
};

void Shadows::draw_shared(const Scene& scene, std::span<const ResolvedCamera> cameras,
                          LightingNeeds needs, PassRunner& passes) {
  if (!has_maps(scene, needs)) return map_sets_.clear();
  Builder builder(scene, cameras, nullptr, passes, map_sets_);
  origin_ = builder.receivers.origin();
  if (builder.receivers.hull().empty()) return;
  builder.lights_and_projectors(needs);
  if (scene.key_shadows && needs.any_lit && scene.environment)
    builder.sun(map_sets_.size() - 2, *toward_key(scene, cameras.front().heading));
}

SceneMaps Shadows::draw(const Scene& scene, const ResolvedCamera& camera, LightingNeeds needs,
                        const Shadows* shared, PassRunner& passes, float& key_blocked) {
  SceneMaps drawn(scene);
  if (!has_maps(scene, needs)) return drawn;
  Builder builder(scene, {&camera, 1}, shared, passes, map_sets_);
  if (builder.receivers.hull().empty()) return drawn;
  builder.lights_and_projectors(needs);
  for (std::size_t i = 0; i < scene.lights.size(); ++i) drawn.of_lights[i] = map_sets_[i].maps;
  for (std::size_t i = 0; i < scene.projectors.size(); ++i)
    drawn.of_projectors[i] = map_sets_[scene.lights.size() + i].maps;
  const std::optional key = toward_key(scene, camera.heading);
  if (!scene.key_shadows || !needs.any_lit || !key) return drawn;
  drawn.of_key = builder.sun(map_sets_.size() - 2, *key);

  // Indoors nearly all that is seen is hidden from the key light, where real light would have
  // bounced. So the key light's shadows lighten as they fill the picture, and the studio lets in a
  // skylight. A wide lens's side views use its front view's measure, or seams would show between
  // them.
  if (camera.axes.forward == camera.heading.forward)
    key_blocked = blocked_fraction(drawn.of_key, *key, builder.receivers.samples(), camera.eye,
                                   passes.workers().isa());
  drawn.key_fill = 0.75F * key_blocked * key_blocked;
  drawn.skylight = needs_studio(scene) ? glm::smoothstep(0.6F, 0.9F, key_blocked) : 0;
  if (drawn.skylight > 0)
    drawn.of_skylight = builder.sun(map_sets_.size() - 1, toward_skylight(camera.heading));
  return drawn;
}

}  // namespace weft::detail
