#include "reference/mipmap.h"

#include <algorithm>
#include <cmath>

namespace weft::test {
namespace {

/// One texel of a halving, before it is sharpened.
struct Tent {
  glm::dvec4 mean{0.0}, low{HUGE_VAL}, high{-HUGE_VAL};
};

/// Sharpening moves light to the brighter of two neighbours, by at most half of what would take
/// either out of its range.
glm::dvec4 flow(const Tent& from, const Tent& to) {
  return glm::clamp((to.mean - from.mean) * (3.0 / 32),
                    -glm::min(from.high - from.mean, to.mean - to.low) / 2.0,
                    glm::min(from.mean - from.low, to.high - to.mean) / 2.0);
}

}  // namespace

Mipmap::Mipmap(const ImageView& image, const TextureOptions& options) : options_(options) {
  Level base{{image.size.width, image.size.height}};
  for (int y = 0; y < base.size.y; ++y) {
    for (int x = 0; x < base.size.x; ++x) base.texels.push_back(texel(image, options, x, y));
  }
  levels_.push_back(base);
  while (levels_.back().size != glm::ivec2(1))
    levels_.push_back(halved(halved(levels_.back(), 1), 0));
}

glm::dvec4 Mipmap::at(const Level& level, glm::ivec2 place) const {
  return level.texels[wrapped(place.y, level.size.y, options_.wrap_v).value() * level.size.x +
                      wrapped(place.x, level.size.x, options_.wrap_u).value()];
}

glm::dvec4 Mipmap::bilinear(int index, glm::dvec2 uv) const {
  return test::bilinear([&](glm::ivec2 place) { return at(level(index), place); },
                        uv * glm::dvec2(level(index).size) - 0.5);
}

Mipmap::Level Mipmap::halved(const Level& from, int axis) const {
  Level to{from.size};
  to.size[axis] = (from.size[axis] + 1) / 2;
  const double ratio = static_cast<double>(from.size[axis]) / to.size[axis];
  const int first_tap = from.size[axis] % 2 == 0 ? -1 : -2;
  const auto tent_at = [&](glm::ivec2 place, int step) {
    const int center = place[axis] + step;
    Tent tent;
    double total = 0;
    for (place[axis] = 2 * center + first_tap; place[axis] <= 2 * center + 2; ++place[axis]) {
      const double weight =
          std::max(1 - std::abs((place[axis] + 0.5) / ratio - (center + 0.5)), 0.0);
      const glm::dvec4 value = at(from, place);
      tent = {tent.mean + weight * value, glm::min(tent.low, value), glm::max(tent.high, value)};
      total += weight;
    }
    tent.mean /= total;
    return tent;
  };
  for (int i = 0; i < to.size.x * to.size.y; ++i) {
    const glm::ivec2 place(i % to.size.x, i / to.size.x);
    const Tent here = tent_at(place, 0);
    to.texels.push_back(here.mean + flow(tent_at(place, -1), here) - flow(here, tent_at(place, 1)));
  }
  return to;
}

}  // namespace weft::test
