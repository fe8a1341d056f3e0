#include <algorithm>
#include <array>
#include <cmath>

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
    if (picture.nearness[picture.index(at)] != 0)
      return {picture.index(at),
              1 / (length * length * static_cast<float>(way.x * way.x + way.y * way.y))};
  }
}

void fill_pixel(Picture& picture, glm::ivec2 at, float& filled) {
  std::array<Shore, kWays.size()> shores{};
  for (std::size_t k = 0; k < kWays.size(); ++k) shores[k] = find_shore(picture, at, kWays[k]);
  // Of two facing shores, the farther is what lies behind. A crack in one surface has two alike.
  glm::vec4 color(0);
  float nearness = 0;
  float total = 0;
  for (std::size_t k = 0; k < kWays.size(); ++k) {
    const Shore& shore = shores[k];
    const Shore& facing = shores[(k + kWays.size() / 2) % kWays.size()];
    if (shore.weight == 0) continue;
    const float own = std::abs(picture.nearness[shore.pixel]);
    const float other = facing.weight > 0 ? std::abs(picture.nearness[facing.pixel]) : own;
    if (own > 1.05F * other) continue;
    const float weight = own * 1.05F < other ? std::max(shore.weight, facing.weight)
                         : facing.weight > 0 ? shore.weight
                                             : shore.weight / 16;
    color += picture.colors[shore.pixel] * weight;
    nearness += std::max(picture.nearness[shore.pixel], 0.0F) * weight;
    total += weight;
  }
  picture.colors[picture.index(at)] = total > 0 ? color / total : color;
  filled = total > 0 ? nearness / total : 0;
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
