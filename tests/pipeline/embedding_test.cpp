// What a game or a simulator does to a renderer.

#include <atomic>

#include "raster/grid.h"
#include "support/helpers.h"
#include "support/skip.h"

#if WEFT_HAS_TBB
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#endif

namespace weft::test {
namespace {

Mesh square_at(float half, float z = 0) {
  return Mesh(
      {.positions = {{-half, -half, z}, {half, -half, z}, {half, half, z}, {-half, half, z}},
       .indices = {0, 1, 2, 0, 2, 3}});
}

#if WEFT_HAS_TBB
TEST_CASE("a renderer that waits inside the caller's parallel_for is not entered again") {
  const tbb::global_control cores(tbb::global_control::max_allowed_parallelism, 8);
  Scene scene;
  for (int i = 0; i < 40; ++i)
    scene.objects.push_back({square_at(1, -0.01F * static_cast<float>(i))});
  std::atomic<int> entered_again = 0;
  tbb::task_arena(8).execute([&] {
    for (int step = 0; step < 40; ++step) {
      tbb::parallel_for(0, 32, [&](int) {
        thread_local bool inside = false;
        if (std::exchange(inside, true)) return void(++entered_again);
        Renderer().render(scene, {}, {.size = {128, 128}, .shading = Shading::unlit});
        inside = false;
      });
    }
  });
  CHECK(entered_again == 0);
}
#else
SKIPPED_CASE("a renderer that waits inside the caller's parallel_for is not entered again", tbb)
#endif

TEST_CASE("what is flung far away hides nothing, and puts out no shadow") {
  const RenderOptions options{.size = {32, 32}, .format = kFloatRgba};
  Scene scene{.objects = {{square_at(1)}, {square_at(0.2F, 0.5F)}},
              .lights = {{.type = Light::Type::point, .position = {0.5, 0, 1}, .shadows = true}}};
  const auto picture = [&] { return Renderer().render(scene, {.eye = {0, 0, 3}}, options).color; };
  const Image alone = picture();
  scene.objects.push_back({square_at(1), {}, glm::translate(glm::dmat4(1), {0, -1e9, 0})});
  CHECK(largest_difference(picture(), alone) < 0.02);

  MeshData torn = square_at(1).data();
  torn.positions.insert(torn.positions.end(), 3, {0, -1e9, 0});
  torn.indices.insert(torn.indices.end(), {4, 5, 6});
  scene = {.objects = {{Mesh(torn)}}};
  CHECK(pixel(picture(), 16, 16).r > 0.3);
}

TEST_CASE("a vast ground has its true depth, and a rug a millimetre above it shows") {
  for (const float half : {1e2F, 1e6F}) {
    for (int k = 0; k < 10; ++k) {
      const Camera camera{.eye = {0, 0, 1.5},
                          .target = {std::cos(k), std::sin(k), 0.7},
                          .up = {0, 0, 1},
                          .fov = 60};
      const RenderOptions options{.size = {65, 65}, .outputs = {.depth = true, .object_ids = true}};
      const Frame bare = Renderer().render({.objects = {{square_at(half)}}}, camera, options);
      CHECK(std::abs(pixel(bare.depth, 32, 32).r - 1.5 / 0.8 * std::hypot(1, 0.8)) < 3e-4);
      CHECK(Renderer()
                .render({.objects = {{square_at(half)}, {square_at(5, 1e-3F)}}}, camera, options)
                .object_ids.at(32, 32) == 1);
    }
  }
}

TEST_CASE("a mesh that was moved from is empty, and a transform must be affine") {
  std::array<Mesh, 3> meshes{square_at(1)};
  meshes[1] = std::move(meshes[0]);
  meshes[2] = Mesh(std::move(meshes[1]));
  Scene scene;
  for (const Mesh& mesh : meshes) scene.objects.push_back({mesh});
  CHECK(scene.objects[1].mesh.primitive_count() == 0);
  CHECK(Renderer()
            .render(scene, {}, {.size = {4, 4}, .outputs = {.object_ids = true}})
            .object_ids.at(2, 2) == 2);
  scene.objects[2].transform = glm::transpose(glm::translate(glm::dmat4(1), {1, 0, 0}));
  CHECK_ERROR(Renderer().render(scene, {}, {.size = {4, 4}}),
              "object 2 has a transform that is not affine");
}

TEST_CASE("a texture whose padded rows would overflow the offsets is refused") {
  // Its pages are never touched.
  const Image tall({512, 1 << 20}, {1});
  CHECK_ERROR(Texture(tall), "too large for a texture");
}

TEST_CASE("hundreds of blended surfaces that cross lie in their true order at every sample") {
  constexpr Size kSize{70, 40};
  for (const double lean : {0.0, 0.01, 1.0}) {
    Random random(7);
    struct Sheet {
      glm::dvec2 first, end;
      glm::dvec3 plane;
      glm::vec4 color;
    };
    std::vector<Sheet> sheets;
    MeshData mesh;
    for (int i = 0; i < 300; ++i) {
      const glm::dvec2 first(random.below(60) - 20.5, random.below(30) - 10.5);
      // Level ones often share their depth.
      const Sheet& sheet = sheets.emplace_back(Sheet{
          first,
          first + glm::dvec2(1 + random.below(80), 1 + random.below(50)),
          {glm::dvec2(random.in_cube(lean)), lean == 0 ? random.below(40) : random.between(0, 40)},
          {glm::vec3(random.color()), 0.05}});
      for (const int k : {0, 1, 3, 0, 3, 2}) {
        const glm::dvec2 p = glm::mix(sheet.first, sheet.end, glm::dvec2(k % 2, k >> 1));
        mesh.positions.push_back(at_pixel(p.x, p.y, glm::dot(sheet.plane, {p, 1})));
        mesh.colors.push_back(sheet.color);
      }
    }
    Scene scene;
    add(scene, mesh, {.alpha_mode = AlphaMode::blend});
    const auto cast = [&](glm::dvec2 p) {
      std::vector<std::pair<double, std::size_t>> hits;
      for (std::size_t i = 0; i < sheets.size(); ++i) {
        if (p == glm::clamp(p, sheets[i].first, sheets[i].end))
          hits.emplace_back(glm::dot(sheets[i].plane, {p, 1}), i);
      }
      std::sort(hits.begin(), hits.end());
      glm::vec3 sum(0);
      for (const auto& hit : hits) sum = glm::mix(sum, glm::vec3(sheets[hit.second].color), 0.05F);
      return sum;
    };
    for (const int samples : {1, 4}) {
      const Image expected = make_image(kSize, kFloatRgba, [&](int x, int y) {
        glm::vec3 sum(0);
        for (const detail::SampleOffset at : detail::Grid(kSize, samples).offsets)
          sum += cast(glm::dvec2(x, y) + glm::dvec2(at.x, at.y) / 256.0);
        return glm::vec4(sum / static_cast<float>(samples), 1);
      });
      for_each_isa([&](Isa isa) {
        RenderOptions options = exact_options(kSize);
        options.background = kBlack;
        options.antialiasing = samples;
        // Two that are within rounding of each other may swap, which moves a channel by 0.05^2.
        CHECK(largest_difference(
                  Renderer({.isa = isa}).render(scene, pixel_camera(kSize), options).color,
                  expected) < 0.003);
      });
    }
  }
}

TEST_CASE("a region through any lens has the bytes of the whole, in every output") {
  Scene scene{.objects = {{square_at(9, -1)}, {square_at(0.4F)}}};
  scene.materials = {{.base_map = {Texture(random_image({32, 32}, {3}, 1))}}};
  add(scene, pixel_rectangle({-1, -1}, {0, 1}, 0.1), scene.materials[0]);
  for (const Lens& lens : {Lens{{150, 150}, {100, 70}}, Lens{{150, 150}, {100, 70}, 0, -0.2},
                           Lens{.focal = {50, 50}, .center = {100, 70}, .fisheye = true}}) {
    const Camera camera{.calibration = Calibration{{200, 140}, lens}};
    RenderOptions options{.size = {200, 140}, .outputs = {true, true, true, true, true}};
    Renderer renderer;
    const Frame whole = renderer.render(scene, camera, options);
    for (const Region& region : {Region{50, 60, {90, 11}}, Region{199, 139, {1, 1}}}) {
      options.region = region;
      const Frame part = renderer.render(scene, camera, options);
      for (const auto image :
           {&Frame::color, &Frame::depth, &Frame::normals, &Frame::barycentrics}) {
        const ImageView all = whole.*image;
        CHECK(same_bytes(part.*image, {all.row(region.y) + region.x * all.format.pixel_bytes(),
                                       region.size, all.format, all.row_bytes()}));
      }
      CHECK(part.face_ids.at(0, 0) == whole.face_ids.at(region.x, region.y));
      Image target(options.size);
      const Frame in_place = renderer.render_into(target.span(), scene, camera, options);
      CHECK(in_place.object_ids.at(region.x, region.y) == whole.object_ids.at(region.x, region.y));
    }
  }
}

TEST_CASE("a small crop through a function is as it would be in a large output") {
  const Image source = make_image({600, 600}, PixelFormat::floats(1), [](int x, int y) {
    return glm::vec4(static_cast<float>(std::sin(x / 9.0) * std::cos(y / 7.0)));
  });
  for (const Wrap wrap : {Wrap::border, Wrap::repeat}) {
    for (const double start : {-20.0, 300.0}) {
      const Mapping mapping = Mapping::from_inverse([=](glm::dvec2 p) { return 3.0 * p + start; });
      const Image large = warp(source, mapping, {.size = Size{200, 200}, .wrap = wrap});
      CHECK(largest_difference(
                warp(source, mapping, {.size = Size{20, 20}, .wrap = wrap}),
                {large.row(0), {20, 20}, large.format(), ImageView(large).row_bytes()}) < 0.01);
    }
  }
}

}  // namespace
}  // namespace weft::test
