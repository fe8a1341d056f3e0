// RELEASED INTERFACE: never edit this file to suit a change. See ../README.md.

// error.h, execution.h, image.h and texture.h.

#include <algorithm>
#include <type_traits>
#include <utility>

#include "program.h"

namespace released {
namespace {

using namespace weft;

void errors_and_instruction_sets() {
  static_assert(std::is_base_of_v<std::runtime_error, Error>);
  EXPECT(Error("why").what() == std::string("why"));
  EXPECT(Error(std::string("why")).what() == std::string("why"));
  const std::vector<Isa> isas = supported_isas();
  EXPECT(!isas.empty() && std::count(isas.begin(), isas.end(), Isa::best) == 0);
  const std::string_view avx2 = name(Isa::avx2);
  EXPECT(avx2 == "avx2" && name(Isa::avx512) == "avx512" && name(Isa::sse4) == "sse4");
  EXPECT(name(Isa::neon) == "neon" && name(Isa::portable) == "portable");
  EXPECT(Execution{}.threads == 0 && Execution{}.isa == Isa::best);
}

void formats_and_views() {
  static_assert(PixelFormat{} == PixelFormat{4, ComponentType::u8, Encoding::srgb, false});
  static_assert(PixelFormat::floats(3) == PixelFormat{3, ComponentType::f32, Encoding::linear});
  static_assert(PixelFormat{2}.has_alpha() && !PixelFormat{3}.has_alpha());
  static_assert(PixelFormat{3, ComponentType::u16}.component_bytes() == 2);
  static_assert(PixelFormat{3, ComponentType::u16}.pixel_bytes() == 6);
  static_assert(Size{} == Size{0, 0} && Size{1, 2} != Size{2, 1});

  std::array<std::uint16_t, 6> values{1, 2, 0, 3, 4, 0};
  const ImageSpan span{values.data(), {2, 2}, {1, ComponentType::u16}, 6};
  span.row<std::uint16_t>(1)[0] = 9;
  const ImageView view = span;
  EXPECT(view.row_bytes() == 6 && view.row<std::uint16_t>(1)[0] == 9);
  const std::uint8_t* const bytes = view.row(1);
  EXPECT(bytes == span.row(0) + 6);
  EXPECT(ImageView(Image(view)).row_bytes() == 4);
}

void owned_images() {
  EXPECT(Image().empty());
  Image image({3, 2});
  EXPECT(image.size() == Size{3, 2} && image.width() == 3 && image.height() == 2);
  EXPECT(image.format() == PixelFormat{});
  std::fill_n(image.row(0), 24, 255);
  Image copy = image;
  copy.span().row(0)[0] = 128;
  const Image moved = std::move(copy);
  EXPECT(moved.row(0)[0] == 128 && image.row(0)[0] == 255);
  image = moved;
  EXPECT(close_to(convert(image, PixelFormat::floats(1)).row<float>(0)[0], 0.21586));
  image.set_encoding(Encoding::linear);
  const Image light = convert(image, PixelFormat::floats(1));
  EXPECT(close_to(light.row<float>(0)[0], 128 / 255.0));
  EXPECT(close_to(srgb_to_linear(0.5F), 0.21404) && close_to(linear_to_srgb(0.21404F), 0.5));
}

void textures() {
  EXPECT(Texture().empty());
  const Image image = filled({4, 2}, {1, 0.5, 0, 0.5});
  const Texture texture(image);
  EXPECT(!texture.empty() && texture.size() == Size{4, 2});
  EXPECT(texture.options().wrap_u == Wrap::repeat && texture.options().wrap_v == Wrap::repeat);
  EXPECT(Texture(image, {Wrap::clamp, Wrap::mirror}).options().wrap_v == Wrap::mirror);
  EXPECT(Texture(image, {Wrap::border}, {.threads = 1}).options().wrap_u == Wrap::border);

  const std::array<Footprint, 1> footprints{{{{0.5, 0.5}, {0.25, 0}, {0, 0.5}}}};
  std::array<glm::vec4, 1> colors{};
  const auto premultiplied = [&] {
    return close_to(glm::dvec4(std::exchange(colors[0], {})), {0.5, 0.25, 0, 0.5});
  };
  texture.sample(footprints, colors);
  EXPECT(premultiplied());
  for (const Filter filter : {Filter::point, Filter::bilinear, Filter::bicubic, Filter::trilinear,
                              Filter::aniso, Filter::ewa}) {
    texture.sample(footprints, colors, {filter});
    EXPECT(premultiplied());
  }
  for (const Kernel kernel : {Kernel::gaussian, Kernel::cubic, Kernel::lanczos}) {
    texture.sample(footprints, colors, {Filter::ewa, kernel}, supported_isas().back());
    EXPECT(premultiplied());
  }
}

}  // namespace

void use_images() {
  errors_and_instruction_sets();
  formats_and_views();
  owned_images();
  textures();
}

}  // namespace released
