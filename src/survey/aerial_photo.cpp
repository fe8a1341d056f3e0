#include "survey/aerial_photo.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>

#include "core/limits.h"
#include "pipeline/light/lighting.h"
#include "stream/pictures.h"
#include "texture/paging/pages.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// Where rays through its frame are between the lowest ground and the highest.
Bounds reach_of(const ResolvedCamera& camera, const LensModel& lens, const Bounds& ground) {
  constexpr int kSteps = 16;
  Bounds reach{glm::dvec3(HUGE_VAL), glm::dvec3(-HUGE_VAL)};
  for (int k = 0; k < 4 * kSteps; ++k) {
    const glm::dvec2 along(k % kSteps / double{kSteps}, 0);
    const glm::dvec2 rim = k / kSteps % 2 == 0 ? along : glm::dvec2(1, along.x);
    const std::optional ray =
        lens.ray((k < 2 * kSteps ? rim : 1.0 - rim) * extent(camera.size) - 0.5);
    const glm::dvec3 way = camera.axes.matrix() * ray.value_or(glm::dvec3(0));
    if (!(way.z < 0) || camera.eye.z < ground.min.z) return ground;
    for (const double z : {ground.min.z, std::min(ground.max.z, camera.eye.z)}) {
      const glm::dvec3 point = camera.eye + way * ((z - camera.eye.z) / way.z);
      reach = {glm::min(reach.min, point), glm::max(reach.max, point)};
    }
  }
  // A lens may bulge between the rays.
  const glm::dvec3 margin = (reach.max - reach.min) * 0.02;
  return {glm::max(reach.min - margin, ground.min), glm::min(reach.max + margin, ground.max)};
}

}  // namespace

AerialPhoto::AerialPhoto(const ImageSource& source, const Camera& camera, const Heights& heights,
                         const TileCache& cache, Isa isa)
    : format_(source.format),
      camera_(camera, source.size, 1),
      lens_(camera_.lens),
      projection_(projection_of(camera_, camera_.eye)),
      reach_(reach_of(camera_, lens_, heights.bounds())) {
  if (camera_.orthographic) throw Error("its camera is orthographic");
  const bool floats = format_.type == ComponentType::f32 && !format_.has_alpha();
  const Holes holes = floats || holes_of(source) != Holes::none ? Holes::by_pixel : Holes::none;
  for (const ImageSource& picture : pictures_of(source, holes, cache))
    pictures_.push_back(paged_pyramid(picture, cache, {{Wrap::clamp, Wrap::clamp}}, isa));
  format_.channels -= format_.has_alpha() ? 1 : 0;
  format_.premultiplied = false;
}

TextureProjection AerialPhoto::projection(const glm::dvec3& origin) const {
  ResolvedCamera pinhole = camera_;
  pinhole.lens = {};
  TextureProjection moved = projection_;
  moved.to_camera = projection_of(pinhole, origin).to_camera;
  return moved;
}

std::optional<glm::dvec2> AerialPhoto::place_of(const glm::dvec3& point) const {
  const std::optional pixel = lens_.project((point - camera_.eye) * camera_.axes.matrix());
  if (!pixel) return {};
  return (*pixel + 0.5) / extent(camera_.size);
}

Bounds AerialPhoto::footprint(const Heights& heights) const {
  constexpr int kSteps = 64;
  Heights::Reader ground(heights);
  Bounds within = reach_;
  // The second look is closer.
  for (int look = 0; look < 2 && !within.empty() && within.min.y <= within.max.y; ++look) {
    const glm::dvec2 step = (within.max - within.min) / double{kSteps};
    Bounds found{glm::dvec3(HUGE_VAL), glm::dvec3(-HUGE_VAL)};
    for (int i = 0; i < kSteps * kSteps; ++i) {
      const glm::dvec2 place =
          glm::dvec2(within.min) + step * (glm::dvec2(glm::ivec2(i % kSteps, i / kSteps)) + 0.5);
      const glm::dvec3 point(place, ground.at(place));
      const std::optional seen = std::isfinite(point.z) ? place_of(point) : std::nullopt;
      if (seen && *seen == glm::clamp(*seen, 0.0, 1.0))
        found = {glm::min(found.min, point), glm::max(found.max, point)};
    }
    if (found.empty()) return look == 0 ? Bounds{} : within;
    const glm::dvec3 margin(2.0 * step, 0);
    within = {glm::max(found.min - margin, within.min), glm::min(found.max + margin, within.max)};
  }
  return within.min.y <= within.max.y ? within : Bounds{};
}

double AerialPhoto::pixels_a_unit(const glm::dvec3& point) const {
  const glm::dvec3 toward = camera_.eye - point;
  const double distance = glm::length(toward);
  return camera_.lens.focal.y / distance * std::sqrt(std::max(toward.z / distance, 0.01));
}

float AerialPhoto::score(const glm::dvec3& point) const {
  const glm::dvec2 place = place_of(point).value_or(glm::dvec2(0));
  const glm::dvec2 inward = glm::clamp(glm::min(place, 1.0 - place) * 16.0, 1e-3, 1.0);
  const double pixels = pixels_a_unit(point);
  return static_cast<float>(pixels * pixels * inward.x * inward.y);
}

}  // namespace weft::detail
