// Hole filling: each disoccluded pixel searches in 16 directions for the rim of its hole, and takes
// the colour of the background there.

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>

#include "morph/quality.h"

namespace weft::detail {
namespace {

constexpr std::array<glm::ivec2, 16> kSearchDirections{{{1, 0},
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

/// As a multiple of the distance to the nearest rim sample.
constexpr float kMaxRimDistance = 4;

struct RimSample {
  std::size_t pixel;
  float weight;
};

/// The first pixel in this direction that is not a hole, found in steps that grow. Its weight is 0
/// if there is none.
RimSample find_rim(const Picture& picture, glm::ivec2 from, glm::ivec2 direction) {
  for (int steps = 1;; steps += 1 + steps / 6) {
    const glm::ivec2 at = from + direction * steps;
    if (at.x < 0 || at.y < 0 || at.x >= picture.size.width || at.y >= picture.size.height)
      return {0, 0};
    const auto length = static_cast<float>(steps);
    if (picture.nearness[picture.index(at)] == 0) continue;
    // Pixels right on the rim hold some colour of the surface that hid the hole, so the next pixel
    // beyond is better.
    const std::size_t beyond = picture.index(
        glm::clamp(at + direction, {0, 0}, {picture.size.width - 1, picture.size.height - 1}));
    const bool same =
        std::abs(picture.nearness[beyond] / picture.nearness[picture.index(at)] - 1) < 0.02F;
    return {same ? beyond : picture.index(at),
            1 / (length * length *
                 static_cast<float>(direction.x * direction.x + direction.y * direction.y))};
  }
}

void fill_pixel(Picture& picture, glm::ivec2 at, float& filled) {
  std::array<RimSample, kSearchDirections.size()> rim{};
  for (std::size_t k = 0; k < kSearchDirections.size(); ++k)
    rim[k] = find_rim(picture, at, kSearchDirections[k]);
  // The background is the deepest of the rim samples that are not much further off than the nearest
  // sample. So a crack in one surface is filled from that surface.
  float closest = 0;
  for (const RimSample& sample : rim) closest = std::max(closest, sample.weight);
  float behind = HUGE_VALF;
  for (const RimSample& sample : rim) {
    if (sample.weight * kMaxRimDistance * kMaxRimDistance > closest)
      behind = std::min(behind, std::abs(picture.nearness[sample.pixel]));
  }
  // A hole that an edge has opened lies between a nearer rim and a deeper one, however wide the
  // hole is.
  for (std::size_t k = 0; k < kSearchDirections.size() / 2; ++k) {
    const auto [one, other] =
        std::minmax(rim[k], rim[k + kSearchDirections.size() / 2],
                    [](const RimSample& a, const RimSample& b) { return a.weight < b.weight; });
    if (one.weight > 0 && other.weight * 2 >= closest)
      behind = std::min(behind, std::abs(picture.nearness[one.pixel]));
  }
  glm::vec4 color(0);
  float nearness = 0;
  float total = 0;
  float on_surfaces = 0;
  for (const auto& [pixel, weight] : rim) {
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
