#include "pipeline/frame/backdrop.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <glm/geometric.hpp>
#include <utility>

#include "core/access.h"
#include "core/pixels.h"
#include "pipeline/light/illumination.h"
#include "weft/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/frame/backdrop.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/light/tone-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Exposes the sky, and lays black of alpha `shadow` over it.
void finish_backdrop(const Floats& shadow, float exposure, bool toned, int count, Colors& sky) {
  for (int i = 0; i < count; i += kLanes) {
    const Rgba light = load(sky, i);
    const Vec3 exposed = rgb_of(light) * splat(exposure);
    const Rgba ground = with_alpha(grey(splat(0)), load(&shadow[i]));
    store(over(ground, with_alpha(toned ? neutral_tone(exposed) : exposed, light.a)), sky, i);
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

  /// The depth at which a pixel sees the ground from above, or 0 if it does not.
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

using Blocks = std::span<const glm::ivec2>;

glm::ivec2 pixel_of(Blocks blocks, int i) {
  return blocks[i / kBlockPixels] + offset_in_block(i % kBlockPixels);
}

/// Whether the picture that a shot draws over hides the ground at depth `z`. The test has slack, as
/// that picture may show the very floor that the ground stands for.
bool is_hidden(const ImageView& old_depth, glm::ivec2 pixel, double z) {
  if (pixel.x >= old_depth.size.width || pixel.y >= old_depth.size.height) return false;
  const float old = old_depth.row<float>(pixel.y)[pixel.x];
  return old != 0 && old < z - 0.01 * std::abs(z);
}

/// Finds the fraction of the light on the ground that is blocked.
void find_shadow(const PassInput& input, Blocks blocks, int count, Isa isa, Floats& shadow) {
  const GroundRays ground(*input.scene.ground, input.camera);
  SurfacePoints points{};
  for (int i = 0; i < count; ++i) {
    const glm::dvec2 pixel = pixel_of(blocks, i);
    const double z = ground.depth(pixel);
    shadow[i] = z != 0 && !is_hidden(input.old_depth, pixel, z) ? 1 : 0;
    const glm::vec3 position = input.camera.unproject(pixel, z);
    for (int axis = 0; axis < 3; ++axis) {
      points.position[axis][i] = position[axis];
      points.normal[axis][i] = points.face[axis][i] = static_cast<float>(ground.up[axis]);
    }
  }
  Floats open{};
  const SsaoMap* map = input.screen.occlusion;
  if (map != nullptr) map->look_up(points.position, count, open);
  std::array<Lobe, 2> lobes;
  for (Lobe& lobe : lobes) lobe.set_blinn_phong(default_material(), count);
  illuminate(input.lighting, Lights::unblocked, points, {}, count, isa, {&lobes[0], 1});
  illuminate(input.lighting, Lights::all, points, {.ssao = map != nullptr ? &open : nullptr}, count,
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

void find_sky(const PassInput& input, Blocks blocks, int count, Isa isa, Colors& sky) {
  // An orthographic camera's parallel rays would all see one point of the sky.
  ResolvedCamera camera = input.camera;
  if (std::exchange(camera.orthographic, false)) camera.lens.focal = glm::dvec2(camera.size.height);
  const Environment& environment = *input.scene.environment;
  std::array<glm::vec3, kBatch> directions;
  std::array<glm::vec4, kBatch> light;
  for (int i = 0; i < count; ++i)
    directions[i] = input.lighting.to_environment *
                    glm::vec4(glm::normalize(camera.unproject(pixel_of(blocks, i), 1)), 0);
  sample_panorama(Access::map(environment).panorama(), std::span(directions).first(count),
                  static_cast<float>(camera.pixel_size(1)), Filter::ewa, isa,
                  std::span(light).first(count));
  for (int i = 0; i < count; ++i) {
    for (int c = 0; c < 4; ++c) sky[c][i] = c < 3 ? light[i][c] * environment.intensity : 1;
  }
}

void read_blocks(const ImageView& image, Blocks blocks, Isa isa, Colors& colors) {
  const std::size_t pixel_bytes = image.format.pixel_bytes();
  alignas(64) std::array<std::byte, kBatch * sizeof(glm::vec4)> pixels;
  std::byte* to = pixels.data();
  for (const glm::ivec2& block : blocks) {
    const int inside = std::clamp(image.size.width - block.x, 0, kBlockSide);
    for (int y = block.y; y < block.y + kBlockSide; ++y, to += kBlockSide * pixel_bytes) {
      if (inside < kBlockSide || y >= image.size.height)
        std::memset(to, 0, kBlockSide * pixel_bytes);
      if (inside > 0 && y < image.size.height)
        std::memcpy(to, image.row(y) + block.x * pixel_bytes, inside * pixel_bytes);
    }
  }
  decode_pixels[isa](pixels.data(), image.format, false,
                     static_cast<int>(blocks.size()) * kBlockPixels, colors, 0);
}

}  // namespace

Backdrop backdrop_of(const PassInput& input, const glm::vec4& background, const ImageView& old,
                     Isa isa) {
  const bool over_old = old.pixels != nullptr;
  const bool sky = !over_old && input.scene.environment && input.scene.environment->visible;
  if (!over_old && !sky && !input.scene.ground) return {};
  return [=, &input](Blocks blocks, Colors& colors) {
    const int count = static_cast<int>(blocks.size()) * kBlockPixels;
    if (over_old) {
      read_blocks(old, blocks, isa, colors);
    } else if (sky) {
      find_sky(input, blocks, count, isa, colors);
    } else {
      for (int c = 0; c < 4; ++c) colors[c].fill(background[c]);
    }
    ShadowedPixels shadowed{};
    if (!sky && !input.scene.ground) return shadowed;
    Floats shadow{};
    if (input.scene.ground) find_shadow(input, blocks, count, isa, shadow);
    for (int i = 0; over_old && i < count; ++i)
      shadowed[i / kBlockPixels] |= static_cast<unsigned>(shadow[i] > 0) << i % kBlockPixels;
    const ShadingRules& rules = input.settings.rules;
    constexpr PerIsa<void(const Floats&, float, bool, int, Colors&)> kFinish =
        WEFT_PER_ISA(finish_backdrop);
    kFinish[isa](shadow, sky ? rules.exposure : 1, sky && rules.tone_pbr, count, colors);
    return shadowed;
  };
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
