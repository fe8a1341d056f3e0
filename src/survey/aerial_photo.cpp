#include "survey/aerial_photo.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <limits>

#include "core/channels.h"
#include "core/limits.h"
#include "pipeline/light/lighting.h"
#include "texture/paging/pages.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

template <class T>
Image with_alpha_for_data(const Image& bands, int first, int count, PixelFormat format,
                          std::optional<double> no_data) {
  const int channels = bands.format().channels;
  Image picture(bands.size(), format);
  const T* from = bands.row<T>(0);
  T* to = picture.row<T>(0);
  for (int i = 0; i < bands.width() * bands.height();
       ++i, from += channels, to += format.channels) {
    const bool missing = std::any_of(from + first, from + first + count,
                                     [](double value) { return !std::isfinite(value); }) ||
                         (no_data && std::all_of(from, from + channels,
                                                 [&](double value) { return value == *no_data; }));
    std::fill_n(to, format.channels, 0);
    if (missing) continue;
    std::copy_n(from + first, count, to);
    to[format.channels - 1] = std::is_integral_v<T> ? std::numeric_limits<T>::max() : 1;
  }
  return picture;
}

/// Each three bands, with an alpha that is 0 where there is no data.
std::vector<ImageSource> masked_pictures(const ImageSource& source, std::optional<double> no_data,
                                         const TileCache& cache, Isa isa) {
  const auto bands = std::make_shared<const TiledImage>(source, cache, isa);
  const PixelFormat own = source.format;
  std::vector<ImageSource> pictures;
  for (int first = 0; first < own.channels; first += 3) {
    const PixelFormat format{own.channels == 1 ? 2 : 4, own.type,
                             own.encoding == Encoding::srgb ? Encoding::srgb : Encoding::linear};
    const auto read = [=](int level, const Region& part) {
      constexpr std::array kByType{with_alpha_for_data<std::uint8_t>,
                                   with_alpha_for_data<std::uint16_t>, with_alpha_for_data<float>};
      return kByType[static_cast<int>(own.type)](
          bands->read(level, part), first, std::min(3, own.channels - first), format, no_data);
    };
    pictures.push_back(
        {.size = source.size, .format = format, .read = read, .levels = source.levels});
  }
  return pictures;
}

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

AerialPhoto::AerialPhoto(const ImageSource& source, const Camera& camera,
                         std::optional<double> no_data, const Heights& heights,
                         const TileCache& cache, Isa isa)
    : format_(source.format),
      camera_(camera, source.size, 1),
      lens_(camera_.lens),
      projection_(projection_of(camera_, camera_.eye)),
      reach_(reach_of(camera_, lens_, heights.bounds())) {
  if (camera_.orthographic) throw Error("its camera is orthographic");
  const TextureOptions options{Wrap::clamp, Wrap::clamp};
  if (format_.has_alpha() || (!no_data && format_.type != ComponentType::f32)) {
    pictures_ = paged_pyramids(source, cache, options, isa);
  } else {
    for (const ImageSource& picture : masked_pictures(source, no_data, cache, isa))
      pictures_.push_back(paged_pyramids(picture, cache, options, isa).front());
  }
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

float AerialPhoto::merit(const glm::dvec3& point) const {
  const glm::dvec2 place = place_of(point).value_or(glm::dvec2(0));
  const glm::dvec2 inward = glm::clamp(glm::min(place, 1.0 - place) * 16.0, 1e-3, 1.0);
  const double pixels = pixels_a_unit(point);
  return static_cast<float>(pixels * pixels * inward.x * inward.y);
}

}  // namespace weft::detail
