#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>

#include "morph/quality.h"

namespace weft::detail {
namespace {

constexpr std::array<glm::ivec2, 16> kWays{{{1, 0},
                                            {2, 1},
                                            {1, 1},
                                            {1, 2},
                                            {0, 1},
                                            {-1, 2},
                                            {-1, 1},
                                            {-2, 1},
                                            {-1, 0},
                                            {-2, -1},
                                            {-1, -1},
                                            {-1, -2},
                                            {0, -1},
                                            {1, -2},
                                            {1, -1},
                                            {2, -1}}};

/// In distances to the nearest.
constexpr float kFurthestShore = 4;

struct Shore {
  std::size_t pixel;
  float weight;
};

/// The first pixel that has something, in steps that grow. Its weight is 0 if there is none.
Shore find_shore(const Picture& picture, glm::ivec2 from, glm::ivec2 way) {
  for (int steps = 1;; steps += 1 + steps / 6) {
    const glm::ivec2 at = from + way * steps;
    if (at.x < 0 || at.y < 0 || at.x >= picture.size.width || at.y >= picture.size.height)
      return {0, 0};
    const auto length = static_cast<float>(steps);
    if (picture.nearness[picture.index(at)] == 0) continue;
    // A shore's own pixels hold some colour of the surface that hid the hole.
    const std::size_t inland = picture.index(
        glm::clamp(at + way, {0, 0}, {picture.size.width - 1, picture.size.height - 1}));
    const bool same =
        std::abs(picture.nearness[inland] / picture.nearness[picture.index(at)] - 1) < 0.02F;
    return {same ? inland : picture.index(at),
            1 / (length * length * static_cast<float>(way.x * way.x + way.y * way.y))};
  }
}

void fill_pixel(Picture& picture, glm::ivec2 at, float& filled) {
  std::array<Shore, kWays.size()> shores{};
  for (std::size_t k = 0; k < kWays.size(); ++k) shores[k] = find_shore(picture, at, kWays[k]);
  // The farthest shores are what lies behind, of those that are not much further off than the
  // nearest. A crack in one surface thus stays that surface's.
  float closest = 0;
  for (const Shore& shore : shores) closest = std::max(closest, shore.weight);
  float behind = HUGE_VALF;
  for (const Shore& shore : shores) {
    if (shore.weight * kFurthestShore * kFurthestShore > closest)
      behind = std::min(behind, std::abs(picture.nearness[shore.pixel]));
  }
  // A hole that an edge has opened lies between a nearer shore and a farther one, however wide it
  // is.
  for (std::size_t k = 0; k < kWays.size() / 2; ++k) {
    const auto [one, other] =
        std::minmax(shores[k], shores[k + kWays.size() / 2],
                    [](const Shore& a, const Shore& b) { return a.weight < b.weight; });
    if (one.weight > 0 && other.weight * 2 >= closest)
      behind = std::min(behind, std::abs(picture.nearness[one.pixel]));
  }
  glm::vec4 color(0);
  float nearness = 0;
  float total = 0;
  float on_surfaces = 0;
  for (const auto& [pixel, weight] : shores) {
    if (weight == 0 || std::abs(picture.nearness[pixel]) > 1.1F * behind) continue;
    color += picture.colors[pixel] * weight;
    nearness += std::max(picture.nearness[pixel], 0.0F) * weight;
    total += weight;
    on_surfaces += picture.nearness[pixel] > 0 ? weight : 0;
  }
  picture.colors[picture.index(at)] = total > 0 ? color / total : color;
  filled = on_surfaces > total / 2 ? nearness / on_surfaces : 0;
}

}  // namespace

void fill_holes(Picture& picture, std::vector<float>& filled, const Workers& workers) {
  filled.resize(picture.nearness.size());
  workers.run(picture.size.height, [&](std::size_t y, int) {
    for (glm::ivec2 at(0, y); at.x < picture.size.width; ++at.x) {
      if (picture.nearness[picture.index(at)] == 0)
        fill_pixel(picture, at, filled[picture.index(at)]);
    }
  });
}

}  // namespace weft::detail
