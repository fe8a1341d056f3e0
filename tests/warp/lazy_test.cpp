// Lazy warps and mosaics: one picture, however the source is read and whatever takes the result.

#include <atomic>
#include <cmath>

#include "support/helpers.h"

namespace weft::test {
namespace {

/// Odd at several levels, and too large to be read whole.
constexpr Size kLargeSize{2403, 1801};

/// Detail at every scale, with the hard edges that tell filters apart.
Image detailed_picture(Size size) {
  Image image = random_image(size, {3}, 7);
  for (int y = 0; y < size.height; ++y) {
    for (int i = 0; i < 3 * size.width; ++i) {
      const int x = i / 3;
      const int blocks =
          (x / 5 + y / 7) % 2 + (x / 23 + y / 19) % 2 + (x / 97 + y / 83 + i % 3) % 2;
      image.row(y)[i] = static_cast<std::uint8_t>(50 + 50 * blocks + image.row(y)[i] / 5);
    }
  }
  return image;
}

const Image& large_picture() {
  static const Image image = detailed_picture(kLargeSize);
  return image;
}

/// The same pixels, not known to be in memory.
ImageSource by_tiles(const Image& image, std::atomic<int>* reads = nullptr) {
  ImageSource source = ImageSource::viewing(image);
  source.read = [read = source.read, reads](int level, const Region& part) {
    if (reads != nullptr) ++*reads;
    return read(level, part);
  };
  return source;
}

int count_further_than(float levels, const Image& a, const Image& b) {
  int count = 0;
  for (int y = 0; y < a.height(); ++y) {
    for (int x = 0; x < a.width(); ++x)
      count += largest_difference(pixel(a, x, y), pixel(b, x, y)) > levels ? 1 : 0;
  }
  return count;
}

Affine turned_and_scaled(double degrees, double scale) {
  return Affine::rotation(degrees).then(Affine::scaling(glm::dvec2(scale)));
}

TEST_CASE("a resize of a source that is read on demand has the bytes of one in memory") {
  for (const double scale : {1.3, 0.5, 0.3, 0.07}) {
    for (const Wrap wrap : {Wrap::border, Wrap::repeat}) {
      CAPTURE(scale);
      const Affine mapping =
          Affine::translation({-2200, 40}).then(Affine::scaling({scale, 0.8 * scale}));
      const WarpOptions options{.size = Size{300, 90}, .wrap = wrap};
      CHECK(same_bytes(read_image(lazy_warp(by_tiles(large_picture()), mapping, options)),
                       warp(large_picture(), mapping, options)));
    }
  }
}

TEST_CASE("other warps of it differ only by the rounding of coarse levels, at the joins too") {
  struct Case {
    double scale;
    Wrap wrap;
    Filter filter;
  };
  // The first two are where one level gives way to the next.
  for (const Case& each :
       {Case{0.26, Wrap::clamp, Filter::ewa}, Case{0.3, Wrap::mirror, Filter::trilinear},
        Case{0.1, Wrap::repeat, Filter::ewa}, Case{0.02, Wrap::repeat, Filter::ewa}}) {
    CAPTURE(each.scale);
    const Affine mapping = turned_and_scaled(20, each.scale).then(Affine::translation({30, 60}));
    const WarpOptions options{.size = Size{200, 150}, .filter = each.filter, .wrap = each.wrap};
    // At a few pixels, rounding decides whether a texel counts for EWA's anti-ringing clamp.
    CHECK(count_further_than(2, read_image(lazy_warp(by_tiles(large_picture()), mapping, options)),
                             warp(large_picture(), mapping, options)) < 10);
  }
}

TEST_CASE("no small change to a resize makes a large one to the picture") {
  const Image source = detailed_picture({301, 201});
  const auto drawn = [&](double scale, double shear, double tilt) {
    const Projective mapping = Projective::from_rows({scale, shear, 0, 0, scale, 0, tilt, 0, 1});
    return warp(source, mapping, {.size = Size{96, 64}, .wrap = Wrap::mirror});
  };
  for (const double scale : {0.5, 0.3}) {
    CAPTURE(scale);
    // What is at stake: the two filters themselves differ.
    const Affine resize = Affine::scaling(glm::dvec2(scale));
    CHECK(largest_difference(drawn(scale, 0, 0),
                             warp(source, Mapping::from_inverse(resize.inverse()),
                                  {.size = Size{96, 64}, .wrap = Wrap::mirror})) > 15);
    for (int step = 0; step < 120; step += 7)
      CHECK(count_further_than(3, drawn(scale, 1e-5 * step, 0),
                               drawn(scale, 1e-5 * (step + 1), 0)) < 3);
    CHECK(largest_difference(drawn(scale, 0, 0), drawn(scale, 1e-5, 0)) <= 2);
    CHECK(largest_difference(drawn(scale, 0, 0), drawn(scale, 0, 1e-8)) <= 2);
  }
  // Beyond a step of 24, the two passes give way to EWA as well.
  const auto thumbnail = [&](double step) {
    return warp(source, Affine::scaling(glm::dvec2(1 / step)),
                {.size = Size{12, 8}, .wrap = Wrap::mirror});
  };
  CHECK(largest_difference(thumbnail(23.999), thumbnail(24.001)) <= 2);
}

TEST_CASE("a slight shear puts pixels where it should") {
  const Image places = make_image({600, 600}, PixelFormat::floats(3),
                                  [](int x, int y) { return glm::vec4(x, y, 0, 1); });
  for (const double shear : {2e-5, 1e-4, 5e-4}) {
    const Affine mapping{{0.5, -shear, shear, 0.5}};
    const Image warped = warp(places, mapping, {.size = Size{280, 280}});
    double worst = 0;
    for (int y = 10; y < 280; ++y) {
      for (int x = 10; x < 280; ++x)
        worst = std::max(worst, glm::distance(mapping(pixel(warped, x, y)), glm::dvec2(x, y)));
    }
    // A lattice with no shear at all would be up to 0.28 off.
    CHECK(worst < 0.015);
  }
}

TEST_CASE("any part of a lazy warp or mosaic has the bytes that it has in the whole") {
  const Image source = detailed_picture({400, 300});
  const ImageSource image = ImageSource::viewing(source);
  const Lens lens{.focal = {300, 300}, .center = {200, 150}, .k1 = -0.2};
  const std::array placements{Projective(), Projective(turned_and_scaled(-9, 1.5))};
  for (const ImageSource& lazy :
       {lazy_warp(image, turned_and_scaled(0, 0.9), {.size = Size{600, 400}}),
        lazy_warp(image, turned_and_scaled(0.03, 0.9),
                  {.size = Size{600, 400}, .wrap = Wrap::repeat}),
        lazy_warp(image, Projective::from_rows({1.4, 0.2, 0, 0, 1.5, 0, 0, 5e-4, 1}),
                  {.size = Size{600, 400}}),
        lazy_warp(image, Mapping::undistort(lens), {.size = Size{600, 400}}),
        lazy_warp(image, turned_and_scaled(9, 1.4),
                  {.size = Size{600, 400}, .method = WarpMethod::splat}),
        lazy_mosaic(std::array{image, image}, placements)}) {
    const Image whole = read_image(lazy);
    const Region part{251, 37, {90, 230}};
    const Image expected = read_image(ImageSource::viewing(whole), part);
    CHECK(same_bytes(read_image(lazy, part, {.threads = 1}), expected));
    CHECK(same_bytes(lazy.read(0, part), expected));
  }
}

TEST_CASE("lazy images compose, and read only the tiles that a part needs") {
  std::atomic<int> reads = 0;
  const ImageSource turned =
      lazy_warp(by_tiles(large_picture(), &reads), Affine::translation({-700, -900}));
  const ImageSource again = lazy_warp(turned, Affine::translation({700, 900}));
  CHECK(reads == 0);
  const Region part{1030, 1030, {40, 40}};
  CHECK(
      same_bytes(read_image(again, part), read_image(ImageSource::viewing(large_picture()), part)));
  CHECK(reads > 0);
  CHECK(reads < 20);
  CHECK_ERROR(read_image(again, Region{2400, 0, {4, 4}}), "is not inside the image");
}

TEST_CASE("a source whose read or size has been changed is taken as it now is") {
  ImageSource source = lazy_warp(ImageSource::holding(random_image({40, 30}, {1}, 1)), Affine());
  source.read = [](int, const Region& part) {
    return make_image(part.size, {1}, [](int, int) { return glm::vec4(9); });
  };
  CHECK(pixel(read_image(source), 39, 29).r == 9);
  const Image noise = random_image({40, 30}, {1}, 2);
  ImageSource corner = ImageSource::viewing(noise);
  corner.size = {8, 8};
  CHECK(same_bytes(read_image(lazy_warp(corner, Affine())),
                   read_image(ImageSource::viewing(noise), Region{0, 0, {8, 8}})));
}

TEST_CASE("two-pass warping means by each kernel what the inverse method does") {
  // A wave that is too smooth for the anti-ringing clamp, which two-pass lacks, and one to remove.
  const Image source = make_image({400, 4}, PixelFormat::floats(3), [](int x, int) {
    return glm::vec4(x / 20.0 + std::sin(x / 3.0) / 8, std::sin(x * 2.5), 1, 1);
  });
  for (const Kernel kernel : {Kernel::gaussian, Kernel::cubic, Kernel::lanczos}) {
    for (const double scale : {1.7, 0.85, 0.3}) {
      CAPTURE(scale);
      const auto drawn = [&](WarpMethod method) {
        const Image row = warp(source, Affine::scaling({scale, 1}),
                               {.size = Size{100, 4}, .method = method, .kernel = kernel});
        return read_image(ImageSource::viewing(row), Region{10, 1, {80, 2}});
      };
      const Image two_pass = drawn(WarpMethod::two_pass);
      const Image inverse = drawn(WarpMethod::inverse);
      for (int x = 0; x < 80; x += 9) {
        CHECK(std::abs(pixel(two_pass, x, 0).r - pixel(inverse, x, 0).r) < 2e-3);
        if (scale < 0.5) CHECK(std::abs(pixel(two_pass, x, 0).g - pixel(inverse, x, 0).g) < 2e-4);
      }
    }
  }
}

}  // namespace
}  // namespace weft::test
