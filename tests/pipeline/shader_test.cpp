// The caller's own shaders and pixels, and renderers on many threads.

#include <thread>

#include "scenes/builtin.h"
#include "scenes/shapes.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

/// A floor that recedes, whose varyings are its x and z.
DrawCall receding_floor(const std::function<void(const Fragments&)>& shade) {
  static constexpr std::array<std::uint32_t, 6> kIndices{0, 2, 3, 0, 3, 1};
  return {.vertex_count = 4,
          .indices = kIndices,
          .vertex_shader =
              [](const Vertices& out) {
                for (std::size_t i = 0; i < out.positions.size(); ++i) {
                  const std::size_t corner = out.first + i;
                  out.positions[i] = {corner % 2 == 0 ? -50 : 50, -1, corner < 2 ? -50 : 1};
                  out.varyings[2 * i] = out.positions[i].x;
                  out.varyings[2 * i + 1] = out.positions[i].z;
                }
              },
          .fragment_shader = {2, shade}};
}

const Camera kLevel{.eye = {0, 0, 0}, .target = {0, 0, -1}, .fov = 90};

TEST_CASE("a fragment shader gets varyings and their derivatives in perspective") {
  const DrawCall call = receding_floor([](const Fragments& in) {
    for (std::size_t i = 0; i < in.count; ++i) {
      in.color[0][i] = in.varyings[0].value[i];
      in.color[1][i] = in.varyings[1].value[i];
      in.color[2][i] = in.varyings[1].dy[i];
    }
  });
  for_each_isa([&](Isa isa) {
    Image image({41, 41}, kFloatRgba);
    Renderer({.isa = isa}).draw(image.span(), {&call, 1}, kLevel);
    // Ten pixels below the horizon, at a focal length of 20.5.
    CHECK(largest_difference(pixel(image, 25, 30), {0.5, -2.05, 0.205, 1}) < 1e-3);
  });
}

TEST_CASE("a shader that samples a texture draws what a material does") {
  const Texture texture(random_image({16, 16}, {3}, 3));
  const DrawCall call = receding_floor([&](const Fragments& in) {
    const Channels texels = in.sample(texture, 0, {Filter::ewa});
    for (int c = 0; c < 3; ++c) std::copy(texels[c].begin(), texels[c].end(), in.color[c].begin());
  });
  Image image({64, 48});
  Renderer().draw(image.span(), {&call, 1}, kLevel);
  MeshData floor = demos::rectangle({-50, -1, -50}, {100, 0, 0}, {0, 0, 51});
  for (int i = 0; i < 4; ++i) floor.uvs[i] = {floor.positions[i].x, floor.positions[i].z};
  Scene scene;
  add(scene, floor, {.base_map = {texture, {Filter::ewa}}, .shading = Shading::unlit});
  CHECK(largest_difference(image, Renderer().render(scene, kLevel, {.size = {64, 48}}).color) <= 1);
}

TEST_CASE("a shader's alpha cuts out or blends, and its faults come out of the renderer") {
  DrawCall call = receding_floor([](const Fragments& in) {
    for (std::size_t i = 0; i < in.count; ++i)
      in.color[3][i] = in.varyings[0].value[i] < 0 ? 0.25F : 0.75F;
  });
  Image image({8, 8}, kFloatRgba);
  Renderer renderer;
  for (const auto& [mode, left] : {std::pair(AlphaMode::cutout, 0.0F), {AlphaMode::blend, 0.25F}}) {
    call.alpha_mode = mode;
    renderer.draw(image.span(), {&call, 1}, kLevel, {.background = kBlack});
    CHECK(pixel(image, 1, 7).r == left);
    CHECK(pixel(image, 6, 7).r == (mode == AlphaMode::cutout ? 1 : 0.75F));
  }
  call.fragment_shader.shade = [](const Fragments& in) {
    (void)in.sample(Texture(random_image({2, 2}, {}, 1)), 1);
  };
  CHECK_ERROR(renderer.draw(image.span(), {&call, 1}, kLevel), "varying 1");
  Scene scene;
  add(scene, demos::sphere(8), {.shader = call.fragment_shader});
  CHECK_ERROR(renderer.render(scene, kLevel), "fewer varyings");
}

TEST_CASE("blue may be stored first, in targets and in sources") {
  const Scene scene = demos::gouraud_quad();
  const auto swapped = [](const Image& image) {
    return make_image(image.size(), {}, [&](int x, int y) {
      const std::uint8_t* p = image.row(y) + 4 * x;
      return glm::vec4(p[2], p[1], p[0], p[3]);
    });
  };
  const Image rgba = Renderer().render(scene, scene.cameras[0], {.size = {37, 29}}).color;
  const Image bgra =
      Renderer().render(scene, scene.cameras[0], {.size = {37, 29}, .format = {.bgr = true}}).color;
  CHECK(same_bytes(swapped(bgra), rgba));
  for (const Filter filter : {Filter::bilinear, Filter::ewa}) {
    Image target({20, 20});
    const Affine mapping = Affine::scaling({0.4, 0.6});
    warp_into(target.span(), bgra, mapping, {.filter = filter});
    CHECK(same_bytes(target, warp(rgba, mapping, {.size = target.size(), .filter = filter})));
  }
}

TEST_CASE("renderers on several threads share a scene") {
  const Scene scene = demos::showcase();
  const RenderOptions options{.size = {96, 54}, .antialiasing = 4};
  std::array<Image, 4> images;
  {
    std::vector<std::jthread> threads;
    threads.reserve(images.size());
    for (Image& image : images)
      threads.emplace_back(
          [&] { image = Renderer({.threads = 1}).render(scene, scene.cameras[0], options).color; });
  }
  const Image alone = Renderer({.threads = 1}).render(scene, scene.cameras[0], options).color;
  for (const Image& image : images) CHECK(same_bytes(image, alone));
}

}  // namespace
}  // namespace weft::test
