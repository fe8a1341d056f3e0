#pragma once

// What a game would load from its files, made here by formulas.

#include <weft/weft.h>

#include <array>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <vector>

namespace game {

/// `color` takes x and y from -1 to 1.
template <class Color>
weft::Image painted(int side, const Color& color) {
  weft::Image image({side, side}, weft::PixelFormat::floats(4));
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x)
      image.row<glm::vec4>(y)[x] =
          color(glm::vec2(2 * x + 1, 2 * y + 1) / static_cast<float>(side) - 1.0F);
  }
  return weft::convert(image, {});
}

inline weft::CubeMap dusk() {
  std::vector<weft::Image> faces;
  faces.reserve(6);
  for (int face = 0; face < 6; ++face) {
    faces.push_back(painted(256, [&](glm::vec2 p) {
      const std::array<glm::vec3, 6> toward{{{1, -p.y, -p.x},
                                             {-1, -p.y, p.x},
                                             {p.x, 1, p.y},
                                             {p.x, -1, -p.y},
                                             {p.x, -p.y, 1},
                                             {-p.x, -p.y, -1}}};
      const glm::vec3 d = glm::normalize(toward[face]);
      const float hills = 0.03F + 0.02F * std::sin(7 * d.x + 3 * d.z) + 0.012F * std::sin(17 * d.z);
      const glm::vec3 sky = glm::mix(glm::vec3(0.9F, 0.35F, 0.12F), {0.02F, 0.04F, 0.16F},
                                     std::sqrt(glm::smoothstep(0.0F, 0.5F, d.y)));
      return glm::vec4(
          glm::mix({0.03F, 0.025F, 0.05F}, sky, glm::smoothstep(0.0F, 0.008F, d.y - hills)), 1);
    }));
  }
  return weft::CubeMap(std::vector<weft::ImageView>(faces.begin(), faces.end()));
}

/// From its top left corner and its sides.
inline weft::Mesh rectangle(glm::vec3 corner, glm::vec3 right, glm::vec3 down, float repeats = 1) {
  return weft::Mesh({.positions = {corner, corner + right, corner + right + down, corner + down},
                     .indices = {0, 2, 1, 0, 3, 2},
                     .uvs = {{0, 0}, {repeats, 0}, {repeats, repeats}, {0, repeats}}});
}

/// A figure of tubes, each skinned to two bones, that runs toward +z.
class Runner {
 public:
  [[nodiscard]] weft::Mesh mesh() {
    weft::MeshData data;
    for (std::uint32_t i = 0; i < kLimbs.size() * kRings * kSides; ++i) {
      const std::uint32_t next = i - i % kSides + (i + 1) % kSides;
      if (i / kSides % kRings > 0)
        data.indices.insert(data.indices.end(),
                            {i, next - kSides, next, i, i - kSides, next - kSides});
    }
    bend(0);
    data.positions = positions_;
    data.normals = normals_;
    return weft::Mesh(std::move(data));
  }

  void pose(float seconds, weft::Mesh& mesh) {
    bend(seconds);
    mesh.update(positions_, normals_);
  }

 private:
  struct Limb {
    glm::vec3 top;
    float length, radius;
    /// Of the first bone, and of the second beside it, in radians.
    float swing, crook;
  };
  static constexpr std::uint32_t kRings = 40;
  static constexpr std::uint32_t kSides = 24;
  static constexpr std::array<Limb, 6> kLimbs{{{{0, 1.86F, 0.03F}, 0.3F, 0.13F, 0, 0},
                                               {{0, 1.58F, 0}, 0.75F, 0.18F, 0, 0},
                                               {{-0.1F, 1, 0}, 1, 0.085F, 0.7F, 1.2F},
                                               {{0.1F, 1, 0}, 1, 0.085F, -0.7F, 1.2F},
                                               {{-0.22F, 1.5F, 0}, 0.7F, 0.055F, -0.8F, -1.6F},
                                               {{0.22F, 1.5F, 0}, 0.7F, 0.055F, 0.8F, -1.6F}}};

  void bend(float seconds) {
    positions_.clear();
    normals_.clear();
    for (const Limb& limb : kLimbs) {
      const glm::vec3 joint(0, -limb.length / 2, 0);
      const glm::mat4 upper = glm::rotate(glm::translate(glm::mat4(1), limb.top),
                                          limb.swing * std::sin(8 * seconds), {1, 0, 0});
      const float crook = limb.crook * (0.6F - 0.5F * limb.swing * std::cos(8 * seconds));
      const glm::mat4 lower =
          glm::translate(glm::rotate(glm::translate(upper, joint), crook, {1, 0, 0}), -joint);
      for (std::uint32_t ring = 0; ring < kRings; ++ring) {
        const float along =
            0.5F - 0.5F * std::cos(glm::pi<float>() * static_cast<float>(ring) / (kRings - 1));
        const float y = along * limb.length;
        const float cap = (glm::clamp(y, limb.radius, limb.length - limb.radius) - y) / limb.radius;
        const glm::mat4 skin = upper + (lower - upper) * glm::smoothstep(0.4F, 0.6F, along);
        for (std::uint32_t side = 0; side < kSides; ++side) {
          const float angle = glm::two_pi<float>() * static_cast<float>(side) / kSides;
          const glm::vec3 out = glm::vec3(std::cos(angle), 0, std::sin(angle)) *
                                std::sqrt(std::max(1 - cap * cap, 0.0F));
          positions_.emplace_back(skin * glm::vec4(out * limb.radius - glm::vec3(0, y, 0), 1));
          normals_.emplace_back(skin * glm::vec4(out + glm::vec3(0, cap, 0), 0));
        }
      }
    }
  }

  std::vector<glm::vec3> positions_, normals_;
};

}  // namespace game
