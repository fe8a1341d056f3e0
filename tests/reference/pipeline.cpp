// From a triangle to a textured, shadowed pixel. Start reading here.
//
// The library takes these steps too, but in tiles, on many threads, and a vector at a time.

#include "reference/pipeline.h"

#include <cmath>

#include "reference/perspective.h"
#include "reference/shading.h"
#include "reference/shadow.h"
#include "reference/trilinear.h"

namespace weft::test {
namespace {

/// The nearest triangle at each pixel, row by row, and its depth. Nothing is shaded yet.
struct PlainVisibility {
  std::vector<const TexturedTriangle*> triangles;
  std::vector<double> depths;
};

template <class Attribute>
Attribute blend_corners(const std::array<Attribute, 3>& corners, const glm::dvec3& weights) {
  return corners[0] * weights[0] + corners[1] * weights[1] + corners[2] * weights[2];
}

PlainVisibility rasterize_plainly(std::span<const TexturedTriangle> triangles, const Camera& camera,
                                  Size size) {
  const int pixels = size.width * size.height;
  PlainVisibility buffer{std::vector<const TexturedTriangle*>(pixels),
                         std::vector(pixels, HUGE_VAL)};
  for (const TexturedTriangle& triangle : triangles) {
    // 1. Transform: from the world to the screen, where corners snap to 1/256 pixel.
    const HomogeneousTriangle corners = transform_triangle(camera, size, triangle.positions);
    FixedTriangle snapped{};
    for (int k = 0; k < 3; ++k)
      snapped[k] = glm::round(256.0 * glm::dvec2(corners[k]) / corners[k].z);

    for (int i = 0; i < pixels; ++i) {
      // 2. Coverage: is the pixel's centre inside all three edges?
      const glm::ivec2 at(i % size.width, i / size.width);
      if (!covers(snapped, 256 * at)) continue;

      // 3. Depth test: the nearest triangle keeps the pixel.
      const glm::dvec3 weights = perspective_correct(corners, at).value;
      const double depth = depth_of(camera, blend_corners(triangle.positions, weights));
      if (depth >= buffer.depths[i]) continue;
      buffer.depths[i] = depth;
      buffer.triangles[i] = &triangle;
    }
  }
  return buffer;
}

}  // namespace

Image render_plainly(std::span<const TexturedTriangle> triangles, const PlainLighting& lighting,
                     const Camera& camera, Size size) {
  // Steps 1 to 3 run twice: from the light for its shadow map, and from the camera.
  const ShadowMap shadow_map{
      lighting.shadow_camera, lighting.shadow_size,
      rasterize_plainly(triangles, lighting.shadow_camera, lighting.shadow_size).depths};
  const PlainVisibility visible = rasterize_plainly(triangles, camera, size);

  // Then each pixel is shaded once.
  return make_image(size, kFloatRgba, [&](int x, int y) {
    const TexturedTriangle* triangle = visible.triangles[y * size.width + x];
    if (triangle == nullptr) return kClear;
    const auto& [positions, uvs, texture] = *triangle;

    // 4. Perspective-correct interpolation: the point that the pixel shows, and its footprint.
    const Barycentrics weights =
        perspective_correct(transform_triangle(camera, size, positions), {x, y});
    const glm::dvec3 point = blend_corners(positions, weights.value);
    const Footprint footprint{blend_corners(uvs, weights.value), blend_corners(uvs, weights.dx),
                              blend_corners(uvs, weights.dy)};

    // 5. Texture lookup: the footprint's size chooses the levels of the mipmap.
    const glm::dvec4 albedo = sample_trilinear(*texture, footprint);

    // 6. Shadow test: does the light see something nearer than the point?
    const glm::dvec3 to_eye = -glm::normalize(ray_through(camera, size, {x, y}).direction);
    glm::dvec3 normal =
        glm::normalize(glm::cross(positions[1] - positions[0], positions[2] - positions[0]));
    if (glm::dot(normal, to_eye) < 0) normal = -normal;
    const double lit = shadow_test(shadow_map, point, normal).value_or(1);

    // 7. Lighting: Lambert's diffuse reflection of the light that arrives, and ambient light.
    const glm::dvec3 diffuse =
        lit_color({.base_color = albedo}, {point, normal, to_eye}, {&lighting.light, 1});
    return glm::vec4(lit * diffuse + lighting.ambient * glm::dvec3(albedo), 1);
  });
}

}  // namespace weft::test
