// The vector kernels against their plain twins, on random inputs.

#include "reference/aniso.h"
#include "reference/ewa.h"
#include "reference/shading.h"
#include "reference/trilinear.h"

namespace weft::test {
namespace {

/// From a third of a texel to a dozen wide, up to 25 times as long, and at any angle.
Footprint random_ellipse(Random& random, Size size) {
  const double minor = std::exp2(random.between(-1.5, 3.6));
  const double major = std::min(minor * std::exp2(std::max(random.between(-2, 4.6), 0.0)), 60.0);
  const double angle = random.between(0, 7);
  const double spin = random.between(0, 7);
  const auto turn = [](double a) {
    return glm::dmat2(std::cos(a), std::sin(a), -std::sin(a), std::cos(a));
  };
  const glm::dmat2 jacobian = turn(angle) * glm::dmat2(major, 0, 0, minor) * turn(spin);
  const glm::dvec2 texels(size.width, size.height);
  return {{random.between(-0.2, 1.2), random.between(-0.2, 1.2)},
          jacobian[0] / texels,
          jacobian[1] / texels};
}

constexpr Size kFilterTwinSize{75, 64};

std::vector<Footprint> random_ellipses(int count) {
  Random random(1);
  std::vector<Footprint> footprints(count);
  for (Footprint& footprint : footprints) footprint = random_ellipse(random, kFilterTwinSize);
  return footprints;
}

/// Adds some that are magnified far more, some beyond the last level, and some with no size.
std::vector<Footprint> ellipses_of_every_size() {
  std::vector<Footprint> footprints = random_ellipses(1500);
  for (std::size_t i = 0; i < footprints.size(); i += 5) {
    const float scale = std::array{0.0F, 0.05F, 4.0F, 30.0F}[i % 4];
    footprints[i].duv_dx *= scale;
    footprints[i].duv_dy *= scale;
  }
  return footprints;
}

void check_filter_twin(Filter filter, glm::dvec4 (*twin)(const Mipmap&, const Footprint&),
                       const std::vector<Footprint>& footprints) {
  for (const auto& storage :
       {std::pair(PixelFormat{3}, Wrap::repeat), std::pair(PixelFormat{4}, Wrap::mirror),
        std::pair(kFloatRgba, Wrap::clamp)}) {
    const Wrap wrap = storage.second;
    CAPTURE(static_cast<int>(wrap));
    const Image image = random_image(kFilterTwinSize, storage.first, 2);
    const Mipmap mipmap(image, {wrap, wrap});
    std::vector<glm::vec4> expected(footprints.size());
    for (std::size_t i = 0; i < footprints.size(); ++i) expected[i] = twin(mipmap, footprints[i]);
    for_each_isa([&](Isa isa) {
      std::vector<glm::vec4> found(footprints.size());
      Texture(image, {wrap, wrap}, {.isa = isa}).sample(footprints, found, {.filter = filter}, isa);
      float worst = 0;
      for (std::size_t i = 0; i < found.size(); ++i)
        worst = std::max(worst, largest_difference(found[i], expected[i]));
      // Images of bytes are kept and filtered in 16 bits.
      CHECK(worst < (storage.first.type == ComponentType::f32 ? 1e-5 : 3e-4));
    });
  }
}

TEST_CASE("trilinear equals its twin, on every level and in every storage") {
  check_filter_twin(Filter::trilinear, sample_trilinear, ellipses_of_every_size());
}

TEST_CASE("aniso equals its twin, on every level and in every storage") {
  check_filter_twin(Filter::aniso, sample_aniso, ellipses_of_every_size());
}

TEST_CASE("cubic EWA equals its twin, on every level and in every storage") {
  check_filter_twin(Filter::ewa, sample_ewa, random_ellipses(400));
}

Material random_material(Random& random, Shading shading) {
  const auto number = [&](double low, double high) {
    return static_cast<float>(random.between(low, high));
  };
  return {.base_color = random.color(),
          .specular = random.color(),
          .shininess = number(2, 60),
          .metallic = std::clamp(number(-0.3, 1.3), 0.0F, 1.0F),
          .roughness = number(0.3, 1),
          .emissive = random.color() * 0.1F,
          .shading = shading,
          .ior = number(1.1, 2.4),
          .specular_weight = number(0, 1),
          .specular_color = random.color() * 2.0F,
          .clearcoat = std::max(number(-1, 1), 0.0F),
          .clearcoat_roughness = number(0.3, 1),
          .sheen_color = random.below(3) == 0 ? glm::vec3(random.color()) : glm::vec3(0),
          .sheen_roughness = number(0.4, 1)};
}

std::vector<Light> random_lights(Random& random) {
  const glm::dvec3 front(0, 0, 2.5);
  return {{.direction = random.in_cube(3) - front, .color = random.color()},
          {.type = Light::Type::point,
           .position = front + random.in_cube(1),
           .color = random.color() * 4.0F,
           .range = 4},
          {.type = Light::Type::spot,
           .direction = random.in_cube(0.5) - front,
           .position = front + random.in_cube(1),
           .color = random.color() * 4.0F}};
}

TEST_CASE("the lit shaders equal their twin") {
  const Size size{48, 40};
  const std::array<glm::dvec3, 3> corners{{{-2, -1.5, 0}, {2, -1, -1}, {0, 2, 0.5}}};
  const std::array<glm::dvec3, 3> normals{{{-0.25, 0, 1}, {0.25, -0.125, 1}, {0, 0.25, 1}}};
  const Camera camera{.eye = {1.5, 0.2, 4.5}};
  Random random(3);
  for (int trial = 0; trial < 24; ++trial) {
    CAPTURE(trial);
    const Material material =
        random_material(random, trial % 3 == 0 ? Shading::phong : Shading::pbr);
    Scene scene{.lights = random_lights(random), .ambient = glm::vec3(0)};
    add(scene,
        {.positions = {corners.begin(), corners.end()},
         .normals = {normals.begin(), normals.end()}},
        material);
    const RenderOptions options{.size = size,
                                .background = kClear,
                                .format = kFloatRgba,
                                .exposure = 1.5F,
                                .tone_curve = trial % 2 == 0};
    const Image expected = make_image(size, kFloatRgba, [&](int x, int y) {
      const Ray ray = ray_through(camera, size, {x, y});
      const Hit hit = intersect(ray, corners);
      const glm::dvec3 normal = normals[0] + hit.weights.x * (normals[1] - normals[0]) +
                                hit.weights.y * (normals[2] - normals[0]);
      const glm::dvec3 color =
          1.5 * lit_color(material,
                          {ray.origin + ray.direction * hit.depth, glm::normalize(normal),
                           -glm::normalize(ray.direction)},
                          scene.lights);
      return glm::vec4(*options.tone_curve ? neutral_tone(color) : color, 1);
    });
    for_each_isa([&](Isa isa) {
      const Image image = Renderer({.isa = isa}).render(scene, camera, options).color;
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.a == 1; }) > 400);
      float worst = 0;
      for (int i = 0; i < size.width * size.height; ++i) {
        const glm::vec4 found = pixel(image, i % size.width, i / size.width);
        const glm::vec4 wanted = pixel(expected, i % size.width, i / size.width);
        if (found.a > 0) worst = std::max(worst, largest_difference(found / wanted, glm::vec4(1)));
      }
      // Sheen's albedo comes from a coarse table.
      CHECK(worst < (material.sheen_color == glm::vec3(0) ? 2e-3 : 1e-2));
    });
  }
}

}  // namespace
}  // namespace weft::test
