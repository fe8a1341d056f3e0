// Textures whose tiles come from a source as they are needed.

#include <atomic>
#include <cmath>
#include <thread>

#include "scenes/shapes.h"
#include "support/helpers.h"
#include "texture/paging/page_loader.h"

namespace weft::test {
namespace {

ImageSource tiles_of(const Image& image, Size tile = {100, 70}) {
  const auto read = [&image](int, const Region& part) {
    return Image(ImageView{image.row(part.y) + part.x * image.format().pixel_bytes(), part.size,
                           image.format(), ImageView(image).row_bytes()});
  };
  return {.size = image.size(), .format = image.format(), .read = read, .tile = tile};
}

/// Ellipses whose shorter axis is between these numbers of texels. Half are by the edge of a page.
std::vector<Footprint> scattered_footprints(Size size, double least, double most, double margin,
                                            double stretch = 14) {
  Random random(7);
  const glm::dvec2 texels(size.width, size.height);
  std::vector<Footprint> footprints;
  for (int i = 0; i < 500; ++i) {
    glm::dvec2 at(random.between(margin, 1 - margin), random.between(margin, 1 - margin));
    if (i % 2 == 0) at[i / 2 % 2] = (256 + random.between(-2, 2)) / texels[i / 2 % 2];
    const double minor = least * std::pow(most / least, random.between(0, 1));
    const double major = minor * (i % 5 == 0 ? random.between(1, stretch) : 1);
    const double angle = random.between(0, 7);
    const glm::dvec2 along(std::cos(angle), std::sin(angle));
    footprints.push_back(
        {at, along * major / texels, glm::dvec2(-along.y, along.x) * minor / texels});
  }
  return footprints;
}

std::vector<glm::vec4> colors_at(const Texture& texture, const std::vector<Footprint>& footprints,
                                 const Sampling& sampling, Isa isa = Isa::best) {
  std::vector<glm::vec4> colors(footprints.size());
  texture.sample(footprints, colors, sampling, isa);
  return colors;
}

/// Compares under every filter and kernel.
void check_alike(const Texture& paged, const Texture& whole,
                 const std::vector<Footprint>& footprints, float tolerance, Isa isa = Isa::best) {
  std::vector<Sampling> samplings{{Filter::ewa, Kernel::gaussian}, {Filter::ewa, Kernel::lanczos}};
  for (const Filter filter : kAllFilters) samplings.push_back({filter});
  for (const Sampling& sampling : samplings) {
    CAPTURE(sampling.filter);
    CAPTURE(sampling.kernel);
    const std::vector<glm::vec4> got = colors_at(paged, footprints, sampling, isa);
    const std::vector<glm::vec4> wanted = colors_at(whole, footprints, sampling, isa);
    float worst = 0;
    for (std::size_t i = 0; i < got.size(); ++i) {
      const float difference = largest_difference(got[i], wanted[i]);
      worst = difference <= worst ? worst : difference;
    }
    CHECK(worst <= tolerance);
  }
}

constexpr std::array kEveryWrap{Wrap::repeat, Wrap::mirror, Wrap::clamp, Wrap::border};

TEST_CASE("at full size, a texture on demand is the ordinary one") {
  for (const PixelFormat format :
       {PixelFormat{1}, PixelFormat{2}, PixelFormat{3}, PixelFormat{4},
        PixelFormat{3, ComponentType::u16}, PixelFormat::floats(1), kFloatRgba}) {
    for (const Size size : {Size{517, 301}, Size{3, 259}, Size{1, 1}}) {
      const Image image = random_image(size, format, 1);
      for (const Wrap wrap : kEveryWrap) {
        CAPTURE(format.channels);
        CAPTURE(format.type);
        CAPTURE(size.width);
        CAPTURE(wrap);
        const TextureOptions options{wrap, wrap, {1, 0, 0, 1}};
        check_alike(Texture::on_demand(tiles_of(image), {}, options), Texture(image, options),
                    scattered_footprints(size, 0.1, 0.7, -1.2, 1), 0.003F);
      }
    }
  }
}

TEST_CASE("coarser levels made by the tile have no seams" * doctest::test_suite("long")) {
  // These sides halve exactly, so both pyramids have their texels in the same places. What is left
  // is the rounding of each level to the source's format: half a step of sRGB is up to 0.0045.
  const Size size{1280, 768};
  for (const PixelFormat format : {PixelFormat{3}, PixelFormat{4}, kFloatRgba}) {
    CAPTURE(format.channels);
    CAPTURE(format.type);
    const Image image = random_image(size, format, 2);
    const TextureOptions options{Wrap::clamp, Wrap::clamp};
    const Texture whole(image, options);
    for_each_isa([&](Isa isa) {
      check_alike(Texture::on_demand(tiles_of(image), {}, options, {.isa = isa}), whole,
                  scattered_footprints(size, 0.5, 5, 0.3), format == kFloatRgba ? 0.002F : 0.008F,
                  isa);
    });
  }
}

TEST_CASE("coarser levels of odd sizes stay in place, under every wrap") {
  // The two pyramids have different grids here, so only what is smooth can agree.
  const Size size{1037, 771};
  const Image image = make_image(size, PixelFormat::floats(3), [&](int x, int y) {
    const glm::vec2 turn = (glm::vec2(x, y) + 0.5F) / glm::vec2(size.width, size.height) * 6.2832F;
    return 0.5F + 0.4F * glm::vec4(std::cos(2 * turn.x), std::cos(2 * turn.y),
                                   std::cos(turn.x) * std::cos(turn.y), 1);
  });
  for (const Wrap wrap : kEveryWrap) {
    CAPTURE(wrap);
    check_alike(Texture::on_demand(tiles_of(image), {}, {wrap, wrap}), Texture(image, {wrap, wrap}),
                scattered_footprints(size, 1, 8, -1.2, 2), 0.01F);
  }
}

TEST_CASE("a footprint of any size or place is safe on demand") {
  const Image image = make_image({700, 300}, {1}, [](int, int) { return glm::vec4(255); });
  std::vector<Footprint> footprints = scattered_footprints(image.size(), 30, 1e9, -1e3);
  for (const float odd : {HUGE_VALF, -HUGE_VALF, 1e30F, NAN}) {
    footprints.push_back({{0.5F, odd}});
    footprints.push_back({{0.5F, 0.5F}, {odd, 0}, {0, odd}});
  }
  for (const Wrap wrap : {Wrap::repeat, Wrap::mirror, Wrap::clamp}) {
    const Texture texture = Texture::on_demand(tiles_of(image), {}, {wrap, wrap});
    for (const Filter filter : kAllFilters) {
      CAPTURE(wrap);
      CAPTURE(filter);
      const std::vector<glm::vec4> colors = colors_at(texture, footprints, {filter});
      CHECK(std::all_of(colors.begin(), colors.begin() + 500, [](glm::vec4 color) {
        return largest_difference(color, glm::vec4(1)) < 0.002;
      }));
    }
  }
}

Image floor_under(const Texture& texture, int threads) {
  Scene scene{.projectors = {{.image = texture,
                              .camera = {.eye = {0, 9, 0}, .up = {0, 0, -1}, .ortho_height = 8},
                              .sampling = {Filter::ewa}}}};
  add(scene, demos::rectangle({-4, 0, -4}, {8, 0, 0}, {0, 0, 8}));
  return Renderer({.threads = threads})
      .render(scene, {.eye = {0.5, 1, 3.5}}, {.size = {192, 128}, .format = {3}})
      .color;
}

TEST_CASE("a projector's image may be on demand, and no budget or thread changes a byte") {
  const Image image = random_image({1024, 768}, {3}, 3);
  const TextureOptions options{Wrap::clamp, Wrap::clamp};
  const Image ample = floor_under(Texture::on_demand(tiles_of(image), {}, options), 1);
  CHECK(largest_difference(ample, floor_under(Texture(image, options), 1)) <= 2);
  for (const std::size_t budget : {0, 8 << 20}) {
    const Texture texture =
        Texture::on_demand(tiles_of(image, {256, 256}), TileCache(budget), options);
    CHECK(same_bytes(ample, floor_under(texture, 2)));
  }
}

/// Each square of 256 pixels has a grey of its own.
ImageSource chequered_source(Size size, std::atomic<int>& reads) {
  const auto read = [&reads](int, const Region& part) {
    ++reads;
    Image tile(part.size, {1, ComponentType::u8, Encoding::linear});
    for (int y = 0; y < part.size.height; ++y)
      std::fill_n(tile.row(y), part.size.width, (part.x / 256 + 3 * (part.y / 256)) % 256);
    return tile;
  };
  return {.size = size, .format = {1, ComponentType::u8, Encoding::linear}, .read = read};
}

TEST_CASE("of a source a million pixels wide, only what is seen is read, within the budget") {
  constexpr int kWide = 1 << 20;
  constexpr std::size_t kBudget = 12 << 20;
  std::atomic<int> reads = 0;
  const TileCache cache(kBudget);
  {
    const Texture texture = Texture::on_demand(chequered_source({kWide, kWide}, reads), cache);
    CHECK(texture.size() == Size{kWide, kWide});
    CHECK(reads == 0);
    for (int k = 0; k < 60; ++k) {
      const glm::ivec2 square(4095 - 50 * k, 4095 - 31 * k);
      const Footprint footprint{
          (glm::vec2(square) + 0.5F) / 4096.0F, {1.5F / kWide, 0}, {0, 1.5F / kWide}};
      CHECK(colors_at(texture, {footprint}, {Filter::ewa})[0].r * 255 ==
            doctest::Approx((square.x + 3 * square.y) % 256).epsilon(0.002));
      CHECK(cache.bytes_held() <= kBudget);
    }
    CHECK(reads == 60 * 9);
    CHECK(cache.bytes_held() > kBudget / 2);
  }
  CHECK(cache.bytes_held() == 0);
}

TEST_CASE("a small cache does not multiply the work of making coarse levels") {
  std::atomic<int> reads = 0;
  const Texture texture =
      Texture::on_demand(chequered_source({4096, 4096}, reads), TileCache(4 << 20));
  (void)colors_at(texture, {{{0.5F, 0.5F}, {0.1F, 0}, {0, 0.1F}}}, {});
  CHECK(reads < 6 * 16 * 16);
}

TEST_CASE("a source's own levels are read instead of its first") {
  const auto read = [](int level, const Region& part) {
    return make_image(part.size, kFloatRgba, [&](int, int) { return glm::vec4(level, 0, 0, 1); });
  };
  const Texture texture =
      Texture::on_demand({.size = {1001, 1001}, .format = kFloatRgba, .read = read, .levels = 3});
  for (const auto& [texels, level] : {std::pair(1.0F, 0), {2.1F, 1}, {4.1F, 2}, {40.0F, 2}}) {
    const Footprint footprint{{0.5F, 0.5F}, {texels / 1001, 0}, {0, texels / 1001}};
    CHECK(colors_at(texture, {footprint}, {})[0].r == doctest::Approx(level));
  }
}

TEST_CASE("a source's error comes out of the call, and spoils nothing") {
  const Image image = random_image({600, 600}, {3}, 4);
  std::atomic<bool> broken = true;
  ImageSource source = tiles_of(image);
  source.read = [&, read = source.read](int level, const Region& part) {
    if (broken && part.x == 300) throw Error("the tile is torn");
    return read(level, part);
  };
  const Texture texture = Texture::on_demand(source);
  CHECK_ERROR(floor_under(texture, 2), "the tile is torn");
  broken = false;
  CHECK(same_bytes(floor_under(texture, 2), floor_under(Texture::on_demand(tiles_of(image)), 2)));

  source.read = [](int, const Region&) { return Image({5, 5}, {3}); };
  CHECK_ERROR(colors_at(Texture::on_demand(source), {{}}, {}), "but gave 5x5");
  source.read = nullptr;
  CHECK_ERROR(Texture::on_demand(source), "a function to read with");
  source.size.width = (1 << 20) + 1;
  CHECK_ERROR(Texture::on_demand(source), "the source");
}

/// A loader with a thread of its own.
struct ServedLoader {
  explicit ServedLoader(const ImageSource& source, std::size_t budget = 0)
      : loader(source, TileCache(budget), detail::resolve(Isa::best)) {}
  ~ServedLoader() {
    loader.stop();
    thread.join();
  }

  /// At full size, from 0 to 255.
  [[nodiscard]] float grey_at(float u, float v) const {
    detail::Footprints at{};
    at.u.fill(u);
    at.v.fill(v);
    detail::Colors colors;
    detail::Sampler(loader.pyramid(), {Filter::ewa}, {.isa = loader.image().isa()})
        .sample(at, 1, colors);
    return std::round(255 * colors[0][0]);
  }

  void wait(bool for_overview) const {
    while (loader.status().missing > 0 || (for_overview && loader.status().overview < 1))
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  detail::PageLoader loader;
  std::thread thread{[this] { loader.serve(); }};
};

TEST_CASE("a loader's overview stands in for pages until they come, and bad tiles are blank") {
  std::atomic<int> reads = 0;
  ImageSource source = chequered_source({3000, 2000}, reads);
  source.read = [read = source.read](int level, const Region& part) {
    if (part.x == 512 && part.y == 512) throw Error("the tile is torn");
    return read(level, part);
  };
  ServedLoader served(source);
  CHECK(served.grey_at(1100, 10) == 0);
  CHECK(served.loader.want({}, {}));
  served.wait(true);
  CHECK_HAS(served.loader.status().error, "the tile is torn");
  CHECK(served.grey_at(640, 640) == 0);
  // Just below an edge between 19 and 22, which the overview blurs.
  CHECK(served.grey_at(1100, 1536.5F) == 21);
  CHECK(served.loader.want({}, {}));
  served.wait(true);
  CHECK(served.grey_at(1100, 1536.5F) == 22);
  CHECK(!served.loader.want({}, {}));
}

TEST_CASE("an overview that would take hours holds up neither other pages nor the end") {
  std::atomic<int> reads = 0;
  ServedLoader served(chequered_source({1 << 20, 1 << 20}, reads), 64 << 20);
  served.loader.want({}, {});
  while (reads < 20) std::this_thread::yield();
  served.loader.want({detail::PageId::at(0, 4000, 1)}, {});
  served.wait(false);
  CHECK(served.grey_at(4000 * 256 + 100, 300) == 4003 % 256);
  CHECK(served.loader.status().overview > 0);
  CHECK(served.loader.status().overview < 0.5);
}

}  // namespace
}  // namespace weft::test
