// TIFF, from files that libtiff writes.

#include <tiffio.h>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

struct TiffLayout {
  bool tiled = false;
  bool planar = false;
  const char* mode = "w";
  int compression = COMPRESSION_NONE;
};

/// `value` gives a sample, and `more` sets other tags.
template <class T>
void write_tiff(const std::filesystem::path& path, Size size, int channels,
                const TiffLayout& layout, const std::function<T(int x, int y, int c)>& value,
                const std::function<void(TIFF*)>& more = {}) {
  TIFF* tiff = TIFFOpen(path.c_str(), layout.mode);
  for (const auto& [tag, number] : std::initializer_list<std::pair<int, int>>{
           {TIFFTAG_IMAGEWIDTH, size.width},
           {TIFFTAG_IMAGELENGTH, size.height},
           {TIFFTAG_SAMPLESPERPIXEL, channels},
           {TIFFTAG_BITSPERSAMPLE, 8 * sizeof(T)},
           {TIFFTAG_COMPRESSION, layout.compression},
           {TIFFTAG_SAMPLEFORMAT, std::is_floating_point_v<T> ? SAMPLEFORMAT_IEEEFP
                                  : std::is_signed_v<T>       ? SAMPLEFORMAT_INT
                                                              : SAMPLEFORMAT_UINT},
           {TIFFTAG_PHOTOMETRIC, channels == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK},
           {TIFFTAG_PLANARCONFIG, layout.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG},
           {layout.tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, 16}})
    TIFFSetField(tiff, tag, number);
  if (layout.tiled) TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
  if (more) more(tiff);
  const int width = layout.tiled ? 16 : size.width;
  const int together = layout.planar ? 1 : channels;
  int index = 0;
  for (int plane = 0; plane < channels / together; ++plane) {
    for (int top = 0; top < size.height; top += 16) {
      for (int left = 0; left < size.width; left += width) {
        std::vector<T> chunk(width * together *
                             (layout.tiled ? 16 : std::min(16, size.height - top)));
        for (int i = 0; i < std::ssize(chunk); ++i)
          chunk[i] =
              value(left + i / together % width, top + i / together / width, plane + i % together);
        (layout.tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(
            tiff, index++, chunk.data(), static_cast<tmsize_t>(chunk.size() * sizeof(T)));
      }
    }
  }
  TIFFClose(tiff);
}

template <class Stored, class Component>
void check_tiff_layouts() {
  const Folder folder;
  const auto value = [](int x, int y, int c) {
    return static_cast<Stored>(x + 3 * y + 20 * c - (std::is_signed_v<Stored> ? 50 : 0));
  };
  for (const TiffLayout& layout : {TiffLayout{},
                                   {true, false, "wb", COMPRESSION_LZW},
                                   {false, true, "w8", COMPRESSION_PACKBITS},
                                   {true, true, "w8b", COMPRESSION_ADOBE_DEFLATE}}) {
    for (const int channels : {1, 3, 6}) {
      write_tiff<Stored>(folder / "a", {37, 21}, channels, layout, value);
      const Image image = load_image(folder / "a");
      REQUIRE(image.format().pixel_bytes() == channels * sizeof(Component));
      CHECK((image.format().encoding == Encoding::data) == (channels == 6));
      int wrong = 0;
      for (int i = 0; i < 37 * 21 * channels; ++i)
        wrong +=
            image.row<Component>(0)[i] == value(i / channels % 37, i / channels / 37, i % channels)
                ? 0
                : 1;
      CHECK(wrong == 0);
    }
  }
}

TEST_CASE("TIFF in strips, tiles and planes, of either byte order and size") {
  check_tiff_layouts<std::uint8_t, std::uint8_t>();
  check_tiff_layouts<std::uint16_t, std::uint16_t>();
  check_tiff_layouts<std::int16_t, float>();
  check_tiff_layouts<float, float>();
  check_tiff_layouts<double, float>();
}

TEST_CASE("what a TIFF's tags say of its samples") {
  const Folder folder;
  const auto read = [&](int channels, const std::function<void(TIFF*)>& tags) {
    write_tiff<std::uint8_t>(
        folder / "a", {2, 1}, channels, {}, [](int x, int, int c) { return 50 * x + 102 * c; },
        tags);
    return load_image(folder / "a");
  };
  CHECK(read(1, [](TIFF* t) {
          TIFFSetField(t, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
        }).row(0)[1] == 205);
  CHECK(pixel(read(1, [](TIFF* t) { TIFFSetField(t, TIFFTAG_ORIENTATION, 8); }), 0, 0).r == 50);
  CHECK(pixel(read(2,
                   [](TIFF* t) {
                     const std::uint16_t kind = EXTRASAMPLE_ASSOCALPHA;
                     TIFFSetField(t, TIFFTAG_EXTRASAMPLES, 1, &kind);
                   }),
              1, 0) == glm::vec4(84, 84, 84, 152));
  CHECK(pixel(read(1,
                   [](TIFF* t) {
                     std::array<std::uint16_t, 256> red{};
                     std::array<std::uint16_t, 256> none{};
                     red[50] = 65535;
                     TIFFSetField(t, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_PALETTE);
                     TIFFSetField(t, TIFFTAG_COLORMAP, red.data(), none.data(), none.data());
                   }),
              1, 0) == glm::vec4(255, 0, 0, 255));
  CHECK(pixel(read(5,
                   [](TIFF* t) {
                     const std::uint16_t kind = EXTRASAMPLE_UNASSALPHA;
                     TIFFSetField(t, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_SEPARATED);
                     TIFFSetField(t, TIFFTAG_EXTRASAMPLES, 1, &kind);
                   }),
              0, 0) == glm::vec4(205, 123, 41, 152));
  const std::string whole = folder.read("a");
  CHECK_ERROR(load_image(folder.write("b", whole.substr(0, whole.size() / 4))),
              "TIFF that cannot be read");
}

TEST_CASE("heights are holes by the file's tag, the scene's key, or -32768") {
  const Folder folder;
  const auto lowest = [&](int missing, const char* tag, const std::string& key) {
    write_tiff<std::int16_t>(
        folder / "h.tif", {4, 4}, 1, {},
        [&](int x, int y, int) { return x + y == 0 ? missing : 7; },
        [&](TIFF* tiff) {
          static std::string name = "nodata";
          const TIFFFieldInfo field{42113, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, name.data()};
          TIFFMergeFieldInfo(tiff, &field, 1);
          if (tag != nullptr) TIFFSetField(tiff, 42113, tag);
        });
    return load_scene(folder.write("a.json", R"({"objects": [{"terrain": "h.tif")" + key + "}]}"))
        .bounds()
        .min.y;
  };
  CHECK(lowest(-9999, nullptr, "") == -9999);
  CHECK(lowest(-9999, "-9999", "") == 7);
  CHECK(lowest(-9999, nullptr, R"(, "nodata": -9999)") == 7);
  CHECK(lowest(-32768, nullptr, "") == 7);
}

}  // namespace
}  // namespace weft::test
