// A sun is thousands of times as bright as the sky, so random samples of a lobe leave patches. Here
// each texel sums the whole sky instead, in cells that grow with their distance from it.

#include "pipeline/light/environment.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "raster/grid.h"
#include "weft/scene.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/environment.cpp"
#include <hwy/foreach_target.h>

#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// For each of a block's directions, finds the mean light of the cells under the lobe about that
/// direction, seen head on.
void sum_cells(std::span<const LightTree::Cell* const> cells, float alpha2,
               const Vectors& directions, Colors& light) {
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    const Vec3 normal = load(directions, i);
    Rgba sum = transparent();
    Float total = splat(0);
    for (const LightTree::Cell* cell : cells) {
      Float weight = clamp(dot(normal, splat(cell->direction)), 0, 1);
      if (alpha2 > 0) {
        // The half vector's cosine squared is (1 + the light's) / 2.
        const Float spread = polynomial(weight, 1 + alpha2, alpha2 - 1);
        weight /=
            spread * spread * (weight + hn::Sqrt(polynomial(weight * weight, alpha2, 1 - alpha2)));
      }
      sum = add_scaled(splat_color(cell->light), weight, sum);
      total = hn::MulAdd(splat(cell->area), weight, total);
    }
    store(scaled(sum, splat(1) / total), light, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

glm::vec3 octahedral_direction(int x, int y, float last) {
  const glm::vec2 p = glm::vec2(x, y) * (2 / last) - 1.0F;
  const float up = 1 - std::abs(p.x) - std::abs(p.y);
  const float folded = std::max(-up, 0.0F);
  return glm::normalize(
      glm::vec3(p.x - std::copysign(folded, p.x), up, p.y - std::copysign(folded, p.y)));
}

}  // namespace

EnvironmentMap::EnvironmentMap(const ImageView& panorama, int side, const Execution& execution)
    : panorama_(panorama, {.wrap_v = Wrap::clamp, .ignore_alpha = true}, execution),
      // A lobe with that alpha is a few texels of the mirror's map across.
      least_alpha2_(128.0F / static_cast<float>(side * side)) {
  int rows = 0;
  const auto add_level = [&](int level_side) {
    levels_.push_back({static_cast<float>(rows), static_cast<float>(level_side - 1)});
    rows += level_side;
  };
  add_level(side);
  for (int k = 0; std::ldexp(least_alpha2_, k) <= 1; ++k) {
    const double texels = 5 / std::sqrt(std::ldexp(least_alpha2_, k));
    add_level(kBlockSide *
              static_cast<int>(std::ceil(std::max(texels, side > 128 ? 32.0 : 20.0) / kBlockSide)));
  }
  add_level(side > 128 ? 48 : 24);
  table_ = LightTable({side, rows});

  const Workers workers(execution);
  const LightTree tree(panorama_, side / 2, workers);
  key_ = tree.key();
  fill_mirror(side, workers);
  for (int k = 1; k + 1 < std::ssize(levels_); ++k)
    fill_blurred(levels_[k], std::ldexp(least_alpha2_, k - 1), tree, workers);
  fill_blurred(levels_.back(), 0, tree, workers);
}

void EnvironmentMap::fill_mirror(int side, const Workers& workers) {
  // The root of a texel's mean solid angle.
  const float width = 3.5F / static_cast<float>(side);
  workers.run(side, [&](std::size_t row, int) {
    const int y = static_cast<int>(row);
    std::vector<glm::vec3> directions(side);
    for (int x = 0; x < side; ++x) directions[x] = octahedral_direction(x, y, levels_[0].last);
    std::vector<glm::vec4> light(side);
    sample_panorama(panorama_, directions, width, Filter::aniso, workers.isa(), light);
    for (int x = 0; x < side; ++x) table_.set(x, y, key_.split(directions[x], light[x]));
  });
}

void EnvironmentMap::fill_blurred(const Level& level, float alpha2, const LightTree& tree,
                                  const Workers& workers) {
  auto* const sum =
      PerIsa<void(std::span<const LightTree::Cell* const>, float, const Vectors&, Colors&)>
          WEFT_PER_ISA(sum_cells)[workers.isa()];
  const int side = static_cast<int>(level.last) + 1;
  const float detail = alpha2 > 0 ? std::min(2 * std::sqrt(alpha2), 0.6F) : 0.6F;
  workers.run(side / kBlockSide, [&](std::size_t band, int) {
    std::vector<const LightTree::Cell*> cells;
    Vectors directions;
    Colors light;
    for (glm::ivec2 first(0, band * kBlockSide); first.x < side; first.x += kBlockSide) {
      const auto texel = [&](int i) {
        return first + glm::ivec2(kBlockX<int>[i], kBlockY<int>[i]);
      };
      const glm::vec3 center =
          octahedral_direction(2 * first.x + 3, 2 * first.y + 3, 2 * level.last);
      float radius = 0;
      for (int i = 0; i < kBlockPixels; ++i) {
        const glm::vec3 direction = octahedral_direction(texel(i).x, texel(i).y, level.last);
        for (int axis = 0; axis < 3; ++axis) directions[axis][i] = direction[axis];
        radius = std::max(radius, glm::distance(direction, center));
      }
      tree.cut(center, radius, detail, cells);
      sum(cells, alpha2, directions, light);
      for (int i = 0; i < kBlockPixels; ++i)
        table_.set(texel(i).x, static_cast<int>(level.top) + texel(i).y,
                   {light[0][i], light[1][i], light[2][i], light[3][i]});
    }
  });
}

}  // namespace weft::detail

namespace weft {

Environment::Environment(const ImageView& panorama, const Execution& execution)
    : map_(std::make_shared<detail::EnvironmentMap>(panorama, 512, execution)) {}

Environment Environment::studio() {
  // The first caller builds the map while it holds the static's lock, so the build must not wait
  // for other threads.
  static const auto map = std::make_shared<const detail::EnvironmentMap>(
      detail::studio_panorama(), 128, Execution{.threads = 1});
  return Environment(map);
}

}  // namespace weft
#endif
