#include <cmath>

#include "core/access.h"
#include "reference/raster.h"
#include "texture/filter/sampler.h"

namespace weft::test {
namespace {

constexpr std::array kWraps{Wrap::repeat, Wrap::mirror, Wrap::clamp, Wrap::border};

std::vector<glm::vec4> sample(const Texture& texture, const std::vector<Footprint>& footprints,
                              Sampling sampling, Isa isa = Isa::best) {
  std::vector<glm::vec4> colors(footprints.size());
  texture.sample(footprints, colors, sampling, isa);
  return colors;
}

TEST_CASE("point and bilinear match the reference at any size, format and wrap") {
  Random random(1);
  std::vector<Footprint> footprints(300);
  for (Footprint& footprint : footprints) footprint.uv = glm::vec2(random.in_cube(2)) + 0.5F;
  unsigned variant = 0;
  for (const Size size :
       {Size{1, 1}, Size{1, 7}, Size{2, 2}, Size{5, 3}, Size{16, 16}, Size{301, 37}}) {
    for (const Wrap wrap_u : kWraps) {
      for (const Wrap wrap_v : kWraps) {
        ++variant;
        const PixelFormat format{random.below(4) + 1, static_cast<ComponentType>(variant % 3),
                                 static_cast<Encoding>(random.below(2))};
        const TextureOptions options{wrap_u, wrap_v, {0.2F, 0.4F, 0.6F, 0.5F}, variant % 5 == 0};
        const Image image = random_image(size, format, variant);
        for_each_isa([&](Isa isa) {
          const Texture texture(image, options, {.isa = isa});
          const auto points = sample(texture, footprints, {.filter = Filter::point}, isa);
          const auto blends = sample(texture, footprints, {.filter = Filter::bilinear}, isa);
          float worst = 0;
          for (std::size_t i = 0; i < footprints.size(); ++i) {
            const glm::dvec2 at = footprints[i].uv * glm::vec2(size.width, size.height);
            const glm::ivec2 nearest(glm::floor(at));
            worst = std::max(
                {worst, largest_difference(points[i], texel(image, options, nearest.x, nearest.y)),
                 largest_difference(blends[i], bilinear(image, options, at - 0.5))});
          }
          CAPTURE(variant);
          CHECK(worst < 2.5e-4);
        });
      }
    }
  }
}

TEST_CASE("every 8- and 16-bit sRGB value survives decoding and encoding") {
  for (const ComponentType type : {ComponentType::u8, ComponentType::u16}) {
    const int side = type == ComponentType::u8 ? 16 : 256;
    const Image ramp = make_image({side, side}, {3, type}, [&](int x, int y) {
      return glm::vec4(static_cast<float>(y * side + x));
    });
    Scene scene;
    add(scene, pixel_rectangle({0, 0}, {side, side}), {.base_map = {Texture(ramp)}});
    for_each_isa([&](Isa isa) {
      const RenderOptions options{
          .size = ramp.size(), .shading = Shading::unlit, .format = ramp.format()};
      CHECK(largest_difference(
                Renderer({.isa = isa}).render(scene, pixel_camera(ramp.size()), options).color,
                ramp) == 0);
    });
  }
}

TEST_CASE("trilinear keeps what the footprint can hold and removes what it cannot") {
  for (const int width : {512, 501}) {
    const auto wave = [&](double cycles) {
      return Texture(make_image({width, 3}, {1, ComponentType::f32}, [&](int x, int) {
        return glm::vec4(
            static_cast<float>(0.5 + 0.5 * std::sin(2 * M_PI * cycles * (x + 0.5) / width)));
      }));
    };
    for (const float texels : {2.0F, 3.0F, 8.0F, 11.0F}) {
      std::vector<Footprint> footprints;
      footprints.reserve(200);
      for (int i = 0; i < 200; ++i)
        footprints.push_back({{i / 200.0, 0.5}, {texels / static_cast<float>(width), 0}});
      for_each_isa([&](Isa isa) {
        const auto slow = sample(wave(2), footprints, {}, isa);
        const auto fast =
            sample(wave(std::round(0.9 * width / std::max(texels, 2.0F))), footprints, {}, isa);
        double blur = 0;
        double alias = 0;
        for (int i = 0; i < 200; ++i) {
          blur = std::max(blur, std::abs(slow[i].r - 0.5 - 0.5 * std::sin(4 * M_PI * i / 200)));
          alias = std::max(alias, std::abs(fast[i].r - 0.5));
        }
        CAPTURE(texels);
        CHECK(blur < 0.01);
        CHECK(alias < 0.09);
      });
    }
  }
}

TEST_CASE("a whole texture in one pixel is its mean light, at odd sizes too") {
  for (const Size size : {Size{64, 64}, Size{200, 6}, Size{37, 53}}) {
    const Image checker = make_image(size, {3}, [](int x, int y) {
      return glm::vec4(255.0F * static_cast<float>((x + y) % 2));
    });
    const glm::vec4 mean = sample(Texture(checker), {{{0.3F, 0.3F}, {50, 0}, {0, 50}}}, {})[0];
    CHECK(largest_difference(mean, {0.5, 0.5, 0.5, 1}) < 0.003);
  }
}

TEST_CASE("colour under alpha 0 does not bleed into any level") {
  const Image image = make_image({32, 32}, {}, [](int x, int) {
    return x % 8 < 3 ? glm::vec4(255, 0, 0, 0) : glm::vec4(0, 255, 0, 255);
  });
  std::vector<Footprint> footprints;
  footprints.reserve(100);
  for (int i = 0; i < 100; ++i) footprints.push_back({{i * 0.013, 0.5}, {i * i * 1e-4, 0}});
  for (const glm::vec4 color : sample(Texture(image), footprints, {})) CHECK(color.r == 0);
}

TEST_CASE("pixelated textures are sharp when magnified and smooth when minified") {
  const Texture texture(make_image(
      {2, 2}, {1}, [](int x, int) { return glm::vec4(255.0F * static_cast<float>(x)); }));
  const auto colors =
      sample(texture, {{{0.52F, 0.5F}, {0.01F, 0}}, {{0.52F, 0.5F}, {4, 0}}}, {.pixelated = true});
  CHECK(colors[0].r == doctest::Approx(1));
  CHECK(colors[1].r == doctest::Approx(0.5).epsilon(0.001));
}

/// The weighted mean of the texels in a square, by the definition.
glm::dvec4 filtered(const Image& image, const TextureOptions& options, glm::dvec2 at, int reach,
                    const std::function<double(glm::dvec2)>& weight) {
  glm::dvec4 sum(0);
  double total = 0;
  for (int y = static_cast<int>(at.y) - reach; y <= at.y + reach; ++y) {
    for (int x = static_cast<int>(at.x) - reach; x <= at.x + reach; ++x) {
      const double w = weight(glm::dvec2(x, y) - at);
      if (w != 0) sum += w * texel(image, options, x, y);
      total += w;
    }
  }
  return sum / total;
}

TEST_CASE("bicubic is Catmull-Rom, and Gaussian EWA is Heckbert's unified filter") {
  const auto catmull_rom = [](double x) {
    x = std::abs(x);
    return x < 1   ? 1.5 * x * x * x - 2.5 * x * x + 1
           : x < 2 ? -0.5 * x * x * x + 2.5 * x * x - 4 * x + 2
                   : 0;
  };
  const glm::vec2 size(23, 17);
  Random random(4);
  std::vector<Footprint> footprints(60);
  for (Footprint& footprint : footprints) {
    // Long and thin at any angle, so that only level 0 is read.
    const glm::vec2 along = glm::normalize(glm::vec2(random.in_cube(1)));
    const glm::vec2 major = along * static_cast<float>(random.between(0, 8));
    footprint = {
        glm::vec2(random.in_cube(1)) + 0.5F, major / size,
        (major * 0.4F + glm::vec2(-along.y, along.x) * static_cast<float>(random.between(0, 1))) /
            size};
  }
  for (const Wrap wrap : {Wrap::repeat, Wrap::mirror, Wrap::clamp}) {
    const Image image = random_image(
        {23, 17}, {4, wrap == Wrap::mirror ? ComponentType::f32 : ComponentType::u8}, 5);
    const TextureOptions options{wrap, wrap};
    for_each_isa([&](Isa isa) {
      const Texture texture(image, options);
      const auto cubics = sample(texture, footprints, {.filter = Filter::bicubic}, isa);
      const auto gaussians = sample(texture, footprints, {Filter::ewa, Kernel::gaussian}, isa);
      for (std::size_t i = 0; i < footprints.size(); ++i) {
        const glm::dvec2 at = footprints[i].uv * size - 0.5F;
        const glm::dmat2 jacobian(footprints[i].duv_dx * size, footprints[i].duv_dy * size);
        const glm::dmat2 conic = glm::inverse(jacobian * glm::transpose(jacobian) + glm::dmat2(1));
        const auto gaussian = [&](glm::dvec2 d) {
          return glm::dot(d, conic * d) < 2.25 ? std::exp(-2 * glm::dot(d, conic * d)) : 0;
        };
        CHECK(largest_difference(cubics[i], filtered(image, options, at, 3, [&](glm::dvec2 d) {
                                   return catmull_rom(d.x) * catmull_rom(d.y);
                                 })) < 2e-4);
        CHECK(largest_difference(gaussians[i], filtered(image, options, at, 16, gaussian)) < 0.008);
      }
    });
  }
}

TEST_CASE("EWA changes smoothly from magnification through every level") {
  const Texture texture(random_image({256, 256}, {3}, 6));
  for (const Kernel kernel : {Kernel::gaussian, Kernel::cubic, Kernel::lanczos}) {
    std::vector<Footprint> footprints;
    // In steps of half a percent.
    for (int step = 0; step < 1200; ++step) {
      const float texels = 0.25F * std::pow(1.005F, static_cast<float>(step)) / 256;
      footprints.push_back({{0.3712F, 0.6137F},
                            glm::vec2(0.8F, 0.6F) * texels * 2.0F,
                            glm::vec2(-0.6F, 0.8F) * texels});
    }
    const auto colors = sample(texture, footprints, {Filter::ewa, kernel});
    float jump = 0;
    for (std::size_t i = 1; i < colors.size(); ++i)
      jump = std::max(jump, largest_difference(colors[i], colors[i - 1]));
    CHECK(jump < 0.003);
  }
}

TEST_CASE("a large texture's packed texels filter as floats do, and keep every 8-bit value") {
  constexpr Size kSize{1024, 512};
  Random random(1);
  std::vector<Footprint> footprints(300);
  for (Footprint& footprint : footprints) {
    const auto step = [&] { return glm::vec2(random.in_cube(1)) * (random.below(6) / 1000.0F); };
    footprint = {glm::vec2(random.in_cube(1.2)), step(), step()};
  }
  for (const Encoding encoding : {Encoding::srgb, Encoding::linear}) {
    const Image image = random_image(kSize, {3, ComponentType::u8, encoding}, 2);
    const Texture packed(image);
    const Texture floats(convert(image, PixelFormat::floats(3)));
    REQUIRE(detail::Access::pyramid(packed).levels().front().packed());
    CHECK(same_bytes(detail::image_of(detail::Access::pyramid(packed)), image));
    for_each_isa([&](Isa isa) {
      std::vector<glm::vec4> found(footprints.size());
      std::vector<glm::vec4> expected(footprints.size());
      for (const Filter filter : kAllFilters) {
        packed.sample(footprints, found, {filter}, isa);
        floats.sample(footprints, expected, {filter}, isa);
        float worst = 0;
        for (std::size_t i = 0; i < found.size(); ++i)
          worst = std::max(worst, largest_difference(found[i], expected[i]));
        // Half a step of the root, at white, and a cubic's overshoot.
        CHECK(worst < 1.5e-3);
      }
    });
  }
}

TEST_CASE("a texture gives back an image that makes the same texels, whatever the alpha") {
  for (const Encoding encoding : {Encoding::srgb, Encoding::linear}) {
    const Texture first(make_image({256, 256}, {4, ComponentType::u8, encoding},
                                   [](int x, int y) { return glm::vec4(x, x, 255 - x, y); }));
    const Texture second(detail::image_of(detail::Access::pyramid(first)));
    std::vector<Footprint> footprints(std::size_t{256} * 256);
    for (int i = 0; i < 256 * 256; ++i)
      footprints[i] = {(glm::vec2(glm::ivec2(i % 256, i / 256)) + 0.5F) / 256.0F, {0.005, 0}};
    std::vector<glm::vec4> a(footprints.size());
    std::vector<glm::vec4> b(footprints.size());
    first.sample(footprints, a);
    second.sample(footprints, b);
    CHECK(bool(a == b));
  }
}

TEST_CASE("NaN and infinite footprints give finite colours") {
  constexpr std::array kValues{NAN, HUGE_VALF, -HUGE_VALF, 3e38F, -1e20F, 0.0F, 0.3F, 1e-40F};
  Random random(2);
  const auto wild = [&] { return glm::vec2{kValues[random.below(8)], kValues[random.below(8)]}; };
  std::vector<Footprint> footprints(500);
  for (Footprint& footprint : footprints) footprint = {wild(), wild(), wild()};
  for (const Wrap wrap : kWraps) {
    const Texture texture(random_image({13, 6}, {}, 3), {wrap, wrap});
    for (const Filter filter : kAllFilters) {
      for_each_isa([&](Isa isa) {
        const auto colors = sample(texture, footprints, {.filter = filter}, isa);
        CHECK(std::all_of(colors.begin(), colors.end(),
                          [](glm::vec4 c) { return largest_difference(c, glm::vec4(0.5F)) < 1; }));
      });
    }
  }
}

}  // namespace
}  // namespace weft::test
