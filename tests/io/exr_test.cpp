// EXR, from files that OpenEXR writes.

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfOutputFile.h>
#include <ImfRgbaFile.h>
#include <ImfStandardAttributes.h>

#include <map>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

/// Each channel has its one value.
void write_exr(const std::filesystem::path& path, const std::map<std::string, float>& channels,
               Imf::Header header = {4, 4}) {
  const Imath::Box2i window = header.dataWindow();
  std::map<std::string, std::vector<float>> planes;
  Imf::FrameBuffer slices;
  for (const auto& [name, value] : channels) {
    header.channels().insert(name, Imf::Channel(Imf::FLOAT));
    planes[name].assign(std::size_t{1} * (window.size().x + 1) * (window.size().y + 1), value);
    slices.insert(name, Imf::Slice::Make(Imf::FLOAT, planes[name].data(), window));
  }
  Imf::OutputFile file(path.c_str(), header);
  file.setFrameBuffer(slices);
  file.writePixels(window.size().y + 1);
}

std::vector<float> first_pixel(const Image& image) {
  return {image.row<float>(0), image.row<float>(0) + image.format().channels};
}

TEST_CASE("EXR of every compression and line order, and as luminance and chroma") {
  const Folder folder;
  std::vector<Imf::Rgba> pixels;
  for (int y = 0; y < 40; ++y)
    pixels.insert(pixels.end(), 40, {0.5F, 0.25F + static_cast<float>(y) / 100, 0.125F});
  for (int method = 0; method < Imf::NUM_COMPRESSION_METHODS; ++method) {
    for (const Imf::RgbaChannels channels : {Imf::WRITE_RGB, Imf::WRITE_YC}) {
      {
        Imf::RgbaOutputFile file((folder / "a").c_str(), 40, 40, channels, 1, {0, 0}, 1,
                                 method % 2 == 0 ? Imf::INCREASING_Y : Imf::DECREASING_Y,
                                 static_cast<Imf::Compression>(method));
        file.setFrameBuffer(pixels.data(), 1, 40);
        file.writePixels(40);
      }
      CAPTURE(method);
      CHECK(largest_difference(pixel(load_image(folder / "a"), 20, 10), {0.5, 0.35, 0.125, 1}) <
            0.01);
    }
  }
  CHECK_ERROR(load_image(folder.write("b", folder.read("a").substr(0, 500))),
              "EXR that cannot be read");
}

TEST_CASE("an EXR's picture is its display window") {
  const Folder folder;
  write_exr(folder / "a", {{"Y", 3}},
            Imf::Header(Imath::Box2i({-2, 10}, {3, 13}), Imath::Box2i({1, 11}, {8, 12})));
  std::string warnings;
  const Image image =
      load_image(folder / "a", {.warn = [&](const std::string& text) { warnings += text; }});
  CHECK(same_bytes(image, make_image({6, 4}, PixelFormat::floats(1), [](int x, int y) {
                     return glm::vec4(x >= 3 && y >= 1 && y <= 2 ? 3 : 0);
                   })));
  CHECK_HAS(warnings, "beyond its display window");
}

TEST_CASE("an EXR gives the layer that a person means, or the one that they name") {
  const Folder folder;
  const auto read = [&](const std::map<std::string, float>& channels,
                        const std::string& layer = "") {
    write_exr(folder / "a", channels);
    return first_pixel(load_image(folder / "a", {.layer = layer}));
  };
  using Values = std::vector<float>;
  const std::map<std::string, float> passes{
      {"V.AO.R", 9},       {"V.AO.G", 9},       {"V.AO.B", 8},   {"V.Combined.R", 1},
      {"V.Combined.G", 2}, {"V.Combined.B", 3}, {"V.Depth.Z", 7}};
  CHECK(read(passes) == Values{1, 2, 3});
  CHECK_HAS(shell(folder, "weft info a").err, "'V.AO', 'V.Depth'");
  CHECK(read(passes, "V.AO") == Values{9, 9, 8});
  CHECK(read(passes, "depth") == Values{7});
  CHECK(read(passes, "V.AO.B") == Values{8});
  CHECK_ERROR(read(passes, "mist"), "'V.Combined'");
  CHECK(read({{"R", 1}, {"G", 2}, {"B", 3}, {"mask.A", 0}}) == Values{1, 2, 3});
  CHECK(read({{"r", 1}, {"g", 2}, {"b", 3}}) == Values{1, 2, 3});
  CHECK(read({{"X", 1}, {"Y", 2}, {"Z", 3}}) == Values{1, 2, 3});
  CHECK(read({{"R", 3}, {"G", -2}}) == Values{3, -2});
  CHECK(read({{"V.Depth.Z", 7}, {"V.Normal.X", 0}, {"V.Normal.Y", 1}, {"V.Normal.Z", 0}}) ==
        Values{7});
  CHECK(read({{"R", 1}, {"G", 0.5}, {"B", 0}, {"A", 0.5}}) == Values{2, 1, 0, 0.5});
  CHECK(first_pixel(load_image(folder / "a", {.as_data = true})) == Values{1, 0.5, 0, 0.5});
}

TEST_CASE("light without alpha, and a file's primaries, come through a warp") {
  const Folder folder;
  Imf::Header header(4, 4);
  const Imf::Chromaticities aces({0.713F, 0.293F}, {0.165F, 0.83F}, {0.128F, 0.044F},
                                 {0.32168F, 0.33767F});
  Imf::addChromaticities(header, aces);
  write_exr(folder / "a.exr", {{"R", 2}, {"G", 1}, {"B", 0.5}, {"A", 0}}, header);
  for (const char* flags : {"--scale 1", "--scale 0.5", "--scale 2 --filter bilinear"}) {
    CHECK(shell(folder, std::string("weft warp a.exr -o b.exr ") + flags).status == 0);
    CHECK(largest_difference(pixel(load_image(folder / "b.exr"), 1, 1), {2, 1, 0.5, 0}) < 1e-5);
  }
  const Imf::Chromaticities kept =
      Imf::chromaticities(Imf::InputFile((folder / "b.exr").c_str()).header());
  CHECK((kept.green - aces.green).length() + (kept.white - aces.white).length() < 2e-4);
}

}  // namespace
}  // namespace weft::test
