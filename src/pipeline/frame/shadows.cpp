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

/// The maps, with no more texels than can show in so many pixels unless their size was chosen.
ShadowMaps suited(ShadowMaps maps, double pixels) {
  check(maps);
  constexpr double kTexelsAPixel = 2;
  if (!maps.exact && maps.size == ShadowMaps().size)
    maps.size = std::min(
        maps.size, 2 * kTileSide *
                       static_cast<int>(std::ceil(std::clamp(kTexelsAPixel * pixels, 1.0, 1e6) /
                                                  (2 * kTileSide))));
  return maps;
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

bool has_maps(const Scene& scene, LightingNeeds needs) {
  const bool shadows =
      scene.key_shadows || std::any_of(scene.lights.begin(), scene.lights.end(),
                                       [](const Light& light) { return light.shadows; });
  return (needs.any_lit && shadows) || (needs.projectors && !scene.projectors.empty());
}

/// The whole ones, after as many closer ones as help and `count` allows. Those that need any share
/// alike, and get one at least, or a seam would show between them.
std::vector<ResolvedCamera> with_closer(const std::vector<ResolvedCamera>& wholes, int count,
                                        Audience& audience) {
  if (count == 1) return wholes;
  std::vector<const ResolvedCamera*> needy;
  for (const ResolvedCamera& whole : wholes) {
    if (wholes.size() == 1 || !closer_cameras(whole, audience.receivers(), 1).empty())
      needy.push_back(&whole);
  }
  std::vector<ResolvedCamera> cameras;
  for (const ResolvedCamera* whole : needy) {
    const int share = std::max(1, (count - 1) / static_cast<int>(needy.size()));
    for (const ResolvedCamera& closer : closer_cameras(*whole, audience.receivers(), share))
      cameras.push_back(closer);
  }
  cameras.insert(cameras.end(), wholes.begin(), wholes.end());
  return cameras;
}

}  // namespace

/// Fills the sources for one audience.
class Shadows::Drawing {
 public:
  Drawing(const Scene& scene, std::span<const ResolvedCamera> cameras, const Shadows* shared,
          PassRunner& passes, std::vector<Source>& sources)
      : audience(scene, cameras, passes),
        scene_(scene),
        cameras_(cameras),
        shared_(shared),
        passes_(passes),
        sources_(sources) {
    sources.resize(scene.lights.size() + scene.projectors.size() + 2);
    for (Source& source : sources) source.maps = {};
  }

  void lights_and_projectors(LightingNeeds needs) {
    for (std::size_t i = 0; needs.any_lit && i < scene_.lights.size(); ++i) {
      if (scene_.lights[i].shadows) light(i, scene_.lights[i]);
    }
    for (std::size_t i = 0; needs.projectors && i < scene_.projectors.size(); ++i) {
      if (scene_.projectors[i].occlusion) projector(scene_.lights.size() + i, scene_.projectors[i]);
    }
  }

  std::span<const DepthMap> sun(std::size_t source, const glm::dvec3& toward) {
    light(source, {.direction = -toward, .maps = *scene_.key_shadows});
    return sources_[source].maps;
  }

  Audience audience;

 private:
  void light(std::size_t source, Light light) {
    check_light(light);
    check(light.maps);
    const std::optional pixels = audience.pixels_lit(light);
    if (!pixels) return;
    if (light.type != Light::Type::area) {
      light.maps = suited(light.maps, *pixels);
      return draw(source, light_cameras(light, scene_, audience.bounds(), audience.hull()),
                  light.maps.count);
    }
    if (can_borrow(source)) return borrow(source);
    // These maps hold only what was looked at.
    if (cameras_.size() > Audience::kMostLooks) return;
    draw_area_maps(scene_, light, audience.receivers(), audience.origin(), passes_,
                   sources_[source].own);
    sources_[source].maps = sources_[source].own;
  }

  void projector(std::size_t source, const Projector& projector) {
    const ResolvedCamera own = camera_of(projector, least_reach(projector.camera.eye, scene_));
    std::vector wholes = pinholes_of(own, 1);
    // Paint must end within a pixel of its outline, and an image may be a mere colour.
    const double pixels =
        std::min<double>(2 * audience.pixels(), std::max({own.size.width, own.size.height, 128}));
    const int side = suited(projector.maps, pixels).size / (wholes.size() > 1 ? 2 : 1);
    for (ResolvedCamera& whole : wholes) whole = fit_to(whole, audience.hull(), {side, side});
    draw(source, wholes, projector.maps.count);
  }

  void draw(std::size_t index, const std::vector<ResolvedCamera>& wholes, int count) {
    if (can_borrow(index) && as_fine(shared_->sources_[index].cameras, wholes, count))
      return borrow(index);
    Source& source = sources_[index];
    source.cameras = with_closer(wholes, count, audience);
    source.own.resize(std::max(source.own.size(), source.cameras.size()));
    for (std::size_t i = 0; i < source.cameras.size(); ++i)
      passes_.depth(scene_, source.cameras[i], audience.origin(), source.own[i]);
    source.maps = std::span(source.own).first(source.cameras.size());
  }

  [[nodiscard]] bool can_borrow(std::size_t source) const {
    return shared_ != nullptr && source < shared_->sources_.size() &&
           !shared_->sources_[source].maps.empty();
  }

  /// Whether others' maps are within half an octave of those that `wholes` would lead to.
  bool as_fine(std::span<const ResolvedCamera> others, const std::vector<ResolvedCamera>& wholes,
               int count) {
    if (4 * others.back().pixel_size(1) <= wholes.back().pixel_size(1)) return true;
    if (!judge_) judge_.emplace(scene_, cameras_, passes_, Audience::kPointsToJudge);
    return coarseness(others, judge_->receivers()) <=
           coarseness(with_closer(wholes, count, *judge_), judge_->receivers()) + 0.5;
  }

  void borrow(std::size_t index) {
    const std::span<const DepthMap> maps = shared_->sources_[index].maps;
    Source& source = sources_[index];
    source.borrowed.assign(maps.begin(), maps.end());
    for (DepthMap& map : source.borrowed) map.move_origin(audience.origin() - shared_->origin_);
    source.maps = source.borrowed;
  }

  const Scene& scene_;
  std::span<const ResolvedCamera> cameras_;
  const Shadows* shared_;
  PassRunner& passes_;
  std::vector<Source>& sources_;
  std::optional<Audience> judge_;
};

void Shadows::draw_for_all(const Scene& scene, std::span<const ResolvedCamera> cameras,
                           LightingNeeds needs, PassRunner& passes) {
  if (!has_maps(scene, needs)) return sources_.clear();
  Drawing drawing(scene, cameras, nullptr, passes, sources_);
  origin_ = drawing.audience.origin();
  if (drawing.audience.hull().empty()) return;
  drawing.lights_and_projectors(needs);
  if (scene.key_shadows && needs.any_lit && scene.environment)
    drawing.sun(sources_.size() - 2, *toward_key(scene, cameras.front().heading));
}

SceneMaps Shadows::draw(const Scene& scene, const ResolvedCamera& camera, LightingNeeds needs,
                        const Shadows* shared, PassRunner& passes, float& key_blocked) {
  SceneMaps drawn(scene);
  if (!has_maps(scene, needs)) return drawn;
  Drawing drawing(scene, {&camera, 1}, shared, passes, sources_);
  if (drawing.audience.hull().empty()) return drawn;
  drawing.lights_and_projectors(needs);
  for (std::size_t i = 0; i < scene.lights.size(); ++i) drawn.of_lights[i] = sources_[i].maps;
  for (std::size_t i = 0; i < scene.projectors.size(); ++i)
    drawn.of_projectors[i] = sources_[scene.lights.size() + i].maps;
  const std::optional key = toward_key(scene, camera.heading);
  if (!scene.key_shadows || !needs.any_lit || !key) return drawn;
  drawn.of_key = drawing.sun(sources_.size() - 2, *key);

  // Indoors nearly all that is seen is hidden from the key light, where real light would have
  // bounced. So its shadows lighten as they fill the picture, and the studio lets in a skylight.
  // A wide lens's side views take that from its front one, or their seams would show.
  if (camera.axes.forward == camera.heading.forward)
    key_blocked = share_blocked(drawn.of_key, *key, drawing.audience.receivers(), camera.eye,
                                passes.workers().isa());
  drawn.key_fill = 0.75F * key_blocked * key_blocked;
  drawn.skylight = needs_studio(scene) ? glm::smoothstep(0.6F, 0.9F, key_blocked) : 0;
  if (drawn.skylight > 0)
    drawn.of_skylight = drawing.sun(sources_.size() - 1, toward_skylight(camera.heading));
  return drawn;
}

}  // namespace weft::detail
