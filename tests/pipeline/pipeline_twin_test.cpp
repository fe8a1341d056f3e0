// Whole frames against the one page of reference/pipeline.cpp.

#include "reference/pipeline.h"

namespace weft::test {
namespace {

constexpr Size kPlainFrameSize{120, 90};
constexpr Camera kPlainCamera{.eye = {0.7, 2.1, 4.6}, .target = {0, 0.2, 0}, .up = {0.1, 1, 0}};

/// A floor, between two occluders in the order of drawing: one floats above it, and one pierces it.
std::vector<TexturedTriangle> floor_and_occluders(const Mipmap& texture) {
  return {{{{{-1.5, 0.75, 0.75}, {0.25, 1, 1}, {-0.5, 1.25, -0.75}}},
           {{{0, 0}, {0.25, 0}, {0, 0.25}}},
           &texture},
          {{{{-3, 0, -4}, {-3, 0, 2.5}, {3, 0, 2.5}}}, {{{0, 0}, {0, 2}, {2, 2}}}, &texture},
          {{{{-3, 0, -4}, {3, 0, 2.5}, {3, 0, -4}}}, {{{0, 0}, {2, 2}, {2, 0}}}, &texture},
          {{{{0.5, -0.5, -0.5}, {1.25, 1.25, -1}, {2, -0.25, 0}}},
           {{{0, 1}, {1, -1}, {2, 1}}},
           &texture}};
}

Scene scene_of_plain(std::span<const TexturedTriangle> triangles, const Texture& texture,
                     const PlainLighting& lighting) {
  MeshData mesh;
  for (const TexturedTriangle& triangle : triangles) {
    mesh.positions.insert(mesh.positions.end(), triangle.positions.begin(),
                          triangle.positions.end());
    mesh.uvs.insert(mesh.uvs.end(), triangle.uvs.begin(), triangle.uvs.end());
  }
  Scene scene{.lights = {lighting.light}, .ambient = lighting.ambient};
  add(scene, mesh, {.base_map = {texture, {Filter::trilinear}}});
  return scene;
}

/// Whether there is both light and shadow among a pixel and its neighbours.
bool at_shadow_edge(const Image& shadowed, const Image& all_lit, const Image& all_dark,
                    glm::ivec2 at) {
  bool some_light = false;
  bool some_shadow = false;
  for (int k = 0; k < 9; ++k) {
    const glm::ivec2 p = glm::clamp(at + glm::ivec2(k % 3, k / 3) - 1, glm::ivec2(0),
                                    {kPlainFrameSize.width - 1, kPlainFrameSize.height - 1});
    some_light |= largest_difference(pixel(shadowed, p.x, p.y), pixel(all_dark, p.x, p.y)) > 1e-6;
    some_shadow |= largest_difference(pixel(shadowed, p.x, p.y), pixel(all_lit, p.x, p.y)) > 1e-6;
  }
  return some_light && some_shadow;
}

void check_against_plain_pipeline(const PlainLighting& lighting) {
  const Image noise = random_image({75, 64}, PixelFormat::floats(3), 1);
  const Mipmap mipmap(noise, {});
  const std::vector triangles = floor_and_occluders(mipmap);
  const Image expected = render_plainly(triangles, lighting, kPlainCamera, kPlainFrameSize);
  // A map of one texel holds no point, so nothing is in shadow.
  PlainLighting changed = lighting;
  changed.shadow_size = {1, 1};
  const Image all_lit = render_plainly(triangles, changed, kPlainCamera, kPlainFrameSize);
  changed.light.color = glm::vec3(0);
  const Image all_dark = render_plainly(triangles, changed, kPlainCamera, kPlainFrameSize);

  for_each_isa([&](Isa isa) {
    const Scene scene = scene_of_plain(triangles, Texture(noise, {}, {.isa = isa}), lighting);
    const RenderOptions options{
        .size = kPlainFrameSize, .background = kClear, .format = kFloatRgba};
    const Image image = Renderer({.isa = isa}).render(scene, kPlainCamera, options).color;
    float worst = 0;
    int at_edge = 0;
    int in_shadow = 0;
    for (int y = 0; y < kPlainFrameSize.height; ++y) {
      for (int x = 0; x < kPlainFrameSize.width; ++x) {
        const glm::vec4 found = pixel(image, x, y);
        glm::vec4 wanted = pixel(expected, x, y);
        if (at_shadow_edge(expected, all_lit, all_dark, {x, y})) {
          // The library fits its own maps, so here any share of the light will do.
          wanted = glm::clamp(found, pixel(all_dark, x, y), pixel(all_lit, x, y));
          ++at_edge;
        } else if (largest_difference(wanted, pixel(all_lit, x, y)) > 0.01) {
          ++in_shadow;
        }
        worst = std::max(worst, largest_difference(found, wanted));
      }
    }
    CHECK(worst < 3e-5);
    CHECK(in_shadow > 200);
    CHECK(at_edge < 600);
  });
}

TEST_CASE("a frame in sunlight equals the plain pipeline's") {
  const glm::dvec3 toward(-3, 6, -2.5);
  check_against_plain_pipeline({.ambient = {0.1, 0.15, 0.2},
                                .light = {.direction = -toward,
                                          .color = {1, 0.9, 0.7},
                                          .shadows = true,
                                          .maps = {.size = 1024}},
                                .shadow_camera = {.eye = toward, .ortho_height = 6},
                                .shadow_size = {384, 384}});
}

TEST_CASE("a frame under a spot light equals the plain pipeline's") {
  const glm::dvec3 position(-1, 5, 2);
  check_against_plain_pipeline({.ambient = {0.1, 0.15, 0.2},
                                .light = {.type = Light::Type::spot,
                                          .direction = -position,
                                          .position = position,
                                          .color = {20, 18, 14},
                                          .shadows = true,
                                          .maps = {.size = 1024}},
                                .shadow_camera = {.eye = position, .fov = 62},
                                .shadow_size = {384, 384}});
}

}  // namespace
}  // namespace weft::test
