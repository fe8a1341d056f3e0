// Warps and mosaics from and to TIFF, a tile at a time.

#include <tiffio.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Size kStreamedSize{700, 530};

Image waves(PixelFormat format) {
  return make_image(kStreamedSize, format, [](int x, int y) {
    return glm::vec4(0.5 + 0.4 * std::sin(x / 9.0), 0.5 + 0.4 * std::cos(y / 7.0),
                     0.5 + 0.4 * std::sin((x + y) / 31.0), 1);
  });
}

Image read_whole(const ImageSource& source, int level, Size size) {
  Image whole(size, source.format);
  for (int top = 0; top < size.height; top += source.tile.height) {
    for (int left = 0; left < size.width; left += source.tile.width) {
      const Image tile = source.read(level, {left,
                                             top,
                                             {std::min(source.tile.width, size.width - left),
                                              std::min(source.tile.height, size.height - top)}});
      for (int y = 0; y < tile.height(); ++y)
        std::copy_n(tile.row(y), ImageView(tile).row_bytes(),
                    whole.row(top + y) + left * source.format.pixel_bytes());
    }
  }
  return whole;
}

/// Bytes of RGB, in square tiles or, if `side` is 0, in strips.
void add_directory(TIFF* tiff, Image image, int side, int compression, bool overview) {
  TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, overview ? FILETYPE_REDUCEDIMAGE : 0);
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image.width());
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image.height());
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 3);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, compression);
  if (side == 0) {
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 37);
    for (int y = 0; y < image.height(); ++y) TIFFWriteScanline(tiff, image.row(y), y, 0);
  } else {
    TIFFSetField(tiff, TIFFTAG_TILEWIDTH, side);
    TIFFSetField(tiff, TIFFTAG_TILELENGTH, side);
  }
  for (int top = 0; side > 0 && top < image.height(); top += side) {
    for (int left = 0; left < image.width(); left += side) {
      std::vector<std::uint8_t> tile(std::size_t{3} * side * side);
      for (int y = 0; y < std::min(side, image.height() - top); ++y)
        std::copy_n(image.row(top + y) + 3 * left, 3 * std::min(side, image.width() - left),
                    &tile[std::size_t{3} * side * y]);
      TIFFWriteTile(tiff, tile.data(), left, top, 0, 0);
    }
  }
  TIFFWriteDirectory(tiff);
}

struct Streaming {
  Streaming() {
    save_image(folder / "in.png", source);
    save_image(folder / "in.tif", source);
  }

  Image made(const std::string& line, const std::string& name) const {
    REQUIRE(shell(folder, "weft " + line + " -o " + name).err == "");
    return load_image(folder / name);
  }

  Folder folder;
  Image source = waves({3});
};

TEST_CASE_FIXTURE(Streaming, "a TIFF is read by parts, and its overviews only when asked for") {
  const Image half = random_image({350, 265}, {3}, 1);
  for (const int side : {0, 48, 512}) {
    for (const int compression : {COMPRESSION_NONE, COMPRESSION_LZW}) {
      TIFF* tiff = TIFFOpen((folder / "levels.tif").c_str(), "w");
      add_directory(tiff, source, side, compression, false);
      add_directory(tiff, half, 80, compression, true);
      TIFFClose(tiff);
      // The limit is less than the whole.
      const ImageSource plain = open_image(folder / "levels.tif", {.limits = {.pixels = 300000}});
      CHECK(plain.levels == 1);
      CHECK(same_bytes(read_whole(plain, 0, plain.size), source));
      const ImageSource both = open_image(folder / "levels.tif", {.use_overviews = true});
      REQUIRE(both.levels == 2);
      CHECK(same_bytes(read_whole(both, 1, half.size()), half));
    }
  }
}

TEST_CASE_FIXTURE(Streaming, "other formats open as they load") {
  for (const std::string name : {"a.png", "a.jpg", "a.npy"}) {
    save_image(folder / name, source);
    const ImageSource opened = open_image(folder / name);
    CHECK(same_bytes(read_whole(opened, 0, opened.size), load_image(folder / name)));
  }
}

TEST_CASE_FIXTURE(Streaming, "a streamed warp is the whole one, whatever the memory and threads") {
  for (const std::string flags : {"--rotate 7 --fit", "--to 90,20,600,60,690,500,5,520",
                                  "--scale 0.3", "--undistort=-0.2 --intrinsics 600,600,350,265",
                                  "--rotate 30 --wrap repeat --filter trilinear --data"}) {
    INFO(flags);
    const Image streamed = made("warp in.tif " + flags, "a.tif");
    CHECK(largest_difference(streamed, made("warp in.png " + flags, "a.png")) <= 2);
    made("warp in.tif --memory 1 --threads 3 " + flags, "b.tif");
    CHECK(folder.read("a.tif") == folder.read("b.tif"));
  }
}

TEST_CASE_FIXTURE(Streaming, "a streamed quarter turn keeps every value of every type") {
  for (const PixelFormat format :
       {PixelFormat{1}, PixelFormat{3, ComponentType::u16}, PixelFormat::floats(1)}) {
    const Image noise = random_image({300, 270}, format, 2);
    save_image(folder / "noise.tif", noise);
    made("warp noise.tif --rotate 90 --compress none", "turned.tif");
    CHECK(same_bytes(made("warp turned.tif --rotate -90 --compress deflate", "back.tif"), noise));
  }
}

TEST_CASE_FIXTURE(Streaming, "a streamed mosaic is the whole one") {
  const std::string placed = " --matrix 0.99,0.05,400,-0.05,0.99,130";
  const Image streamed = made("mosaic in.tif in.png" + placed, "a.tif");
  CHECK(largest_difference(streamed, made("mosaic in.png in.png" + placed, "a.png")) <= 1);
  CHECK(same_bytes(streamed, made("mosaic in.tif in.png --memory 1" + placed, "b.png")));
}

TEST_CASE_FIXTURE(Streaming, "what goes wrong is named, and the old output stays") {
  made("warp in.png --rotate 1", "tiled.tif");
  std::string broken = folder.read("tiled.tif");
  std::fill_n(&broken[broken.size() / 2], 2000, '\x7F');
  folder.write("broken.tif", broken);
  folder.write("out.tif", "old");
  check_one_line(shell(folder, "weft warp broken.tif --rotate 5 -o out.tif"), 1,
                 "broken.tif: is a TIFF that cannot be read");
  check_one_line(shell(folder, "ulimit -f 40; weft warp in.tif --rotate 5 -o out.tif"), 1,
                 "out.tif: cannot be written: File too large");
  check_one_line(shell(folder, "weft warp in.tif --scale 2 --max-pixels 400000 -o out.png"), 1,
                 "a .tif may be of any size");
  CHECK(folder.read("out.tif") == "old");
  CHECK(made("warp in.tif --scale 2 --max-pixels 400000", "out.tif").width() == 1400);
}

TEST_CASE_FIXTURE(Streaming, "polynomials go through points that lie on one, and report a miss") {
  const auto bend = [](glm::dvec2 p) {
    return p + glm::dvec2(1e-4 * p.y * p.y + 2e-7 * p.x * p.x * p.y, -6e-5 * p.x * p.y);
  };
  std::vector<glm::dvec2> from;
  std::vector<glm::dvec2> to;
  std::string flags = " --from ";
  std::string targets = " --to ";
  for (int i = 0; i < 25; ++i) {
    from.emplace_back(i % 5 * 170, i / 5 % 5 * 130);
    to.push_back(bend(from.back()));
    const auto text = [&](glm::dvec2 p) {
      return (i > 0 ? "," : "") + std::to_string(p.x) + "," + std::to_string(p.y);
    };
    flags += text(from.back());
    targets += text(to.back());
  }
  const Image places = make_image(kStreamedSize, {3, ComponentType::f32},
                                  [](int x, int y) { return glm::vec4(x, y, 0, 1); });
  const Image warped = warp(places, Mapping::polynomial(3, from, to), {.filter = Filter::bilinear});
  for (const glm::ivec2 at : {glm::ivec2(90, 40), {400, 300}, {650, 480}})
    CHECK(glm::distance(bend(pixel(warped, at.x, at.y)), glm::dvec2(at)) < 0.01);
  CHECK_ERROR(Mapping::polynomial(3, std::span(from).first(9), std::span(to).first(9)), "10");

  const auto rms = [&](const std::string& model) {
    const Outcome outcome = shell(
        folder, "weft warp in.png -o a.png --stats a.json --model " + model + flags + targets);
    CHECK(outcome.out.starts_with("residuals of 25 points"));
    return nlohmann::json::parse(folder.read("a.json"))["rms_residual"].get<double>();
  };
  CHECK(rms("poly3") < 1e-4);
  CHECK(rms("poly2") > 0.5);
}

}  // namespace
}  // namespace weft::test
