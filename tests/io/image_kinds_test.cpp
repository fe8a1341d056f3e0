// GIF, BMP, AVIF and HEIC; EXIF and colour profiles in each format; and data that is not colour.

#include "support/gltf.h"
#include "support/helpers.h"

#if WEFT_HAS_LCMS2
#include <lcms2.h>
#endif

#if WEFT_HAS_LIBHEIF
#include <libheif/heif.h>
#endif

namespace weft::test {
namespace {

using namespace std::string_literals;

/// Turns a picture a quarter clockwise.
std::string exif_turn() {
  return "II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0\6\0\0\0\0\0\0\0"s;
}

Image image_in(const std::string& bytes) {
  const Folder folder;
  return load_image(folder.write("a", bytes));
}

TEST_CASE("GIF gives its first frame, interlaced or not") {
  if (lacks({Library::giflib})) return;
  // Five rows of one pixel, stored in the order 0, 4, 2, 1, 3. Each code of three bits follows one
  // that clears the table.
  std::uint64_t codes = 0;
  int bits = 0;
  for (const std::uint64_t code : {4, 0, 4, 1, 4, 2, 4, 3, 4, 0, 5})
    codes |= code << std::exchange(bits, bits + 3);
  const std::string frame = "\x21\xF9\4\1\0\0\3\0\x2C\0\0\0\0\1\0\5\0\x40\2\5"s +
                            bytes_of<std::uint64_t>({codes}).substr(0, 5) + '\0';
  const std::string start = "GIF89a\1\0\5\0\x81\0\0\x0A\0\0\x14\0\0\x1E\0\0\x28\0\0"s;
  const Image image = image_in(start + frame + ";");
  const std::array<glm::vec4, 5> rows{
      {{10, 0, 0, 255}, {40, 0, 0, 0}, {30, 0, 0, 255}, {10, 0, 0, 255}, {20, 0, 0, 255}}};
  for (int y = 0; y < 5; ++y) CHECK(pixel(image, 0, y) == rows[y]);
  const Folder folder;
  folder.write("a.gif", start + frame + frame + ";");
  CHECK_HAS(shell(folder, "weft info a.gif").err, "first frame");
  CHECK_ERROR(image_in(start + frame.substr(0, 21)), "cut short");
}

TEST_CASE("BMP with run lengths of bytes and of nibbles") {
  const auto bmp = [](std::uint32_t bits, const std::string& runs) {
    return "BM" +
           bytes_of<std::uint32_t>({0, 0, 66, 40, 5, 2, 1 | bits << 16U, bits == 8 ? 1U : 2U, 0, 0,
                                    0, 3, 0, 0, 0x640000, 0xC80000}) +
           runs;
  };
  // The bottom row is a run and three loose pixels. The top row skips three.
  for (const std::string& bytes : {bmp(8, "\2\1\0\3\2\0\1\0\0\0\0\2\3\0\1\2\0\1"s),
                                   bmp(4, "\2\x11\0\3\x20\x10\0\0\0\2\3\0\1\x20\0\1"s)}) {
    const std::array<float, 10> reds{0, 0, 0, 200, 0, 100, 100, 200, 0, 100};
    CHECK(same_bytes(image_in(bytes), make_image({5, 2}, {3}, [&](int x, int y) {
                       return glm::vec4(reds[5 * y + x], 0, 0, 255);
                     })));
    CHECK_ERROR(image_in(bytes.substr(0, bytes.size() - 5)), "cut short");
  }
}

/// Dark on the left and light on the right.
Image two_halves() {
  return make_image({128, 64}, {3}, [](int x, int) {
    return x < 64 ? glm::vec4(60, 20, 20, 255) : glm::vec4(200, 220, 240, 255);
  });
}

void check_turned(const std::filesystem::path& path) {
  CHECK(load_image(path, {.exif_orientation = false}).size() == Size{128, 64});
  const Image image = load_image(path);
  REQUIRE(image.size() == Size{64, 128});
  CHECK(largest_difference(pixel(image, 32, 20), {60, 20, 20, 255}) < 5);
  CHECK(largest_difference(pixel(image, 32, 100), {200, 220, 240, 255}) < 5);
}

#if WEFT_HAS_LIBHEIF
TEST_CASE("AVIF and HEIC are turned upright") {
  const Folder folder;
  const Image source = two_halves();
  for (const heif_compression_format format : {heif_compression_AV1, heif_compression_HEVC}) {
    heif_context* context = heif_context_alloc();
    heif_encoder* encoder = nullptr;
    heif_image* image = nullptr;
    heif_image_handle* handle = nullptr;
    REQUIRE(heif_context_get_encoder_for_format(context, format, &encoder).code == heif_error_Ok);
    heif_encoder_set_lossy_quality(encoder, 90);
    heif_image_create(128, 64, heif_colorspace_RGB, heif_chroma_interleaved_RGB, &image);
    heif_image_add_plane(image, heif_channel_interleaved, 128, 64, 8);
    int stride = 0;
    std::uint8_t* rows = heif_image_get_plane(image, heif_channel_interleaved, &stride);
    for (int y = 0; y < 64; ++y) std::copy_n(source.row(y), 3 * 128, rows + y * stride);
    // One is turned by the format's own box and says so again in EXIF. The other has only EXIF.
    heif_encoding_options* options = heif_encoding_options_alloc();
    if (format == heif_compression_HEVC) options->image_orientation = heif_orientation_rotate_90_cw;
    heif_context_encode_image(context, image, encoder, options, &handle);
    heif_context_add_exif_metadata(context, handle, exif_turn().data(),
                                   static_cast<int>(exif_turn().size()));
    heif_context_write_to_file(context, (folder / "a").c_str());
    heif_encoding_options_free(options);
    heif_image_handle_release(handle);
    heif_image_release(image);
    heif_encoder_release(encoder);
    heif_context_free(context);
    check_turned(folder / "a");
  }
}
#else
SKIPPED_CASE("AVIF and HEIC are turned upright", libheif)
#endif

TEST_CASE("WebP is turned upright") {
  if (lacks({Library::libwebp})) return;
  const Folder folder;
  save_image(folder / "a.webp", two_halves());
  const std::string chunks = "WEBPVP8X\x0A\0\0\0\x08\0\0\0\x7F\0\0\x3F\0\0"s +
                             folder.read("a.webp").substr(12) + "EXIF\x1A\0\0\0"s + exif_turn();
  check_turned(folder.write(
      "b", "RIFF" + bytes_of<std::uint32_t>({static_cast<std::uint32_t>(chunks.size())}) + chunks));
}

#if WEFT_HAS_LCMS2
std::vector<std::uint8_t> display_p3() {
  const std::array curve{2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
  cmsToneCurve* tone = cmsBuildParametricToneCurve(nullptr, 4, curve.data());
  const std::array tones{tone, tone, tone};
  const cmsCIExyY white{0.3127, 0.329, 1};
  const cmsCIExyYTRIPLE primaries{{0.68, 0.32, 1}, {0.265, 0.69, 1}, {0.15, 0.06, 1}};
  cmsHPROFILE profile = cmsCreateRGBProfile(&white, &primaries, tones.data());
  cmsUInt32Number size = 0;
  cmsSaveProfileToMem(profile, nullptr, &size);
  std::vector<std::uint8_t> bytes(size);
  cmsSaveProfileToMem(profile, bytes.data(), &size);
  cmsCloseProfile(profile);
  cmsFreeToneCurve(tone);
  return bytes;
}

TEST_CASE("a warp keeps its source's profile, and a texture is converted unless it is glTF's") {
  if (lacks({Library::libwebp, Library::libtiff, Library::openexr})) return;
  // By the published matrix from Display P3 to sRGB.
  const glm::vec4 stored(200, 80, 60, 255);
  const glm::vec4 in_srgb(216, 69, 50, 255);
  Image source = make_image({8, 8}, {3}, [&](int, int) { return stored; });
  source.set_profile(display_p3());
  const Folder folder;
  save_image(folder / "a.png", source);
  for (const std::string name : {"b.png", "b.jpg", "b.webp", "b.tif"}) {
    CHECK(shell(folder, "weft warp a.png --scale 0.5 -o " + name).status == 0);
    const Image image = load_image(folder / name);
    CHECK(std::ranges::equal(image.profile(), source.profile()));
    CHECK(largest_difference(pixel(image, 1, 1), stored) <= 1);
  }
  const auto shown = [](const ImageView& image) { return pixel(convert(image, {3}), 1, 1); };
  save_image(folder / "c.exr", source);
  CHECK(largest_difference(shown(load_image(folder / "c.exr")), in_srgb) <= 1);
  save_image(folder / "srgb.png", make_image({8, 8}, {3}, [&](int, int) { return in_srgb; }));
  CHECK(shell(folder, "weft mosaic a.png srgb.png --matrix 1,0,8,0,1,0 -o d.png").status == 0);
  CHECK(largest_difference(pixel(load_image(folder / "d.png"), 12, 4), stored) <= 1);

  const auto drawn = [&](const Scene& scene) {
    return shown(Renderer()
                     .render(scene, {.eye = {0.3, 0.3, 1}, .target = {0.3, 0.3, 0}, .fov = 5},
                             {.size = {3, 3}, .shading = Shading::unlit})
                     .color);
  };
  folder.write("a.mtl", "newmtl m\nmap_Kd a.png");
  CHECK(largest_difference(
            drawn(load_scene(folder.write(
                "a.obj", "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3"))),
            in_srgb) <= 1);
  Gltf gltf;
  gltf.json["materials"] = {
      {{"pbrMetallicRoughness", {{"baseColorTexture", {{"index", gltf.add_texture(source)}}}}}}};
  gltf.primitive()["material"] = 0;
  CHECK(drawn(gltf.load().scene) == stored);
}
#else
SKIPPED_CASE("a warp keeps its source's profile, and a texture is converted unless it is glTF's",
             lcms2)
#endif

/// Channel c is a ramp, which every filter keeps.
Image ramps(int channels) {
  Image image({16, 16}, {channels, ComponentType::f32, Encoding::data});
  for (int i = 0; i < 256 * channels; ++i) {
    const int c = i % channels;
    image.row<float>(0)[i] = static_cast<float>(c * (i / channels % 16) - 100 * c + 3);
  }
  return image;
}

TEST_CASE("data of any number of channels is warped, joined and stored as plain numbers") {
  if (lacks({Library::libtiff, Library::openexr})) return;
  const Folder folder;
  for (const int channels : {1, 2, 3, 4, 7}) {
    CAPTURE(channels);
    const Image source = ramps(channels);
    const std::array<MosaicPiece, 2> pieces{
        {{source, Affine::translation({2.5, 0})}, {source, Affine::translation({2.5, 0})}}};
    for (const Image& moved :
         {warp(source, Affine::translation({2.5, 0}), {.background = glm::vec4(NAN)}),
          mosaic(pieces, {.size = source.size(), .background = glm::vec4(NAN)})}) {
      REQUIRE(moved.format() == source.format());
      for (int c = 0; c < channels; ++c) {
        CHECK(moved.row<float>(8)[9 * channels + c] == doctest::Approx(c * 6.5 - 100 * c + 3));
        CHECK(std::isnan(moved.row<float>(8)[c]));
      }
    }
    for (const std::string name : {"a.npy", "a.tif", "a.exr"}) {
      save_image(folder / name, source);
      // Two channels, and more than four, need no flag.
      CHECK(shell(folder, "weft warp --scale 1 -o b.npy " + name + (channels == 4 ? " --data" : ""))
                .status == 0);
      save_image(folder / "c.npy", source);
      CHECK(folder.read("b.npy") == folder.read("c.npy"));
    }
  }
  CHECK_ERROR(save_image(folder / "a.png", ramps(7)), "cannot hold 7 channels");
  CHECK(Texture(ramps(7)).size() == Size{16, 16});
}

TEST_CASE("--data averages bytes as numbers, and a fourth is not alpha") {
  const Folder folder;
  save_image(folder / "a.png", make_image({16, 16}, {4}, [](int x, int) {
               return glm::vec4(x % 2 * 200, 50, 0, 0);
             }));
  CHECK(shell(folder, "weft warp a.png --data --scale 0.25 -o b.png").status == 0);
  CHECK(largest_difference(pixel(load_image(folder / "b.png"), 2, 2), {100, 50, 0, 0}) <= 1);
}

TEST_CASE("NumPy's other integers, and bool") {
  const auto value = [](const std::string& type, const std::string& data) {
    const std::string header =
        "{'descr': '" + type + "', 'fortran_order': False, 'shape': (1, 1), }";
    return image_in("\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header + data)
        .row<float>(0)[0];
  };
  CHECK(value("|b1", "\1") == 1);
  CHECK(value("|i1", "\xFE") == -2);
  CHECK(value(">u8", "\0\0\0\0\0\0\1\2"s) == 258);
}

}  // namespace
}  // namespace weft::test
