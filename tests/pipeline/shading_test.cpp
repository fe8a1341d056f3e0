// Light, cut-outs and blending.

#include <cmath>

#include "reference/raster.h"
#include "scenes/shapes.h"

namespace weft::test {
namespace {

TEST_CASE("flat, Gouraud and Phong shading light the face, the corners and the pixel") {
  const Size size{80, 60};
  const std::array<glm::dvec3, 3> corners{{{-2, -1.5, 0}, {2, -1, -1}, {0, 2, 0.5}}};
  const std::array<glm::dvec3, 3> normals{glm::normalize(glm::dvec3(-1, 0, 2)),
                                          glm::normalize(glm::dvec3(1, -1, 2)),
                                          glm::normalize(glm::dvec3(0, 1, 2))};
  const Material material{.base_color = {0.8, 0.5, 0.2, 1},
                          .specular = {0.5, 0.6, 0.7},
                          .shininess = 20,
                          .emissive = {0, 0.05, 0}};
  const Camera camera{.eye = {0.5, 0.2, 5}};
  Scene scene;
  add(scene,
      {.positions = {corners.begin(), corners.end()}, .normals = {normals.begin(), normals.end()}},
      material);
  scene.ambient = glm::vec3(0.1F);
  scene.lights = {{.direction = {1, -1, -3}, .color = {0.5, 0.5, 0.4}},
                  {.type = Light::Type::point, .position = {1, 0, 2}, .color = {1, 2, 3}}};

  const auto lit = [&](glm::dvec3 point, glm::dvec3 normal) {
    normal = glm::normalize(normal);
    glm::dvec3 color = glm::dvec3(material.base_color) * 0.1 + glm::dvec3(material.emissive);
    for (const Light& light : scene.lights) {
      const bool is_point = light.type == Light::Type::point;
      const glm::dvec3 toward =
          is_point ? light.position - point : -glm::normalize(light.direction);
      const glm::dvec3 half =
          glm::normalize(glm::normalize(toward) + glm::normalize(camera.eye - point));
      color +=
          glm::dvec3(light.color) * std::max(glm::dot(normal, toward), 0.0) /
          std::pow(glm::length(toward), 3) *
          (glm::dvec3(material.base_color) +
           glm::dvec3(material.specular) * std::pow(std::max(glm::dot(normal, half), 0.0), 20));
    }
    return color;
  };
  for (const Shading shading : {Shading::flat, Shading::gouraud, Shading::phong}) {
    CAPTURE(static_cast<int>(shading));
    RenderOptions options = exact_options(size);
    options.shading = shading;
    for_each_isa([&](Isa isa) {
      const Image image = Renderer({.isa = isa}).render(scene, camera, options).color;
      const Image expected = make_image(size, kFloatRgba, [&](int x, int y) {
        if (pixel(image, x, y).a == 0) return kClear;
        const glm::dvec2 w = intersect(ray_through(camera, size, {x, y}), corners).weights;
        const auto mix = [&](const std::array<glm::dvec3, 3>& v) {
          return v[0] + w.x * (v[1] - v[0]) + w.y * (v[2] - v[0]);
        };
        const glm::dvec3 face = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
        return glm::vec4(shading == Shading::flat
                             ? lit((corners[0] + corners[1] + corners[2]) / 3.0, face)
                         : shading == Shading::phong
                             ? lit(mix(corners), mix(normals))
                             : mix({lit(corners[0], normals[0]), lit(corners[1], normals[1]),
                                    lit(corners[2], normals[2])}),
                         1);
      });
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.a == 1; }) > 1000);
      CHECK(largest_difference(image, expected) < 2e-4);
    });
  }
}

TEST_CASE("the default lights show every side of a model, whatever its scale, winding or normals") {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    for (const int fault : {0, 1, 2, 3}) {
      MeshData ball = demos::sphere(24);
      if (fault == 1) ball.normals.clear();
      if (fault == 2) std::reverse(ball.indices.begin(), ball.indices.end());
      for (glm::vec3& normal : ball.normals) normal *= fault == 3 ? -1 : 1;
      Scene scene;
      add(scene, ball, {}, glm::scale(glm::dmat4(1), glm::dvec3(scale)));
      const Image image = Renderer()
                              .render(scene, Camera::framing(scene).orbited(100.0 * fault),
                                      {.size = {64, 64}, .background = kClear})
                              .color;
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.a > 0 && p.g < 70; }) == 0);
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.g > 220; }) > 300);
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.a > 0 && p.g < 150; }) > 100);
    }
  }
}

TEST_CASE("unlit is factor x texture x vertex colour, and opaque materials ignore alpha") {
  const Size size{4, 4};
  MeshData quad = pixel_rectangle({0, 0}, {4, 4});
  quad.colors.assign(4, {0.5, 1, 0.25, 0.1});
  const Image texel = make_image({1, 1}, {}, [](int, int) { return glm::vec4(255, 128, 64, 200); });
  Scene scene;
  add(scene, quad, {.base_color = {0.9, 0.8, 0.7, 0.3}, .base_map = {Texture(texel)}});
  const Image image = Renderer().render(scene, pixel_camera(size), exact_options(size)).color;
  CHECK(largest_difference(pixel(image, 1, 2), {0.45, 0.8 * 0.215861, 0.175 * 0.051269, 1}) < 1e-4);
}

TEST_CASE("a cut-out shows and hides what is behind it by its alpha") {
  const Size size{96, 80};
  const Image mask = random_image(size, {}, 1);
  Scene scene;
  add(scene, pixel_rectangle({0, 0}, {96, 80}, 5),
      {.base_color = {0, 0, 0, 1},
       .base_map = {Texture(mask), {.filter = Filter::point}},
       .alpha_mode = AlphaMode::cutout,
       .alpha_cutoff = 0.3F});
  add(scene, pixel_rectangle({0, 0}, {96, 80}, 1), {.base_color = {1, 0, 0, 1}});
  add(scene, pixel_rectangle({0, 0}, {20, 80}, 9), {.base_color = {0, 1, 0, 1}});
  const Image expected = make_image(size, kFloatRgba, [&](int x, int y) {
    return x < 20                              ? glm::vec4(0, 1, 0, 1)
           : pixel(mask, x, y).a >= 0.3F * 255 ? kBlack
                                               : glm::vec4(1, 0, 0, 1);
  });
  for_each_method([&](Renderer& renderer, Interpolator interpolator) {
    CHECK(largest_difference(
              renderer.render(scene, pixel_camera(size), exact_options(size, interpolator)).color,
              expected) == 0);
  });
}

TEST_CASE("blended surfaces are laid back to front at each pixel, even where they cross") {
  const Size size{70, 66};
  const Camera camera{.eye = {0, 0, 6}};
  Random random(2);
  Scene scene;
  std::vector<std::array<glm::dvec3, 3>> triangles;
  for (int i = 0; i < 12; ++i) {
    const MeshData mesh{
        .positions = {random.in_cube(2.5), random.in_cube(2.5), random.in_cube(2.5)}};
    triangles.push_back({mesh.positions[0], mesh.positions[1], mesh.positions[2]});
    const bool solid = i % 5 == 0;
    add(scene, mesh,
        {.base_color = {glm::vec3(random.color()), solid ? 1 : 0.6F},
         .alpha_mode = solid ? AlphaMode::opaque : AlphaMode::blend});
  }
  const Image expected = make_image(size, kFloatRgba, [&](int x, int y) {
    std::vector<std::pair<double, int>> hits;
    for (int i = 0; i < 12; ++i) {
      if (const Hit hit = intersect(ray_through(camera, size, {x, y}), triangles[i]); hit.inside())
        hits.emplace_back(-hit.depth, i);
    }
    std::sort(hits.begin(), hits.end());
    glm::vec4 color(0.1F, 0.2F, 0.3F, 1);
    for (const auto& hit : hits)
      color = glm::mix(color, scene.materials[hit.second].base_color,
                       scene.materials[hit.second].base_color.a);
    return glm::vec4(glm::vec3(color), 1);
  });
  for_each_isa([&](Isa isa) {
    RenderOptions options = exact_options(size);
    options.background = {0.1F, 0.2F, 0.3F, 1};
    const Image image = Renderer({.isa = isa}).render(scene, camera, options).color;
    int wrong = 0;
    for (int i = 0; i < size.width * size.height; ++i) {
      wrong += largest_difference(pixel(image, i % size.width, i / size.width),
                                  pixel(expected, i % size.width, i / size.width)) > 1e-5
                   ? 1
                   : 0;
    }
    // Snapping moves an edge across a pixel's centre now and then.
    CHECK(wrong <= 4);
  });
}

TEST_CASE("at equal depth the first opaque surface wins, and the last blended one is on top") {
  const Size size{4, 4};
  for (const AlphaMode mode : {AlphaMode::opaque, AlphaMode::cutout, AlphaMode::blend}) {
    Scene scene;
    add(scene, pixel_rectangle({0, 0}, {40, 40}), {.base_color = {1, 0, 0, 1}, .alpha_mode = mode});
    add(scene, pixel_rectangle({1, 1}, {2, 2}), {.base_color = {0, 1, 0, 1}, .alpha_mode = mode});
    CHECK(pixel(Renderer().render(scene, pixel_camera(size), exact_options(size)).color, 1, 1).g ==
          (mode == AlphaMode::blend ? 1 : 0));
  }
}

}  // namespace
}  // namespace weft::test
