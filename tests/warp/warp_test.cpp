// What every way of warping must do.

#include <cmath>

#include "reference/raster.h"

namespace weft::test {
namespace {

using List = std::vector<glm::dvec2>;
using Ways = std::vector<WarpOptions>;

/// Those that return a texel exactly when a pixel's centre is on it.
Ways interpolating() {
  Ways ways{{}, {.kernel = Kernel::lanczos}, {.method = WarpMethod::two_pass}};
  for (const WarpMethod method : {WarpMethod::inverse, WarpMethod::pp, WarpMethod::pp_corrected}) {
    for (const Filter filter : {Filter::point, Filter::bilinear, Filter::bicubic})
      ways.push_back({.method = method, .filter = filter});
  }
  return ways;
}

/// Those that filter when they shrink.
Ways antialiasing() {
  Ways ways{{.filter = Filter::trilinear},
            {.filter = Filter::aniso},
            {.method = WarpMethod::pp_corrected, .filter = Filter::ewa}};
  for (const WarpMethod method : {WarpMethod::inverse, WarpMethod::splat, WarpMethod::two_pass}) {
    for (const Kernel kernel : {Kernel::gaussian, Kernel::cubic, Kernel::lanczos})
      ways.push_back({.method = method, .kernel = kernel});
  }
  return ways;
}

Ways every_way() {
  Ways ways = antialiasing();
  for (const WarpOptions& way : interpolating()) ways.push_back(way);
  return ways;
}

void for_each_way(const Ways& ways, Size size,
                  const std::function<void(const WarpOptions&)>& check) {
  for_each_isa([&](Isa isa) {
    for (WarpOptions way : ways) {
      INFO("method ", static_cast<int>(way.method), ", filter ",
           way.filter ? static_cast<int>(*way.filter) : -1, ", kernel ",
           static_cast<int>(way.kernel));
      way.size = size;
      way.execution.isa = isa;
      check(way);
    }
  });
}

Image flat(Size size, PixelFormat format, glm::vec4 value) {
  return make_image(size, format, [&](int, int) { return value; });
}

Projective onto(Size source, const List& corners) {
  return Projective::fit(List{{-0.5, -0.5},
                              {source.width - 0.5, -0.5},
                              {source.width - 0.5, source.height - 0.5},
                              {-0.5, source.height - 0.5}},
                         corners);
}

TEST_CASE("identity, whole shifts and quarter turns return the source exactly, in every format") {
  for (int variant = 0; variant < 12; ++variant) {
    CAPTURE(variant);
    const PixelFormat format{variant % 4 + 1, static_cast<ComponentType>(variant / 4),
                             static_cast<Encoding>(variant % 3 % 2)};
    const Image source = random_image({21, 13}, format, variant);
    // Floats with alpha are multiplied by it and divided again.
    const float tolerance = format.type == ComponentType::f32 && format.has_alpha() ? 2e-7F : 0;
    const Affine whole = Affine::rotation(90 * variant).then(Affine::translation({23, 22}));
    const glm::vec4 outside = pixel(warp(source, Affine::translation({99, 0})), 0, 0);
    const Image moved = make_image({45, 45}, format, [&](int x, int y) {
      const glm::ivec2 from = glm::round(whole.inverse()({x, y}));
      return from.x >= 0 && from.y >= 0 && from.x < 21 && from.y < 13
                 ? pixel(source, from.x, from.y)
                 : outside;
    });
    for_each_way(interpolating(), moved.size(), [&](WarpOptions way) {
      CHECK(largest_difference(warp(source, whole, way), moved) <= tolerance);
      way.size = {};
      CHECK(largest_difference(warp(source, Affine(), way), source) <= tolerance);
    });
  }
}

TEST_CASE("images of one or two pixels a side can be warped") {
  for (const Size size : {Size{1, 1}, Size{1, 5}, Size{5, 1}, Size{2, 2}}) {
    const Image source = flat(size, {3}, {10, 200, 90, 255});
    for_each_way(every_way(), {size.width * 3, size.height * 3}, [&](const WarpOptions& way) {
      CHECK(largest_difference(warp(source, Affine::scaling({3, 3}, {-0.5, -0.5}), way),
                               flat(*way.size, {3}, {10, 200, 90, 255})) == 0);
    });
  }
}

TEST_CASE("bilinear matches the reference under perspective, in place, with any stride and wrap") {
  const Image wide = random_image({50, 30}, {3}, 1);
  const ImageView source{wide.row(0) + 3 * 9, {41, 30}, wide.format(), 150};
  const Projective mapping = onto(source.size, {{5, 8}, {50, 2}, {66, 47}, {-3, 39}});
  for (const Wrap wrap : {Wrap::clamp, Wrap::repeat, Wrap::mirror}) {
    const Image expected = make_image({70, 50}, kFloatRgba, [&](int x, int y) {
      return bilinear(source, {wrap, wrap}, mapping.inverse()({x, y}));
    });
    for_each_isa([&](Isa isa) {
      Image found(expected.size(), kFloatRgba);
      warp_into(found.span(), source, mapping,
                {.filter = Filter::bilinear, .wrap = wrap, .execution = {.isa = isa}});
      CHECK(largest_difference(found, expected) < 3e-4);
    });
  }
}

TEST_CASE("a centred dot stays centred at 10x") {
  const Image dot = make_image({9, 9}, {1, ComponentType::f32}, [](int x, int y) {
    return glm::vec4(x == 4 && y == 4 ? 1.0F : 0.0F);
  });
  for_each_way(every_way(), {90, 90}, [&](const WarpOptions& way) {
    const Image image = warp(dot, Affine::scaling({10, 10}, {-0.5, -0.5}), way);
    glm::dvec3 sum(0);
    for (int i = 0; i < 8100; ++i)
      sum += glm::dvec3(i % 90, std::floor(i / 90.0), 1) * double{pixel(image, i % 90, i / 90).r};
    CHECK(glm::distance(glm::dvec2(sum) / sum.z, {44.5, 44.5}) < 0.01);
    // EWA's sharp kernels lose their side lobes beside black. Along one axis those of Catmull-Rom
    // add up to -1 / 12, and those of the six-point spline to -5 / 38.
    const bool held =
        way.filter.value_or(way.method == WarpMethod::inverse ? Filter::ewa : Filter::point) ==
            Filter::ewa &&
        way.kernel != Kernel::gaussian;
    const double lost = !held ? 0 : way.kernel == Kernel::cubic ? 1.0 / 12 : 5.0 / 38;
    CHECK(sum.z == doctest::Approx(100 * (1 + lost) * (1 + lost)).epsilon(0.02));
  });
}

TEST_CASE("a flat colour stays flat") {
  const glm::vec4 color(200, 77, 3, 255);
  const Image source = flat({150, 131}, {3}, color);
  const Projective floor = onto(source.size(), {{-8, -3}, {60, -9}, {420, 90}, {-300, 140}});
  for_each_way(every_way(), {50, 44}, [&](const WarpOptions& way) {
    for (const Projective& mapping :
         {floor, Projective(Affine::scaling({50 / 150.0, 44 / 131.0}, {-0.5, -0.5}))}) {
      CHECK(count_pixels(warp(source, mapping, way), [&](glm::vec4 p) { return p != color; }) == 0);
    }
  });
}

TEST_CASE("a one-pixel checker shrunk 8x is an even 188, or 128 if it is linear") {
  Image checker = make_image({128, 128}, {1}, [](int x, int y) {
    return glm::vec4(255.0F * static_cast<float>((x + y) % 2));
  });
  for (const Encoding encoding : {Encoding::srgb, Encoding::linear}) {
    checker.set_encoding(encoding);
    // Half the light is 187.52 or 127.5, a hair from rounding the other way.
    const float expected = encoding == Encoding::srgb ? 187.5F : 127.5F;
    for_each_way(antialiasing(), {16, 16}, [&](const WarpOptions& way) {
      const Image image = warp(checker, Affine::scaling({0.125, 0.125}, {-0.5, -0.5}), way);
      CHECK(count_pixels(image, [&](glm::vec4 p) { return std::abs(p.r - expected) > 0.5F; }) <= 4);
      CHECK(largest_difference(image, flat({16, 16}, {1}, glm::vec4(expected))) <= 4);
      if (way.method != WarpMethod::inverse) return;
      CHECK(count_pixels(ImageView{image.row(2) + 2, {12, 12}, {1}, 16},
                         [&](glm::vec4 p) { return p.r != expected + 0.5F; }) == 0);
    });
  }
}

TEST_CASE("the sky is background, with no ghost, whatever the matrix's sign") {
  // Row 40 of the source goes to infinity, and its far end toward row 30 of the output.
  const Projective floor = Projective::from_rows({1, -1, 20, 0, -0.75, 45, 0, -0.025, 1});
  const Image source = random_image({40, 100}, {3}, 2);
  for_each_way(every_way(), {80, 90}, [&](WarpOptions way) {
    way.background = {1, 0, 1, 1};
    const Image image = warp(source, floor, way);
    const auto is_sky = [](glm::vec4 p) { return p == glm::vec4(255, 0, 255, 255); };
    CHECK(count_pixels(ImageView{image.row(0), {80, 43}, {3}}, is_sky) == 80 * 43);
    CHECK(count_pixels(image, is_sky) < 80 * 90 - 2000);
    CHECK(same_bytes(warp(source, Projective(floor.matrix * -1.0), way), image));
    if (way.method == WarpMethod::splat || way.method == WarpMethod::two_pass) return;
    way.wrap = Wrap::repeat;
    CHECK(count_pixels(warp(source, floor, way), is_sky) == 80 * 31);
  });
}

TEST_CASE("colour hidden under alpha 0 never bleeds") {
  const Image source = make_image({64, 64}, {}, [](int x, int y) {
    return (x / 5 + y / 3) % 2 == 0 ? glm::vec4(255, 0, 0, 0) : glm::vec4(0, 255, 0, 255);
  });
  for_each_way(every_way(), {60, 60}, [&](const WarpOptions& way) {
    const Image image =
        warp(source, onto(source.size(), {{20, 5}, {34, 3}, {140, 70}, {-70, 80}}), way);
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.r > 0 || (p.a > 0 && p.g < 254); }) == 0);
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.a > 0; }) > 500);
  });
}

TEST_CASE("the outline is antialiased: alpha is the area that is covered") {
  const List corners{{10.3, 4.1}, {55.2, 11.7}, {47.9, 52.4}, {3.6, 40.8}};
  for (const Size size : {Size{6, 5}, Size{200, 170}}) {
    const Projective back = onto(size, corners).inverse();
    const Image expected = make_image({60, 56}, {2}, [&](int x, int y) {
      float inside = 0;
      for (int k = 0; k < 256; ++k) {
        const glm::dvec2 p =
            back(glm::dvec2(x, y) + (glm::dvec2(k % 16, k >> 4) - 7.5) / 16.0) + 0.5;
        inside += p.x > 0 && p.y > 0 && p.x < size.width && p.y < size.height ? 1 : 0;
      }
      return glm::vec4(inside * 255 / 256);
    });
    for_each_way(every_way(), expected.size(), [&](WarpOptions way) {
      if (way.filter == Filter::point) return;
      way.background = kClear;
      const Image image = warp(flat(size, {1}, glm::vec4(255)), back.inverse(), way);
      float worst = 0;
      for (int i = 0; i < 60 * 56; ++i)
        worst = std::max(
            worst, std::abs(pixel(image, i % 60, i / 60).a - pixel(expected, i % 60, i / 60).a));
      // A ramp one pixel wide is up to 11 levels from the area along a slanting edge, and more at a
      // corner. An outline that is a tenth of a pixel off is 25 levels from it.
      CHECK(worst < 24);
    });
  }
}

TEST_CASE("the pp methods have the inverse method's outline, and its colour right up to it") {
  const Image source = flat({30, 30}, {3}, {10, 200, 90, 255});
  // Its far edge is within a pixel of the horizon.
  const Projective floor = onto(source.size(), {{29.6, 14}, {30.4, 14}, {55, 47}, {5, 47}});
  for (const double roll : {0.0, 20.0, 45.0, 100.0, 200.0}) {
    CAPTURE(roll);
    const Projective mapping = floor.then(Affine::rotation(roll, {30, 30}));
    for (const Wrap wrap : {Wrap::border, Wrap::repeat}) {
      WarpOptions way{.size = Size{60, 60},
                      .filter = Filter::bilinear,
                      .wrap = wrap,
                      .background = glm::vec4(1, 0, 0, 1)};
      const Image expected = warp(source, mapping, way);
      for (const WarpMethod method : {WarpMethod::pp, WarpMethod::pp_corrected}) {
        way.method = method;
        CHECK(largest_difference(warp(source, mapping, way), expected) <= 1);
      }
    }
  }
}

TEST_CASE("a 40000x4 image shifts correctly, and 16 bits stay 16" * doctest::test_suite("long")) {
  const Image source = random_image({40000, 4}, {1, ComponentType::u16}, 3);
  const Image expected = make_image(source.size(), source.format(), [&](int x, int y) {
    return x < 7 ? kBlack : pixel(source, x - 7, y);
  });
  for (const WarpOptions& way : interpolating())
    CHECK(same_bytes(warp(source, Affine::translation({7, 0}), way), expected));

  const auto ramp = [](double x) {
    return glm::vec4(static_cast<float>(30000 + 20000 * std::sin(x / 40)));
  };
  const PixelFormat linear{1, ComponentType::u16, Encoding::linear};
  const Image wave = make_image(source.size(), linear, [&](int x, int) { return ramp(x); });
  const Image shifted = make_image({300, 4}, linear, [&](int x, int) { return ramp(x + 39000.5); });
  for (WarpOptions way : antialiasing()) {
    way.size = shifted.size();
    CHECK(largest_difference(warp(wave, Affine::translation({-39000.5, 0}), way), shifted) < 12);
  }
}

TEST_CASE("pp is within half a pixel at any slope, and correcting it is far closer") {
  // Each pixel holds its own position, so the result shows where it was sampled.
  const Image positions =
      make_image({300, 300}, kFloatRgba, [](int x, int y) { return glm::vec4(x, y, 0, 1); });
  for (const double roll : {0.0, 20.0, 45.0, 70.0, 90.0, 160.0}) {
    const Projective mapping =
        onto(positions.size(), {{-70, -80}, {360, -80}, {600, 400}, {-300, 400}})
            .then(Affine::rotation(roll, {150, 140}));
    for (const WarpMethod method : {WarpMethod::pp, WarpMethod::pp_corrected}) {
      const Image image = warp(positions, mapping, {.size = Size{290, 280}, .method = method});
      double worst = 0;
      for (int i = 0; i < 290 * 280; ++i) {
        const glm::ivec2 at(i % 290, i / 290);
        worst = std::max(
            worst, glm::distance(mapping(glm::dvec2(pixel(image, at.x, at.y))), glm::dvec2(at)));
      }
      CHECK(worst < (method == WarpMethod::pp ? 0.501 : 0.005));
    }
  }
}

TEST_CASE("the thread count does not change a warp" * doctest::test_suite("long")) {
  const Image source = random_image({400, 300}, {}, 4);
  const Projective mapping = onto(source.size(), {{100, 5}, {200, 30}, {500, 260}, {-200, 200}});
  for (WarpOptions way : every_way()) {
    way.size = {300, 200};
    way.execution.threads = 1;
    const Image one = warp(source, mapping, way);
    way.execution.threads = 7;
    CHECK(same_bytes(warp(source, mapping, way), one));
  }
}

TEST_CASE("singular and NaN matrices are refused, and tiny or huge scales are not") {
  CHECK_ERROR(Mapping(Projective::from_rows({1, 2, 3, 4, 5, 6, 7, 8, 9})), "singular");
  CHECK_ERROR(Mapping(Projective::from_rows({0.1, 0.2, 0.3, 0.3, 0.6, 0.9, 0, 0, 1})), "singular");
  CHECK_ERROR(Mapping(Projective(glm::dmat3(0))), "singular");
  CHECK_ERROR(Mapping(Affine::translation({NAN, 0})), "NaN");
  const Image source = random_image({9, 9}, {3}, 5);
  for (const double scale : {1e-200, 1e200})
    CHECK(same_bytes(warp(source, Projective(glm::dmat3(scale))), warp(source, Affine())));
  for (const WarpOptions& way : every_way()) {
    CHECK(pixel(warp(source, Affine::scaling({1e-9, 1e-9}), way), 4, 4) == glm::vec4(0, 0, 0, 255));
    CHECK(largest_difference(pixel(warp(flat({9, 9}, {1}, glm::vec4(99)),
                                        Affine::scaling({1e6, 1e6}, {4, 4}), way),
                                   4, 4),
                             {99, 99, 99, 255}) == 0);
  }
}

}  // namespace
}  // namespace weft::test
