// Authored normals, derived tangents, and bumps at the edge of the light.

#include <cmath>

#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Size kCardSize{8, 8};

Frame draw_card(const MeshData& card, const Material& material, const glm::dvec3& toward_light) {
  Scene scene{.lights = {{.direction = -toward_light}}, .ambient = glm::vec3(0)};
  add(scene, card, material);
  return Renderer().render(scene, pixel_camera(kCardSize),
                           {.size = kCardSize, .format = kFloatRgba, .outputs = {.normals = true}});
}

TextureMap leaning_map(glm::vec3 normal) {
  return {Texture(make_image({1, 1}, kFloatRgba, [&](int, int) {
    return glm::vec4(glm::normalize(normal) / 2.0F + 0.5F, 1);
  }))};
}

TEST_CASE(
    "authored normals are kept, even along or behind their face, and its back has the opposite") {
  for (const float z : {0.02F, 0.0F, -0.02F, -0.5F}) {
    const glm::vec3 normal = glm::normalize(glm::vec3(0, 1, z));
    MeshData card = pixel_rectangle({0, 0}, {8, 8});
    card.normals.assign(4, normal);
    const Frame front = draw_card(card, {}, {0, 1, 0});
    CHECK(largest_difference(pixel(front.normals, 3, 3), {normal, 1}) < 1e-4);
    CHECK(pixel(front.color, 3, 3).r == doctest::Approx(normal.y).epsilon(1e-4));
    std::reverse(card.indices.begin(), card.indices.end());
    CHECK(largest_difference(pixel(draw_card(card, {}, {0, 1, 0}).normals, 3, 3), {-normal, 1}) <
          1e-4);
  }
}

TEST_CASE("derived tangents are smooth round a ring, across its seam and unshared vertices") {
  // u runs round it, so the true tangent is at right angles to the radius.
  MeshData ring;
  const auto corner = [&](int step, double radius) {
    const double angle = glm::radians(30.0 * step);
    ring.positions.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
    ring.normals.emplace_back(0, 0, 1);
    ring.uvs.emplace_back(step / 12.0, radius);
  };
  for (int k = 0; k < 12; ++k) {
    for (const auto& [step, radius] :
         {std::pair(k, 0.4), {k, 1}, {k + 1, 1}, {k, 0.4}, {k + 1, 1}, {k + 1, 0.4}})
      corner(step, radius);
  }
  Scene scene{.lights = {{.direction = {-1, 0, -1}}}, .ambient = glm::vec3(0)};
  add(scene, ring, {.normal_map = leaning_map({1, 0, 1})});
  const Image image = Renderer()
                          .render(scene, {.eye = {0, 0, 5}, .ortho_height = 2},
                                  {.size = {64, 64}, .format = kFloatRgba})
                          .color;
  float worst = 0;
  for (int i = 0; i < 64 * 64; ++i) {
    const glm::vec2 at = (glm::vec2(i % 64, 63 - (i >> 6)) - 31.5F) / 32.0F;
    if (glm::length(at) < 0.45F || glm::length(at) > 0.9F) continue;
    worst = std::max(worst,
                     std::abs(pixel(image, i % 64, i / 64).r - (1 - at.y / glm::length(at)) / 2));
  }
  // Interpolating along a diagonal is 0.057 off, and one tangent for each face is 0.13.
  CHECK(worst < 0.06);
}

TEST_CASE("a bump gets no light from behind its face") {
  MeshData card = pixel_rectangle({0, 0}, {8, 8});
  card.normals.assign(4, {0, 0, 1});
  Material bumpy;
  bumpy.normal_map = leaning_map({1, 0, 1});
  CHECK(pixel(draw_card(card, bumpy, {1, 0, -0.1}).color, 3, 3).r == 0);
  CHECK(pixel(draw_card(card, bumpy, {1, 0, 1}).color, 3, 3).r == doctest::Approx(1).epsilon(1e-3));
}

}  // namespace
}  // namespace weft::test
