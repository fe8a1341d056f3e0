#include "pipeline/light/environment.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <numbers>
#include <utility>

#include "texture/sampler.h"
#include "weft/scene.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/environment.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"
#include "core/vector-inl.h"

#ifndef WEFT_PIPELINE_ENVIRONMENT_ONCE
#define WEFT_PIPELINE_ENVIRONMENT_ONCE
namespace weft::detail {
namespace {

struct Lobe {
  Vectors direction{};
  Floats weight{};
  /// In texels of the sharpest map.
  Floats width{};
  int count;
};

}  // namespace
}  // namespace weft::detail
#endif

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// A direction's place in an octahedral map, from 0 to 1.
WEFT_INLINE std::array<Float, 2> octahedral(const Vec3& d) {
  const Float scale = splat(1) / (hn::Abs(d.x) + hn::Abs(d.y) + hn::Abs(d.z));
  const Float folded = hn::Max(hn::Neg(d.y), splat(0));
  const auto along = [&](Float x) HWY_ATTR {
    return clamp(hn::MulAdd(x + hn::CopySign(folded, x), scale * splat(0.5F), splat(0.5F)), 0, 1);
  };
  return {along(d.x), along(d.z)};
}

glm::vec4 blurred(const Sampler& sharp, const Lobe& lobe, const glm::vec3& normal) {
  const glm::vec3 tangent = glm::normalize(
      glm::cross(normal, std::abs(normal.y) < 0.9F ? glm::vec3(0, 1, 0) : glm::vec3(1, 0, 0)));
  const glm::vec3 bitangent = glm::cross(normal, tangent);
  const Float last = splat(static_cast<float>(sharp.pyramid().size().width - 1));
  Footprints at;
  for (int i = 0; i < lobe.count; i += kLanes) {
    const Vec3 local = load(lobe.direction, i);
    const auto [u, v] =
        octahedral(splat(tangent) * local.x + splat(bitangent) * local.y + splat(normal) * local.z);
    store(hn::MulAdd(u, last, splat(0.5F)), &at.u[i]);
    store(hn::MulAdd(v, last, splat(0.5F)), &at.v[i]);
    store(load(&lobe.width[i]), &at.du_dx[i]);
    for (Floats* other : {&at.dv_dx, &at.du_dy, &at.dv_dy}) store(splat(0), &(*other)[i]);
  }
  Colors colors;
  sharp.sample(at, lobe.count, colors);
  Rgba sum = transparent();
  for (int i = 0; i < lobe.count; i += kLanes)
    sum = add_scaled(load(colors, i), load(&lobe.weight[i]), sum);
  const auto total = [](Float lanes) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(kF32, lanes)); };
  return {total(sum.r), total(sum.g), total(sum.b), 1};
}

void look_up_levels(const Sampler& atlas, const EnvironmentMap::Layout& layout,
                    const Vectors& directions, const Floats& levels, int count, Colors& light) {
  std::array<Footprints, 2> at;
  bool between = false;
  for (int i = 0; i < count; i += kLanes) {
    const auto [u, v] = octahedral(load(directions, i));
    const Float lower = hn::Floor(load(&levels[i]));
    between |= any(load(&levels[i]) > lower);
    for (int k = 0; k < 2; ++k) {
      Float left = splat(0.5F);
      Float last = splat(static_cast<float>(layout.side[0] - 1));
      for (int level = 1; level <= EnvironmentMap::kDiffuseLevel; ++level) {
        const Mask reached = lower >= splat(static_cast<float>(level - k));
        left = select(reached, splat(static_cast<float>(layout.left[level]) + 0.5F), left);
        last = select(reached, splat(static_cast<float>(layout.side[level] - 1)), last);
      }
      store(hn::MulAdd(u, last, left), &at[k].u[i]);
      store(hn::MulAdd(v, last, splat(0.5F)), &at[k].v[i]);
    }
  }
  atlas.sample(at[0], count, light);
  if (!between) return;
  Colors upper;
  atlas.sample(at[1], count, upper);
  for (int i = 0; i < count; i += kLanes) {
    store(lerp(load(light, i), load(upper, i), load(&levels[i]) - hn::Floor(load(&levels[i]))),
          light, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

constexpr PixelFormat kLight = PixelFormat::floats(4);
constexpr float kPi = std::numbers::pi_v<float>;

/// The direction of a texel. The outer texels are centred on the map's rim, where it joins itself,
/// so no seam shows.
glm::vec3 direction_of(int x, int y, int side) {
  const glm::vec2 p = glm::vec2(x, y) * (2.0F / static_cast<float>(side - 1)) - 1.0F;
  const float up = 1 - std::abs(p.x) - std::abs(p.y);
  const float folded = std::max(-up, 0.0F);
  return glm::normalize(
      glm::vec3(p.x - std::copysign(folded, p.x), up, p.y - std::copysign(folded, p.y)));
}

/// Directions about z, spread as a level's lobe is.
Lobe make_lobe(int level, int source_side) {
  const float roughness = static_cast<float>(level) / (EnvironmentMap::kRoughnessLevels - 1);
  const float alpha2 = std::pow(roughness, 4.0F);
  const int count = level == 1 ? 32 : level == 2 ? 128 : kBatch;
  Lobe lobe{.count = count};
  float total = 0;
  for (int i = 0; i < count; ++i) {
    const float share = (static_cast<float>(i) + 0.5F) / static_cast<float>(count);
    float cosine = std::sqrt(1 - share);
    float density = cosine / kPi;
    lobe.weight[i] = 1;
    if (level != EnvironmentMap::kDiffuseLevel) {
      // A GGX half vector, reflected, for a view along the normal.
      const float half2 = (1 - share) / (1 + (alpha2 - 1) * share);
      cosine = 2 * half2 - 1;
      density = alpha2 / (4 * kPi * std::pow(half2 * (alpha2 - 1) + 1, 2.0F));
      lobe.weight[i] = std::max(cosine, 0.0F);
    }
    const float angle = static_cast<float>(i) * kPi * (3 - std::sqrt(5.0F));
    const float sine = std::sqrt(std::max(1 - cosine * cosine, 0.0F));
    lobe.direction[0][i] = sine * std::cos(angle);
    lobe.direction[1][i] = sine * std::sin(angle);
    lobe.direction[2][i] = cosine;
    // Each sample reads the area that it stands for, so a small sun leaves no speckle.
    lobe.width[i] =
        static_cast<float>(source_side) / std::sqrt(4 * kPi * static_cast<float>(count) * density);
    total += lobe.weight[i];
  }
  for (float& weight : lobe.weight) weight /= total;
  return lobe;
}

void panorama_row(const Texture& panorama, std::span<const glm::vec3> directions,
                  std::span<const glm::vec3> below, std::span<glm::vec4> light) {
  const auto place = [](const glm::vec3& d) {
    return glm::vec2(0.5F + std::atan2(d.x, -d.z) / (2 * kPi),
                     std::acos(std::clamp(d.y, -1.0F, 1.0F)) / kPi);
  };
  const auto step = [](glm::vec2 change) {
    return glm::vec2(change.x - std::round(change.x), change.y);
  };
  std::vector<Footprint> footprints;
  for (std::size_t i = 0; i < light.size(); ++i) {
    const glm::vec2 uv = place(directions[i]);
    footprints.push_back({uv, step(place(directions[i + 1]) - uv), step(place(below[i]) - uv)});
  }
  panorama.sample(footprints, light, {.filter = Filter::aniso});
}

glm::vec3 studio_light(const glm::vec3& d) {
  // A rectangle of light with soft edges, facing the origin from `toward`.
  const auto soft_box = [&](glm::vec3 toward, glm::vec2 half_size) {
    toward = glm::normalize(toward);
    const glm::vec3 right = glm::normalize(glm::cross(glm::vec3(0, 1, 0), toward));
    const glm::vec2 at =
        glm::abs(glm::vec2(glm::dot(d, right), glm::dot(d, glm::cross(toward, right)))) /
        std::max(glm::dot(d, toward), 1e-3F);
    const glm::vec2 inside = glm::smoothstep(glm::vec2(0), glm::vec2(0.07F), half_size - at);
    return inside.x * inside.y;
  };
  const float room =
      glm::mix(0.1F, 0.3F, glm::smoothstep(-0.25F, 0.05F, d.y)) + 0.2F * std::max(d.y, 0.0F);
  return glm::vec3(room) +
         soft_box({-0.55F, 0.55F, 0.65F}, {0.45F, 0.34F}) * glm::vec3(5.6F, 5.5F, 5.3F) +
         soft_box({0.9F, 0.15F, 0.45F}, {0.24F, 0.55F}) * glm::vec3(2.4F, 2.5F, 2.7F) +
         soft_box({0.2F, 0.75F, -0.65F}, {0.7F, 0.22F}) * glm::vec3(4.0F) +
         soft_box({-0.85F, 0.1F, -0.5F}, {0.14F, 0.5F}) * glm::vec3(3.0F) +
         soft_box({0.1F, 0.1F, 1}, {0.7F, 0.4F}) * glm::vec3(0.55F);
}

}  // namespace

EnvironmentMap::EnvironmentMap(int side, const RowSource& source, const Execution& execution) {
  const Workers workers(execution);
  layout_.side = {side, side / 2, 32, 16, 16, 16};
  int width = 0;
  for (int level = 0; level <= kDiffuseLevel; ++level)
    layout_.left[level] = std::exchange(width, width + layout_.side[level]);
  Image atlas({width, side}, kLight);
  workers.run(side, [&](std::size_t row, int) {
    const int y = static_cast<int>(row);
    std::vector<glm::vec3> directions;
    std::vector<glm::vec3> below;
    for (int x = 0; x <= side; ++x) {
      directions.push_back(direction_of(x < side ? x : side - 2, y, side));
      below.push_back(direction_of(x, y + 1 < side ? y + 1 : y - 1, side));
    }
    const std::span light(atlas.row<glm::vec4>(y), width);
    std::fill(light.begin(), light.end(), glm::vec4(0));
    source(directions, below, light.first(side));
    // NaN and the like in a panorama would spread over all of it.
    for (glm::vec4& texel : light) texel = glm::max(glm::vec4(0), glm::min(texel, glm::vec4(1e9F)));
  });

  constexpr TextureOptions kOptions{Wrap::clamp, Wrap::clamp, {}, true};
  const Pyramid sharp({atlas.row(0), {side, side}, kLight, ImageView(atlas).row_bytes()},
                      {kOptions}, workers);
  auto* const blur = PerIsa<glm::vec4(const Sampler&, const Lobe&, const glm::vec3&)> WEFT_PER_ISA(
      blurred)[workers.isa()];
  const Sampler sampler(sharp, {}, workers.execution());
  for (int level = 1; level <= kDiffuseLevel; ++level) {
    const Lobe lobe = make_lobe(level, side);
    const int level_side = layout_.side[level];
    workers.run(level_side, [&](std::size_t row, int) {
      const int y = static_cast<int>(row);
      for (int x = 0; x < level_side; ++x)
        atlas.row<glm::vec4>(y)[layout_.left[level] + x] =
            blur(sampler, lobe, direction_of(x, y, level_side));
    });
  }
  atlas_.emplace(atlas, PyramidOptions{.texture = kOptions, .max_levels = 1}, workers);
}

void EnvironmentMap::look_up(const Vectors& directions, const Floats& levels, int count, Isa isa,
                             Colors& light) const {
  PerIsa<void(const Sampler&, const Layout&, const Vectors&, const Floats&, int, Colors&)>
      WEFT_PER_ISA(look_up_levels)[isa](
          Sampler(*atlas_, {.filter = Filter::bilinear}, {.isa = isa}), layout_, directions, levels,
          count, light);
}

void EnvironmentMap::irradiance(const Vectors& normals, int count, Isa isa, Colors& light) const {
  Floats levels;
  levels.fill(kDiffuseLevel);
  look_up(normals, levels, count, isa, light);
}

}  // namespace weft::detail

namespace weft {

Environment::Environment(const ImageView& panorama, const Execution& execution) {
  const Texture texture(panorama, {.wrap_v = Wrap::clamp, .ignore_alpha = true}, execution);
  map_ = std::make_shared<detail::EnvironmentMap>(
      512,
      [&](auto directions, auto below, auto light) {
        detail::panorama_row(texture, directions, below, light);
      },
      execution);
}

Environment Environment::studio() {
  static const auto map = std::make_shared<const detail::EnvironmentMap>(
      128,
      [](auto directions, auto /*below*/, auto light) {
        for (std::size_t i = 0; i < light.size(); ++i)
          light[i] = {detail::studio_light(directions[i]), 1};
      },
      // Whoever asks first waits for it inside a lock, so it must not wait for other threads in
      // turn.
      Execution{.threads = 1});
  return Environment(map);
}

}  // namespace weft
#endif
