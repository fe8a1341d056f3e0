// Cube maps, 3-D textures, and lookups at coordinates that a shader works out.

#include "reference/raster.h"

namespace weft::test {
namespace {

template <class AnyTexture>
glm::vec4 sample_one(const AnyTexture& texture, const Footprint3D& at, Filter filter,
                     Isa isa = Isa::best) {
  glm::vec4 color;
  texture.sample({&at, 1}, {&color, 1}, {filter}, isa);
  return color;
}

std::vector<ImageView> views_of(const std::vector<Image>& images) {
  return {images.begin(), images.end()};
}

/// OpenGL's table of faces, turned round. `p` runs from -1 to 1.
glm::dvec3 cube_direction(int face, glm::dvec2 p) {
  return std::array<glm::dvec3, 6>{{{1, -p.y, -p.x},
                                    {-1, -p.y, p.x},
                                    {p.x, 1, p.y},
                                    {p.x, -1, -p.y},
                                    {p.x, -p.y, 1},
                                    {-p.x, -p.y, -1}}}[face];
}

std::vector<Image> random_images(int count, Size size, int channels) {
  std::vector<Image> images(count);
  for (int k = 0; k < count; ++k) images[k] = random_image(size, PixelFormat::floats(channels), k);
  return images;
}

/// Each texel holds its own direction.
CubeMap compass() {
  std::vector<Image> faces(6);
  for (int face = 0; face < 6; ++face) {
    faces[face] = make_image({64, 64}, PixelFormat::floats(3), [&](int x, int y) {
      return glm::vec4(
          glm::normalize(cube_direction(face, (glm::dvec2(x, y) + 0.5) / 32.0 - 1.0)) + 1.0, 1);
    });
  }
  return CubeMap(views_of(faces));
}

TEST_CASE("a cube map's faces lie as OpenGL's do, and its edges and corners blend as they do") {
  const CubeMap directions = compass();
  const std::vector<Image> faces = random_images(6, {4, 4}, 3);
  const CubeMap cube(views_of(faces));
  for_each_isa([&](Isa isa) {
    Random random(1);
    for (int i = 0; i < 600; ++i) {
      const glm::vec3 at = random.in_cube(i % 2 == 0 ? 1e-3 : 1e3);
      CHECK(largest_difference(sample_one(directions, {at}, kAllFilters[i % 6], isa),
                               {glm::normalize(at) + 1.0F, 1}) < (i % 6 == 0 ? 0.02F : 0.008F));
    }
    CHECK(largest_difference(sample_one(cube, {{1, 0.25F, 1}}, Filter::bilinear, isa),
                             (pixel(faces[0], 0, 1) + pixel(faces[4], 3, 1)) / 2.0F) < 1e-5F);
    CHECK(largest_difference(
              sample_one(cube, {{1, 1, 1}}, Filter::bilinear, isa),
              (pixel(faces[0], 0, 0) + pixel(faces[2], 3, 3) + pixel(faces[4], 3, 0)) / 3.0F) <
          1e-5F);
    for (const float odd : {0.0F, NAN, HUGE_VALF})
      CHECK(sample_one(cube, {glm::vec3(odd), glm::vec3(odd)}, Filter::ewa, isa) == kClear);
  });
  CHECK_ERROR(CubeMap(std::span<const ImageView>(views_of(faces)).first(5)),
              "needs 6 faces, not 5");
  CHECK_ERROR(CubeMap(views_of(random_images(6, {4, 3}, 3))), "face 0 is 4x3");
}

TEST_CASE("no filter shows a cube map's seams, at any level") {
  const CubeMap cube(views_of(random_images(6, {32, 32}, 3)));
  Random random(2);
  for (int i = 0; i < 1000; ++i) {
    const Filter filter = kAllFilters[1 + i % 5];
    const double along = i % 7 == 0 ? 1 : random.between(-1, 1);
    const double side = random.below(2) * 2 - 1;
    const glm::dvec2 edge = i % 2 == 0 ? glm::dvec2(side, along) : glm::dvec2(along, side);
    const int face = random.below(6);
    const double spread = std::exp2(random.between(-7, 2));
    const glm::vec3 dx = random.in_cube(spread);
    const glm::vec3 dy = random.in_cube(spread);
    CHECK(largest_difference(
              sample_one(cube, {cube_direction(face, edge * 0.99999), dx, dy}, filter),
              sample_one(cube, {cube_direction(face, edge * 1.00001), dx, dy}, filter)) < 0.01F);
  }
}

/// The mean over the space that a voxel of some level covers.
glm::dvec4 voxel(const std::vector<Image>& slices, glm::ivec3 sides, glm::ivec3 at, Wrap wrap) {
  const glm::ivec3 step = glm::ivec3(slices[0].width(), slices[0].height(), slices.size()) / sides;
  for (int axis = 0; axis < 3; ++axis) {
    const std::optional index = wrapped(at[axis], sides[axis], wrap);
    if (!index) return glm::dvec4(0);
    at[axis] = *index * step[axis];
  }
  glm::dvec4 sum(0);
  const int count = step.x * step.y * step.z;
  for (int i = 0; i < count; ++i)
    sum += texel(slices[at.z + i / step.x / step.y], {}, at.x + i % step.x,
                 at.y + i / step.x % step.y);
  return sum / static_cast<double>(count);
}

glm::dvec4 eight_voxels(const std::vector<Image>& slices, int level, glm::dvec3 at, Wrap wrap) {
  const glm::ivec3 sides =
      glm::max(glm::ivec3(slices[0].width(), slices[0].height(), slices.size()) >> level, 1);
  const glm::dvec3 place = at * glm::dvec3(sides) - 0.5;
  glm::dvec4 sum(0);
  for (int k = 0; k < 8; ++k) {
    const glm::dvec3 corner = glm::floor(place) + glm::dvec3(k & 1, k >> 1 & 1, k >> 2);
    const glm::dvec3 weight = 1.0 - glm::abs(place - corner);
    sum += voxel(slices, sides, corner, wrap) * (weight.x * weight.y * weight.z);
  }
  return sum;
}

TEST_CASE("a 3-D texture's filters follow their definitions") {
  for (const Wrap wrap : {Wrap::repeat, Wrap::mirror, Wrap::clamp, Wrap::border}) {
    const std::vector<Image> slices = random_images(4, {16, 8}, static_cast<int>(wrap) + 1);
    const Texture3D texture(views_of(slices), wrap);
    for_each_isa([&](Isa isa) {
      Random random(3);
      for (int i = 0; i < 60; ++i) {
        const glm::vec3 at = random.in_cube(i % 2 == 0 ? 0.6 : 2) + 0.5;
        const double level = random.between(0, 4);
        const Footprint3D footprint{at, {}, {0, 0, std::exp2(level) / 4}};
        const int finer = static_cast<int>(level);
        CHECK(largest_difference(
                  sample_one(texture, footprint, Filter::point, isa),
                  voxel(slices, {16, 8, 4}, glm::floor(at * glm::vec3(16, 8, 4)), wrap)) < 1e-5F);
        CHECK(largest_difference(sample_one(texture, footprint, Filter::bilinear, isa),
                                 eight_voxels(slices, 0, at, wrap)) < 1e-4F);
        CHECK(largest_difference(
                  sample_one(texture, footprint, Filter::trilinear, isa),
                  glm::mix(eight_voxels(slices, finer, at, wrap),
                           eight_voxels(slices, finer + 1, at, wrap), level - finer)) < 4e-3F);
      }
      CHECK(std::isfinite(
          sample_one(texture, {glm::vec3(NAN), glm::vec3(HUGE_VALF)}, Filter::ewa, isa).r));
    });
  }
}

TEST_CASE("a 3-D texture of odd sides keeps its mean, and uneven slices are refused") {
  std::vector<Image> slices = random_images(7, {5, 11}, 1);
  const glm::vec4 mean =
      sample_one(Texture3D(views_of(slices)), {{}, {9, 9, 9}}, Filter::trilinear);
  CHECK(largest_difference(mean, voxel(slices, {1, 1, 1}, {}, Wrap::clamp)) < 1e-5F);
  slices.emplace_back(Size{5, 5});
  CHECK_ERROR(Texture3D(views_of(slices)), "are 5x11 and 5x5");
  CHECK_ERROR(sample_one(Texture3D(), {}, Filter::point), "empty texture");
}

TEST_CASE("a shader's lookups are filtered by how its coordinates change along each ray") {
  const Texture flat(random_image({64, 64}, PixelFormat::floats(3), 1));
  const Texture3D solid(views_of(random_images(16, {16, 16}, 3)), Wrap::repeat);
  const CubeMap cube(views_of(random_images(6, {32, 32}, 3)));
  const Camera camera{.eye = {0, 1, 3}};
  constexpr Size kSize{48, 36};
  const auto on_floor = [&](glm::dvec2 at) {
    const Ray ray = ray_through(camera, kSize, at);
    return glm::vec3(ray.origin - ray.direction * (ray.origin.y / ray.direction.y));
  };
  const auto bent = [](glm::vec3 p) {
    return glm::vec3(0.2F * p.x * p.z, std::sin(p.z), 0.3F + 0.5F * p.x);
  };
  const auto where = [&](const FragmentInputs& at) { return bent({at[0], at[1], at[2]}); };
  using Lookup = std::function<Channels(const Fragments&)>;
  const std::array<Lookup, 4> lookups{
      [&](const Fragments& in) { return in.sample_at(flat, where); },
      [&](const Fragments& in) { return in.sample_at(solid, where); },
      [&](const Fragments& in) { return in.sample_at(cube, where); },
      [&](const Fragments& in) { return in.sample(solid, 0); }};
  for (int kind = 0; kind < 4; ++kind) {
    const auto shade = [&](const Fragments& in) {
      const Channels found = lookups[kind](in);
      for (int c = 0; c < 3; ++c) std::ranges::copy(found[c], in.color[c].begin());
    };
    Scene scene;
    add(scene,
        {.positions = {{-9, 0, 4}, {9, 0, 4}, {0, 0, -20}},
         .varyings = {-9, 0, 4, 9, 0, 4, 0, 0, -20}},
        {.shader = {3, shade}});
    const Image color = Renderer().render(scene, camera, exact_options(kSize)).color;
    float error = 0;
    for (int i = 48 * 16; i < 48 * 36; ++i) {
      const auto at = [&](double x, double y) {
        const glm::vec3 p = on_floor(glm::dvec2(glm::ivec2(i % 48, i / 48)) + glm::dvec2(x, y));
        return kind < 3 ? bent(p) : p;
      };
      const Footprint3D f{at(0, 0), (at(0.05, 0) - at(-0.05, 0)) * 10.0F,
                          (at(0, 0.05) - at(0, -0.05)) * 10.0F};
      glm::vec4 expected = kind == 2 ? sample_one(cube, f, Filter::trilinear)
                                     : sample_one(solid, f, Filter::trilinear);
      if (kind == 0) flat.sample(std::array{Footprint{f.at, f.dx, f.dy}}, {&expected, 1});
      error += largest_difference(pixel(color, i % 48, i / 48), expected) / (48 * 20);
    }
    CAPTURE(kind);
    CHECK(error < 0.004F);
  }
}

}  // namespace
}  // namespace weft::test
