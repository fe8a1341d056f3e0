// Each of these needs the one before.
#include <cstdio>

#include <jpeglib.h>

#include <cstdlib>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

using namespace std::string_literals;

Image decode(const std::string& bytes, const LoadOptions& options = {}) {
  const Folder folder;
  return load_image(folder.write("no-extension", bytes), options);
}

std::string encode(const ImageView& image, const std::string& extension) {
  const Folder folder;
  save_image(folder / ("image" + extension), image);
  return folder.read("image" + extension);
}

/// A flat 16 x 16 JPEG, straight from libjpeg.
std::string flat_jpeg(J_COLOR_SPACE space, const std::vector<std::uint8_t>& color,
                      bool progressive) {
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  unsigned char* output = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&jpeg, &output, &size);
  jpeg.image_width = jpeg.image_height = 16;
  jpeg.input_components = static_cast<int>(color.size());
  jpeg.in_color_space = space;
  jpeg_set_defaults(&jpeg);
  if (progressive) jpeg_simple_progression(&jpeg);
  jpeg_start_compress(&jpeg, TRUE);
  std::vector<std::uint8_t> row;
  for (int x = 0; x < 16; ++x) row.insert(row.end(), color.begin(), color.end());
  for (JSAMPROW pointer = row.data(); jpeg.next_scanline < 16;)
    jpeg_write_scanlines(&jpeg, &pointer, 1);
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  std::string bytes(output, output + size);
  std::free(output);
  return bytes;
}

std::string npy(const std::string& dictionary, const std::string& data) {
  return "\x93NUMPY\1\0"s + static_cast<char>(dictionary.size()) + '\0' + dictionary + data;
}

TEST_CASE("lossless formats give back what was written") {
  for (int channels = 1; channels <= 4; ++channels) {
    for (const ComponentType type : {ComponentType::u8, ComponentType::u16, ComponentType::f32}) {
      const Image image = random_image({19, 7}, {channels, type}, 1);
      CHECK(same_bytes(decode(encode(image, ".npy")), image));
      if (type != ComponentType::f32) CHECK(same_bytes(decode(encode(image, ".PNG")), image));
      if (type == ComponentType::u8 && can_write(".webp"))
        CHECK(largest_difference(decode(encode(image, ".webp")), image) == 0);
      if (type == ComponentType::f32 && can_write(".exr"))
        CHECK(largest_difference(decode(encode(image, ".exr")), image) < 1e-6);
      if (type == ComponentType::f32 && channels % 2 == 1)
        CHECK(same_bytes(decode(encode(image, ".pfm")), image));
    }
  }
}

TEST_CASE("floats are encoded as sRGB for formats of integers") {
  const Image half =
      make_image({8, 8}, PixelFormat::floats(3), [](int, int) { return glm::vec4(0.5F); });
  CHECK(pixel(decode(encode(half, ".jpg")), 3, 3).g == 188);
  CHECK(pixel(decode(encode(half, ".png")), 3, 3).g == 48192);
}

TEST_CASE("progressive, grey and CMYK JPEG") {
  CHECK(largest_difference(pixel(decode(flat_jpeg(JCS_RGB, {200, 100, 50}, true)), 5, 5),
                           {200, 100, 50, 255}) <= 2);
  CHECK(decode(flat_jpeg(JCS_GRAYSCALE, {77}, false)).format().channels == 1);
  // Inverted, as Adobe stores inks: no cyan, all magenta, half yellow, a fifth of black.
  CHECK(largest_difference(pixel(decode(flat_jpeg(JCS_CMYK, {255, 0, 128, 204}, false)), 5, 5),
                           {204, 0, 102, 255}) <= 2);
}

TEST_CASE("EXIF orientation is applied unless switched off") {
  const std::string plain = encode(
      make_image({16, 8}, {1}, [](int x, int y) { return glm::vec4(x < 4 && y < 4 ? 255 : 0); }),
      ".jpg");
  // Where the stored top left corner is shown under each orientation.
  const std::array<glm::ivec2, 8> corners{
      {{1, 1}, {14, 1}, {14, 6}, {1, 6}, {1, 1}, {6, 1}, {6, 14}, {1, 14}}};
  for (char orientation = 1; orientation <= 8; ++orientation) {
    const std::string exif = "\xFF\xE1\0\x22"s +
                             "Exif\0\0MM\0*\0\0\0\x08\0\1\1\x12\0\3\0\0\0\1\0"s + orientation +
                             std::string(6, '\0');
    const std::string file = plain.substr(0, 2) + exif + plain.substr(2);
    const Image image = decode(file);
    CHECK(image.width() == (orientation <= 4 ? 16 : 8));
    CHECK(pixel(image, corners[orientation - 1].x, corners[orientation - 1].y).r > 200);
    CHECK(same_bytes(decode(file, {.exif_orientation = false}), decode(plain)));
  }
}

TEST_CASE("TGA, BMP and HDR") {
  const std::string blue_then_red = "\xFF\0\0\0\0\xFF"s;
  const std::string tga = "\0\0\2\0\0\0\0\0\0\0\0\0\2\0\1\0\x18\0"s + blue_then_red;
  const std::string bmp =
      "BM" + bytes_of<std::uint32_t>({62, 0, 54, 40, 2, 1, 0x180001, 0, 8, 0, 0, 0, 0}) +
      blue_then_red + "\0\0"s;
  for (const std::string& file : {tga, bmp}) {
    CHECK(pixel(decode(file), 1, 0) == glm::vec4(255, 0, 0, 255));
    CHECK_ERROR(decode(file.substr(0, file.size() - 4)), "cut short");
  }
  CHECK(pixel(decode("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x80\x40\x20\x83"), 0, 0) ==
        glm::vec4(4, 2, 1, 1));
}

/// Of 2 x 2 pixels.
std::string tga_of(int type, int bits, int descriptor, const std::string& pixels,
                   const std::string& map = "") {
  const auto byte = [](int value) { return std::string(1, static_cast<char>(value)); };
  // It has a name of two bytes, and the map's first entry is number 5.
  return "\2" + byte(map.empty() ? 0 : 1) + byte(type) + "\5\0"s +
         byte(static_cast<int>(map.size()) / 3) + "\0\x18\0\0\0\0\2\0\2\0"s + byte(bits) +
         byte(descriptor) + "id" + map + pixels;
}

TEST_CASE("TGA of every kind, from every corner") {
  const std::array<std::pair<int, glm::ivec2>, 4> corners{
      {{0, {0, 1}}, {0x10, {1, 1}}, {0x20, {0, 0}}, {0x30, {1, 0}}}};
  for (const auto& [descriptor, first] : corners) {
    const Image grey = decode(tga_of(3, 8, descriptor, "\1\2\3\4"));
    CHECK(pixel(grey, first.x, first.y).r == 1);
    CHECK(pixel(grey, 1 - first.x, first.y).r == 2);
    CHECK(pixel(grey, first.x, 1 - first.y).r == 3);
  }
  const auto last_two = [](const std::string& file) {
    const Image image = decode(file);
    return std::pair(pixel(image, 0, 1), pixel(image, 1, 1));
  };
  using Two = std::pair<glm::vec4, glm::vec4>;
  // A run of three crosses into the second row, and one pixel follows as it is.
  CHECK(last_two(tga_of(10, 32, 0x28, "\x82\1\2\3\4\0\5\6\7\x8"s)) ==
        Two{{3, 2, 1, 4}, {7, 6, 5, 8}});
  CHECK(last_two(tga_of(11, 16, 0x28, "\x82\1\2\0\5\6"s)) == Two{{1, 1, 1, 2}, {5, 5, 5, 6}});
  CHECK(last_two(tga_of(10, 16, 0x20, "\x82\0\x7C\0\x1F\x80"s)) ==
        Two{{255, 0, 0, 255}, {0, 0, 255, 255}});
  CHECK(last_two(tga_of(1, 8, 0x20, "\5\5\6\5", "\1\2\3\4\5\6")) ==
        Two{{6, 5, 4, 255}, {3, 2, 1, 255}});
  std::string warning;
  const Image stray = decode(tga_of(1, 8, 0x20, "\6\6\7\6", "\1\2\3\4\5\6"),
                             {.warn = [&](const std::string& text) { warning = text; }});
  CHECK(pixel(stray, 0, 1) == glm::vec4(3, 2, 1, 255));
  CHECK_HAS(warning, "not in its map");
  CHECK_ERROR(decode(tga_of(10, 32, 0x28, "\x82\1\2\3\4")), "cut short");
}

TEST_CASE("HDR with runs, and with its axes either way") {
  const std::string header = "#?RGBE\nFORMAT=ascii\n \nFORMAT=32-bit_rle_rgbe\nEXPOSURE=1\n\n";
  // Red is a run of six and then two values, and the others are one run each.
  const std::string row = "\2\2\0\x8\x86\x80\2\x10\x20\x88\x40\x88\x20\x88\x83"s;
  const Image image = decode(header + "-Y 1 +X 8\n" + row);
  CHECK(pixel(image, 5, 0) == glm::vec4(4, 2, 1, 1));
  CHECK(pixel(image, 6, 0) == glm::vec4(0.5, 2, 1, 1));
  CHECK(pixel(decode(header + "-Y 1 -X 8\n" + row), 1, 0).r == 0.5);
  CHECK(pixel(decode(header + "+X 1 +Y 8\n" + row), 0, 1).r == 0.5);
  // Plain rows, the second of which starts as a coded one would.
  const std::string plain = std::string(32, '\x80') + "\2\2\0\x88"s + std::string(28, '\x80');
  CHECK(pixel(decode(header + "-Y 2 +X 8\n" + plain), 0, 1) == glm::vec4(2, 2, 0, 1));
  CHECK_ERROR(decode(header + "-Y 2 +X 8\n" + row), "cut short");
  CHECK_ERROR(decode(header + "-Y 1 +X 9\n" + row), "another width");
  CHECK_ERROR(decode(header + "-Y 1 +X 8\n" + row.substr(0, 4) + "\x89\1"), "does not fit");
  CHECK_ERROR(decode(header + "1 8\n" + row), "is not its size");
  CHECK_ERROR(decode("#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 8\n" + row), "xyze");
}

TEST_CASE("arrays in other orders and types") {
  const Image columns = decode(npy("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3), }",
                                   bytes_of<double>({1, 2, 3, 4, 5, 6})));
  CHECK((columns.size() == Size{3, 2} && pixel(columns, 1, 0).r == 3));
  CHECK(pixel(decode(
                  npy("{'descr': '>u2', 'fortran_order': False, 'shape': (1, 1, 1, 1), }", "\1\2")),
              0, 0)
            .r == 258);
  CHECK(pixel(decode(npy("{'descr': '<f2', 'fortran_order': False, 'shape': (1, 1), }", "\0\xC1"s)),
              0, 0)
            .r == -2.5F);
  CHECK(pixel(decode("Pf\n1 2\n1.0\n\x3F\x80\0\0\x40\0\0\0"s), 0, 0).r == 2);
  CHECK_ERROR(decode(npy("{'descr': '|O', 'fortran_order': False, 'shape': (1, 1), }", "12345678")),
              "type");
  CHECK_ERROR(decode(npy("{'descr': '<f4', 'fortran_order': False, 'shape': (9,), }", "")),
              "shape");
}

TEST_CASE("files that are cut short or claim too much are refused") {
  for (const char* extension : {".png", ".jpg", ".webp", ".exr", ".pfm", ".npy"}) {
    if (!can_write(extension)) continue;
    const std::string file = encode(random_image({40, 40}, {3}, 2), extension);
    CHECK_ERROR(decode(file.substr(0, file.size() * 2 / 3)), "no-extension: ");
    CHECK_ERROR(decode(file, {.limits = {.pixels = 1599}}), "40x40 pixels, over the limit of 1599");
  }
  CHECK_ERROR(decode("PF\n100000 100000\n-1\n...."), "--max-pixels");
  CHECK_ERROR(decode("just some text, long enough for any header"), "not an image");
}

TEST_CASE("a failed write leaves the old file, and nothing else") {
  const Folder folder;
  const auto path = folder.write("wide.webp", "old");
  CHECK_ERROR(save_image(path, random_image({20000, 1}, {3}, 1)), "wide.webp");
  CHECK(folder.read("wide.webp") == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
  CHECK_ERROR(save_image(folder / "a.gif", random_image({1, 1}, {3}, 1)), ".png");
}

}  // namespace
}  // namespace weft::test
