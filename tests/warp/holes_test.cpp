// What a warp does with missing pixels, and with the rest of an image's metadata.

#include <cmath>

#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Size kHoleySize{120, 90};

bool in_the_hole(glm::dvec2 place, double margin = 0) {
  return glm::distance(place, {60, 45}) < 20 + margin;
}

double number_at(const Image& image, int x, int y, int channel = 0) {
  const int i = x * image.format().channels + channel;
  if (image.format().type == ComponentType::f32) return image.row<float>(y)[i];
  return image.format().type == ComponentType::u8 ? image.row(y)[i]
                                                  : image.row<std::uint16_t>(y)[i];
}

/// From 100 to 110 in each channel, but for `marker` in a hole in the first `holed` of them.
Image holey_image(PixelFormat format, double marker, int holed = 4096) {
  Image image(kHoleySize, format);
  Random random(3);
  for (int i = 0; i < kHoleySize.width * kHoleySize.height * format.channels; ++i) {
    const int at = i / format.channels;
    const bool missing = i % format.channels < holed &&
                         in_the_hole(glm::ivec2(at % kHoleySize.width, at / kHoleySize.width));
    const double value = missing ? marker : 100 + random.below(11);
    if (format.type == ComponentType::u8) image.row(0)[i] = static_cast<std::uint8_t>(value);
    if (format.type == ComponentType::u16)
      image.row<std::uint16_t>(0)[i] = static_cast<std::uint16_t>(value);
    if (format.type == ComponentType::f32) image.row<float>(0)[i] = static_cast<float>(value);
  }
  return image;
}

Metadata masked_in_the_hole() {
  const Image mask = make_image(kHoleySize, {1}, [](int x, int y) {
    return glm::vec4(in_the_hole({x, y}) ? 0 : 255);
  });
  return {.mask = ImageSource::holding(mask).read};
}

bool is_missing(const Image& image, int x, int y, int channel = 0) {
  const Metadata& metadata = image.metadata();
  const double value = number_at(image, x, y, channel);
  return std::isnan(value) || value == metadata.no_data ||
         (metadata.mask && metadata.mask(0, {x, y, {1, 1}}).row(0)[0] == 0);
}

/// Values that are not between the known ones, and pixels that are missing or not in the wrong
/// place.
int count_hole_faults(const Image& warped, const Affine& mapping) {
  const Affine back = mapping.inverse();
  const double slack = 1.5 * std::max(glm::length(back.linear[0]), 1.0);
  int faults = 0;
  for (int y = 0; y < warped.height(); ++y) {
    for (int x = 0; x < warped.width(); ++x) {
      const glm::dvec2 place = back(glm::dvec2(x, y));
      const glm::dvec2 beyond = glm::abs(place - glm::dvec2(59.5, 44.5)) - glm::dvec2(60, 45);
      const double outside = std::max(beyond.x, beyond.y);
      const double value = number_at(warped, x, y);
      if (is_missing(warped, x, y)) {
        faults += !in_the_hole(place, slack) && outside < -slack ? 1 : 0;
      } else {
        faults +=
            in_the_hole(place, -slack) || outside > slack || value < 96 || value > 114 ? 1 : 0;
      }
    }
  }
  return faults;
}

TEST_CASE("no-data and masks of any type never blend in, and keep their outline") {
  for (const ComponentType type : {ComponentType::u8, ComponentType::u16, ComponentType::f32}) {
    for (const int channels : {1, 3, 5}) {
      for (const bool masked : {false, true}) {
        Image source =
            holey_image({channels, type, Encoding::data}, type == ComponentType::f32 ? -9999 : 255);
        source.set_metadata(masked ? masked_in_the_hole()
                                   : Metadata{.no_data = number_at(source, 60, 45)});
        for (const Affine& mapping : {Affine::scaling({0.5, 0.5}), Affine::rotation(25, {60, 45}),
                                      Affine::rotation(10).then(Affine::scaling({0.3, 0.3}))}) {
          CAPTURE(channels);
          CAPTURE(masked);
          CHECK(count_hole_faults(warp(source, mapping), mapping) == 0);
        }
      }
    }
  }
}

TEST_CASE("every filter and method leaves no-data out, as does a mosaic") {
  Image source = holey_image({1, ComponentType::u16}, 0);
  source.set_metadata({.no_data = 0});
  const Affine mapping = Affine::rotation(12, {60, 45}).then(Affine::scaling({0.8, 0.8}));
  for (const Filter filter : kAllFilters)
    CHECK(count_hole_faults(warp(source, mapping, {.filter = filter}), mapping) == 0);
  for (const WarpMethod method :
       {WarpMethod::pp_corrected, WarpMethod::splat, WarpMethod::two_pass})
    CHECK(count_hole_faults(warp(source, mapping, {.method = method}), mapping) == 0);

  source.set_encoding(Encoding::data);
  const Image alone = mosaic(std::array{MosaicPiece{source, mapping}}, {.size = kHoleySize});
  CHECK(count_hole_faults(alone, mapping) == 0);
  const Image filled =
      mosaic(std::array{MosaicPiece{source}, MosaicPiece{source, Affine::translation({45, 0})}});
  CHECK(filled.metadata().no_data == 0);
  CHECK(number_at(filled, 60, 45) == number_at(source, 15, 45));
}

TEST_CASE("data is missing band by band, and colour only where all its channels are") {
  Image source = holey_image({3, ComponentType::u8, Encoding::data}, 0, 1);
  source.set_metadata({.no_data = 0});
  const Affine half = Affine::scaling({0.5, 0.5});
  const Image bands = warp(source, half);
  CHECK(count_hole_faults(bands, half) == 0);
  CHECK(!is_missing(bands, 30, 22, 1));
  source.set_encoding(Encoding::srgb);
  CHECK(largest_difference(pixel(warp(source, half), 30, 22), {0, 105, 105, 255}) <= 5);
}

TEST_CASE("a mosaic's gaps are missing, unless a background is given") {
  Image piece = make_image({4, 4}, {1, ComponentType::u8, Encoding::data},
                           [](int, int) { return glm::vec4(50); });
  piece.set_metadata({.no_data = 200});
  const std::array<MosaicPiece, 2> pieces{{{piece}, {piece, Affine::translation({12, 0})}}};
  CHECK(mosaic(pieces).row(1)[8] == 200);
  CHECK(mosaic(pieces, {.background = glm::vec4(0)}).row(1)[8] == 0);
}

TEST_CASE("a method that draws the whole gives parts of its mask, at the size of a block too") {
  ImageSource source =
      ImageSource::holding(random_image({256, 256}, {1, ComponentType::u8, Encoding::data}, 1));
  source.metadata.mask = ImageSource::holding(make_image({256, 256}, {1}, [](int x, int) {
                           return glm::vec4(x < 128 ? 255 : 0);
                         })).read;
  const ImageSource warped =
      lazy_warp(source, Affine::translation({0.25, 0}), {.method = WarpMethod::two_pass});
  const Image mask = warped.metadata.mask(0, {100, 10, {100, 2}});
  CHECK((mask.row(1)[0] == 255 && mask.row(1)[99] == 0));
}

TEST_CASE("a value that would be taken for no-data is moved off it") {
  Image stripes = make_image({40, 40}, {1, ComponentType::u8, Encoding::data},
                             [](int x, int) { return glm::vec4(x % 2 == 0 ? 90 : 110); });
  stripes.set_metadata({.no_data = 100});
  CHECK(number_at(warp(stripes, Affine::translation({0.5, 0}), {.filter = Filter::bilinear}), 20,
                  20) == 99);
}

TEST_CASE("a background fills what is around data but not its holes, and shows through colour's") {
  Image heights = holey_image({1, ComponentType::f32, Encoding::data}, NAN);
  heights.set_metadata({.no_data = -9999});
  const Affine shift = Affine::translation({10, 0});
  const Image shifted = warp(heights, shift, {.background = glm::vec4(7)});
  CHECK(number_at(shifted, 3, 3) == 7);
  CHECK(std::isnan(number_at(shifted, 70, 45)));
  CHECK(number_at(shifted, 12, 3) == number_at(heights, 2, 3));

  Image photo = holey_image({3}, 200);
  photo.set_metadata(masked_in_the_hole());
  const Image clear = warp(photo, shift);
  CHECK(pixel(clear, 70, 45).a == 0);
  CHECK(pixel(clear, 12, 3) == pixel(photo, 2, 3));
  CHECK(!clear.metadata().mask);
  CHECK(pixel(warp(photo, shift, {.background = glm::vec4(1)}), 70, 45) == glm::vec4(255));
}

TEST_CASE(
    "an affine warp moves the georeference and the resolution, and another says it drops them") {
  const Affine to_world{{5, 0, 0, -5}, {500002.5, 4999997.5}};
  Image eastings = make_image(kHoleySize, {1, ComponentType::f32, Encoding::data},
                              [](int x, int) { return glm::vec4(5 * x); });
  eastings.set_metadata({.georeference = Georeference{to_world, {{1024, 1}, {3072, 32633}}},
                         .bands = {{"east", 1, 500002.5, "m"}},
                         .resolution = glm::dvec2(300, 150),
                         .xmp = "<x/>"});
  std::string said;
  const Observer observer{.warn = [&](const std::string& message) { said += message; }};
  const WarpOptions options{.execution = {.observer = &observer}};

  const Image turned =
      warp(eastings, Affine::rotation(90, {60, 45}).then(Affine::scaling({0.5, 0.5})), options);
  const Metadata& kept = turned.metadata();
  REQUIRE(kept.georeference);
  for (const glm::ivec2 at : {glm::ivec2(20, 10), {40, 35}})
    CHECK(std::abs(kept.georeference->to_world(at).x - 500002.5 - number_at(turned, at.x, at.y)) <
          0.01);
  CHECK(kept.georeference->system == eastings.metadata().georeference->system);
  CHECK(kept.resolution == glm::dvec2(75, 150));
  CHECK(kept.bands == eastings.metadata().bands);
  CHECK(said.empty());

  const Image tilted =
      warp(eastings, Projective::from_rows({1, 0, 0, 0, 1, 0, 1e-3, 0, 1}), options);
  CHECK(!tilted.metadata().georeference);
  CHECK(!tilted.metadata().resolution);
  CHECK(tilted.metadata().xmp == "<x/>");
  CHECK_HAS(said, "loses the georeference and the resolution");

  const Image part = read_image(ImageSource::viewing(eastings), Region{30, 20, {5, 5}});
  CHECK(part.metadata().georeference->to_world({0, 0}) == to_world({30, 20}));
  // A view that is cropped by hand cannot be known to start where the image does.
  ImageView cropped = eastings;
  cropped.size.height = 10;
  CHECK(!Image(cropped).metadata().georeference);
}

}  // namespace
}  // namespace weft::test
