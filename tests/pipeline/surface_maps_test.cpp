// Tangents, and the normal, specular and shininess maps, against their formulas.

#include <cmath>

#include "reference/raster.h"

namespace weft::test {
namespace {

/// In tangent space.
const glm::dvec3 kBump = glm::normalize(glm::dvec3(0.3, -0.2, 1));

Material bumpy(float scale = 1) {
  const Image texel =
      make_image({1, 1}, kFloatRgba, [](int, int) { return glm::vec4(kBump / 2.0 + 0.5, 1); });
  return {.normal_map = {Texture(texel)}, .normal_scale = scale};
}

/// It faces +z, with the image upright, so its uvs alone give the tangent +x and bitangent +y.
MeshData upright_square() {
  return {.positions = {{-1, 1, 0}, {-1, -1, 0}, {1, -1, 0}, {1, 1, 0}},
          .indices = {0, 1, 2, 0, 2, 3},
          .normals = std::vector(4, glm::vec3(0, 0, 1)),
          .uvs = {{0, 0}, {0, 1}, {1, 1}, {1, 0}}};
}

/// Checks the normal that the square is shaded by, from its front (`side` 1) and its back (-1),
/// where glTF reverses it. Lights of pure colours measure it along three directions.
void check_shading_normal(const MeshData& mesh, const Material& material,
                          const glm::dmat4& transform, const glm::dvec3& front_normal,
                          std::initializer_list<double> sides = {1, -1}) {
  const glm::dvec3 front = glm::normalize(glm::transpose(glm::inverse(glm::dmat3(transform)))[2]);
  for (const double side : sides) {
    CAPTURE(side);
    Scene scene{.ambient = glm::vec3(0)};
    add(scene, mesh, material, transform);
    glm::vec4 expected(1);
    for (int c = 0; c < 3; ++c) {
      const glm::dvec3 toward = glm::normalize(side * front + 0.6 * glm::dmat3(1)[c]);
      scene.lights.push_back({.direction = -toward, .color = glm::mat3(1)[c]});
      expected[c] = static_cast<float>(glm::dot(toward, side * glm::normalize(front_normal)));
    }
    for_each_isa([&](Isa isa) {
      const Image image =
          Renderer({.isa = isa})
              .render(scene, {.eye = 3 * side * front}, {.size = {5, 5}, .format = kFloatRgba})
              .color;
      CHECK(largest_difference(pixel(image, 2, 2), expected) < 1e-3);
    });
  }
}

/// Turned, and with each choice of mirrored axes.
std::vector<glm::dmat4> turned_and_mirrored() {
  std::vector<glm::dmat4> transforms;
  for (const glm::dvec3 scale : {glm::dvec3(2), {-2, 2, 2}, {2, 2, -2}, {-2, -2, 2}, {-2, -2, -2}})
    transforms.push_back(glm::scale(glm::rotate(glm::dmat4(1), 0.7, {1, 2, 3}), scale));
  return transforms;
}

TEST_CASE("supplied tangents replace the uvs', with either sign, mirrored, and from behind") {
  const glm::dvec3 tangent(0.6, 0.8, 0);
  for (const double w : {1.0, -1.0}) {
    CAPTURE(w);
    MeshData mesh = upright_square();
    mesh.tangents.assign(4, {tangent, w});
    const glm::dmat3 frame(tangent, w * glm::cross({0, 0, 1}, tangent), {0, 0, 1});
    for (const glm::dmat4& transform : turned_and_mirrored())
      check_shading_normal(mesh, bumpy(), transform, glm::dmat3(transform) * frame * kBump);
  }
}

TEST_CASE("a supplied tangent stretches with its object") {
  MeshData mesh = upright_square();
  mesh.tangents.assign(4, {0.6, 0.8, 0, 1});
  const glm::dvec3 tangent = glm::normalize(glm::dvec3(3 * 0.6, 0.8, 0));
  check_shading_normal(mesh, bumpy(), glm::scale(glm::dmat4(1), {3, 1, 0.5}),
                       glm::dmat3(tangent, {-tangent.y, tangent.x, 0}, {0, 0, 1}) * kBump);
}

TEST_CASE("tangents from the uvs follow a mirrored image or object, and turn round behind") {
  for (const double u : {1.0, -1.0}) {
    MeshData mesh = upright_square();
    for (glm::vec2& uv : mesh.uvs) uv.x *= static_cast<float>(u);
    for (const glm::dmat4& transform : turned_and_mirrored())
      check_shading_normal(mesh, bumpy(), transform,
                           glm::dmat3(transform) * (kBump * glm::dvec3(u, 1, 1)));
  }
}

void check_without_normals(double side) {
  MeshData mesh = upright_square();
  mesh.normals.clear();
  for (const glm::dmat4& transform : turned_and_mirrored())
    check_shading_normal(mesh, bumpy(), transform, glm::dmat3(transform) * kBump, {side});
}

TEST_CASE("a mesh without normals takes a normal map") {
  check_without_normals(1);
}

TEST_CASE("a mesh without normals has dents behind its bumps too") {
  check_without_normals(-1);
}

TEST_CASE("normal_scale multiplies a normal's lean, before it is normalised") {
  for (const float scale : {0.0F, 0.4F, 2.0F, -1.0F}) {
    CAPTURE(scale);
    check_shading_normal(upright_square(), bumpy(scale), glm::dmat4(1),
                         kBump * glm::dvec3(scale, scale, 1));
  }
}

TEST_CASE("specular and shininess maps multiply the highlight's colour and exponent") {
  const Size size{12, 10};
  const Image tints = random_image(size, PixelFormat::floats(3), 1);
  const Image gloss = random_image(size, PixelFormat::floats(1), 2);
  const glm::dvec3 toward = glm::normalize(glm::dvec3(2, 1, 4));
  const double aligned = glm::normalize(toward + glm::dvec3(0, 0, 1)).z;
  for (const int maps : {1, 2, 3}) {
    CAPTURE(maps);
    Material material{
        .base_color = {0.1, 0.2, 0.3, 1}, .specular = {0.9, 0.6, 0.5}, .shininess = 50};
    if ((maps & 1) != 0) material.specular_map = {Texture(tints), {Filter::point}};
    if ((maps & 2) != 0) material.shininess_map = {Texture(gloss), {Filter::point}};
    Scene scene{.lights = {{.direction = -toward}}, .ambient = glm::vec3(0)};
    add(scene, pixel_rectangle({0, 0}, {12, 10}), material);
    const Image expected = make_image(size, kFloatRgba, [&](int x, int y) {
      const glm::dvec3 tint((maps & 1) != 0 ? pixel(tints, x, y) : glm::vec4(1));
      const double exponent = std::max(50.0 * ((maps & 2) != 0 ? pixel(gloss, x, y).r : 1), 1.0);
      const glm::dvec3 highlight =
          glm::dvec3(material.specular) * tint * std::pow(aligned, exponent);
      return glm::vec4((glm::dvec3(material.base_color) + highlight) * toward.z, 1);
    });
    for_each_isa([&](Isa isa) {
      const Frame frame =
          Renderer({.isa = isa})
              .render(scene, pixel_camera(size), {.size = size, .format = kFloatRgba});
      CHECK(largest_difference(frame.color, expected) < 1e-3);
    });
  }
}

}  // namespace
}  // namespace weft::test
