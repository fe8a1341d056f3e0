#include "scenes/patterns.h"

#include <cmath>
#include <glm/glm.hpp>

namespace weft::demos {

Image paint(Size size, const std::function<glm::vec4(glm::vec2)>& color) {
  Image light(size, PixelFormat::floats(4));
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      light.row<glm::vec4>(y)[x] =
          color((glm::vec2(x, y) + 0.5F) / glm::vec2(size.width, size.height));
    }
  }
  return convert(light, {});
}

glm::vec4 rgb(unsigned hex, float alpha) {
  const auto channel = [&](int shift) {
    return srgb_to_linear(static_cast<float>(hex >> shift & 255) / 255);
  };
  return {channel(16), channel(8), channel(0), alpha};
}

float random_at(glm::ivec2 cell) {
  std::uint32_t bits = static_cast<std::uint32_t>(cell.x) * 0x9E3779B1U +
                       static_cast<std::uint32_t>(cell.y) * 0x7FEB352DU + 1;
  for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 15) * 0x2C1B3C6DU;
  return static_cast<float>(bits >> 8) / (1 << 24);
}

float noise(glm::vec2 uv, int cells, int octaves) {
  float sum = 0;
  float total = 0;
  float weight = 1;
  for (int octave = 0; octave < octaves; ++octave, cells *= 2, weight /= 2) {
    const glm::vec2 p = glm::fract(uv) * static_cast<float>(cells);
    const glm::vec2 f = glm::smoothstep(0.0F, 1.0F, glm::fract(p));
    const auto at = [&](int x, int y) {
      return random_at((glm::ivec2(p) + glm::ivec2(x, y)) % cells + 977 * octave);
    };
    sum += weight *
           glm::mix(glm::mix(at(0, 0), at(1, 0), f.x), glm::mix(at(0, 1), at(1, 1), f.x), f.y);
    total += weight;
  }
  return sum / total;
}

Image checks(int side, int squares, glm::vec4 dark, glm::vec4 light) {
  return paint({side, side}, [&](glm::vec2 uv) {
    const glm::ivec2 cell(uv * static_cast<float>(squares));
    return (cell.x + cell.y) % 2 == 0 ? light : dark;
  });
}

Image marble_tiles(int side) {
  const glm::vec4 joint = rgb(0x55504A);
  const glm::vec4 pale = rgb(0xE6DFD2);
  const glm::vec4 pale_vein = rgb(0xA9A195);
  const glm::vec4 dark = rgb(0x2B3A42);
  const glm::vec4 dark_vein = rgb(0x5E7378);
  return paint({side, side}, [&](glm::vec2 uv) {
    const glm::vec2 from_middle = glm::abs(glm::fract(uv * 2.0F) - 0.5F);
    if (std::max(from_middle.x, from_middle.y) > 0.493F) return joint;
    const float vein =
        std::pow(1 - std::abs(std::sin(9 * (uv.x + uv.y) + 16 * noise(uv, 4, 5))), 4.0F);
    return (uv.x < 0.5F) == (uv.y < 0.5F) ? glm::mix(pale, pale_vein, vein)
                                          : glm::mix(dark, dark_vein, vein);
  });
}

Image bricks(int side) {
  const glm::vec4 mortar = rgb(0xC9BFAE);
  const glm::vec4 burnt = rgb(0x8C4632);
  const glm::vec4 sandy = rgb(0xC27A55);
  return paint({side, side}, [&](glm::vec2 uv) {
    const int course = static_cast<int>(uv.y * 16);
    const float along = uv.x * 6 + (course % 2 == 0 ? 0.0F : 0.5F);
    const bool is_mortar = glm::fract(uv.y * 16) < 0.13F || glm::fract(along) < 0.05F;
    const glm::vec4 color =
        is_mortar ? mortar
                  : glm::mix(burnt, sandy, random_at({static_cast<int>(along) % 6, course}));
    return glm::vec4(glm::vec3(color) * (0.7F + 0.6F * noise(uv, 32, 3)), 1);
  });
}

Image poster(Size size) {
  const float aspect = static_cast<float>(size.width) / static_cast<float>(size.height);
  const glm::vec4 zenith = rgb(0x27408B);
  const glm::vec4 glow = rgb(0xFFA45C);
  const glm::vec4 sun = rgb(0xFFF3C4);
  const glm::vec4 far_hill = rgb(0xC4587A);
  const glm::vec4 near_hill = rgb(0x14203C);
  return paint(size, [&](glm::vec2 uv) {
    glm::vec4 color = glm::mix(zenith, glow, std::min(uv.y * uv.y * 3.5F, 1.0F));
    if (glm::length((uv - glm::vec2(0.66F, 0.4F)) * glm::vec2(aspect, 1)) < 0.13F) color = sun;
    for (int ridge = 0; ridge < 4; ++ridge) {
      const float depth = static_cast<float>(ridge) / 3;
      if (uv.y > 0.36F + 0.33F * depth + 0.32F * noise({uv.x, depth * 0.77F}, 4, 4)) {
        color = glm::mix(far_hill, near_hill, std::sqrt(depth));
      }
    }
    return color;
  });
}

}  // namespace weft::demos
