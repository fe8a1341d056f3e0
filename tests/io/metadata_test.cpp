// Metadata to and from files, against GDAL's tools where they are installed.

#include <cmath>
#include <nlohmann/json.hpp>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

/// Big-endian, as many cameras write it: a make, an orientation of 6 and 300 dpi; a width of 9, a
/// height of 7 and an exposure of 1/250 in EXIF's directory; and a latitude's N in that of GPS.
std::vector<std::uint8_t> camera_exif() {
  std::vector<std::uint8_t> bytes{'M', 'M', 0, 42};
  const auto put = [&](std::uint32_t number, int count) {
    while (count-- > 0) bytes.push_back(number >> (8 * count) & 255);
  };
  const auto directory = [&](std::initializer_list<std::array<std::uint32_t, 4>> entries) {
    put(entries.size(), 2);
    for (const auto& [tag, type, count, value] : entries) {
      put(tag, 2);
      put(type, 2);
      put(count, 4);
      put(value, 4);
    }
    put(0, 4);
  };
  put(8, 4);
  directory({{271, 2, 4, 0x41424300},
             {274, 3, 1, 6 << 16},
             {282, 5, 1, 146},
             {283, 5, 1, 146},
             {34665, 4, 1, 86},
             {34853, 4, 1, 128}});
  directory({{33434, 5, 1, 154}, {40962, 4, 1, 9}, {40963, 4, 1, 7}});
  directory({{1, 2, 2, 0x4E000000}});
  for (const std::uint32_t number : {300, 1, 1, 250}) put(number, 4);
  return bytes;
}

Metadata everything_said() {
  return {
      .georeference = Georeference{{{4, 1, 2, -5}, {500010, 4000020}}, {{1024, 1}, {3072, 32633}}},
      .no_data = 7,
      .bands = {{"depth <m> & \"more\"", 0.25, -100, "m"}},
      .resolution = glm::dvec2(300, 600),
      .exif = camera_exif(),
      .xmp = "<x:xmpmeta xmlns:x='adobe:ns:meta/'>é</x:xmpmeta>"};
}

struct MetadataFiles : Folder {
  /// Null, and says that the test is skipped, without GDAL's tools.
  [[nodiscard]] nlohmann::json gdalinfo(const std::string& arguments) const {
    const Outcome outcome = shell(*this, "gdalinfo -json " + arguments);
    if (outcome.status == 127) skip("gdalinfo is not installed");
    return outcome.status == 127 ? nlohmann::json() : nlohmann::json::parse(outcome.out);
  }

  std::string said;
  const Observer observer{.warn = [this](const std::string& message) { said += message + "\n"; }};
  const Execution heard{.observer = &observer};
};

TEST_CASE_FIXTURE(MetadataFiles, "a TIFF holds all metadata, as GDAL reads it") {
  if (lacks({Library::libtiff, Library::pugixml})) return;
  Image image = random_image({300, 280}, {1, ComponentType::u16, Encoding::data}, 1);
  image.set_metadata(everything_said());
  for (const bool overviews : {false, true}) {
    save_image(*this / "a.tif", image, {.overviews = overviews, .execution = heard});
    for (const Metadata& read :
         {load_image(*this / "a.tif").metadata(), open_image(*this / "a.tif").metadata}) {
      REQUIRE(read.georeference);
      CHECK(read.georeference->to_world({3, 8}) == glm::dvec2(500038, 3999983));
      CHECK(read.georeference->system == everything_said().georeference->system);
      CHECK(read.no_data == 7);
      CHECK(read.bands == everything_said().bands);
      CHECK(read.resolution == everything_said().resolution);
      CHECK(read.xmp == everything_said().xmp);
    }
    CHECK(said.empty());
    const nlohmann::json info = gdalinfo("-mdd EXIF a.tif");
    if (info.is_null()) return;
    CHECK(info["geoTransform"] == nlohmann::json{500007.0, 4.0, 2.0, 4000022.0, 1.0, -5.0});
    CHECK_HAS(info["coordinateSystem"]["wkt"].get<std::string>(), "UTM zone 33N");
    const nlohmann::json& band = info["bands"][0];
    CHECK(band["description"] == everything_said().bands[0].name);
    CHECK((band["scale"] == 0.25 && band["offset"] == -100 && band["unit"] == "m" &&
           band["noDataValue"] == 7));
    CHECK(band.contains("overviews") == overviews);
    CHECK(info["metadata"]["EXIF"]["EXIF_ExposureTime"] == "(0.004)");
    CHECK(info["metadata"]["EXIF"]["EXIF_PixelXDimension"] == "300");
    CHECK(info["metadata"]["EXIF"]["EXIF_GPSLatitudeRef"] == "N");
  }
}

TEST_CASE_FIXTURE(MetadataFiles,
                  "a photograph keeps its EXIF, XMP and resolution, but is turned only once") {
  Image image = random_image({9, 7}, {3}, 2);
  image.set_metadata({.exif = camera_exif(), .xmp = "<a tiff:Orientation=\"6\"/>"});
  save_image(*this / "camera.jpg", image);
  Image photo = load_image(*this / "camera.jpg");
  CHECK(photo.size() == Size{7, 9});
  for (const std::string name : {"a.png", "a.webp", "a.tif", "a.jpg"}) {
    if (!can_write(name) || (name == "a.tif" && !WEFT_HAS_LIBTIFF)) continue;
    CAPTURE(name);
    save_image(*this / name, photo, {.execution = heard});
    photo = load_image(*this / name);
    CHECK(photo.size() == Size{7, 9});
    CHECK(photo.metadata().resolution == glm::dvec2(300));
    CHECK(photo.metadata().xmp == "<a tiff:Orientation=\"1\"/>");
    CHECK(open_image(*this / name).metadata.exif == photo.metadata().exif);
  }
  CHECK(said.empty());
  const nlohmann::json info = gdalinfo("a.jpg");
  if (info.is_null()) return;
  const nlohmann::json& tags = info["metadata"][""];
  CHECK((tags["EXIF_Make"] == "ABC" && tags["EXIF_ExposureTime"] == "(0.004)" &&
         tags["EXIF_GPSLatitudeRef"] == "N"));
  CHECK((tags["EXIF_PixelXDimension"] == "7" && !tags.contains("EXIF_Orientation")));
}

TEST_CASE_FIXTURE(MetadataFiles, "broken EXIF costs no more than itself") {
  const std::vector<std::uint8_t> sound = camera_exif();
  Image image = random_image({9, 7}, {3}, 2);
  Random random(5);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<std::uint8_t> exif(sound.begin(), sound.end() - trial % 50);
    for (int k = 0; k < 4; ++k)
      exif[random.below(static_cast<int>(exif.size()))] = random.below(256);
    image.set_metadata({.exif = exif});
    CHECK(same_bytes(decode_image(encode_image("png", image), {.exif_orientation = false}), image));
  }
}

TEST_CASE_FIXTURE(MetadataFiles, "a format says what it cannot hold, and shows holes as it can") {
  Image heights = make_image({8, 8}, {1, ComponentType::u16, Encoding::data},
                             [](int x, int) { return glm::vec4(x + 5); });
  heights.set_metadata(everything_said());
  save_image(*this / "a.png", heights, {.execution = heard});
  CHECK_HAS(said,
            "a.png: cannot hold the georeference and the bands' names and scales; a .tif can");
  const Image again = load_image(*this / "a.png", {.exif_orientation = false, .as_data = true});
  CHECK(again.metadata().no_data == 7);
  // The second channel is the alpha that PNG makes of it.
  REQUIRE(again.format().channels == 2);
  for (int x = 0; x < 8; ++x) CHECK(again.row<std::uint16_t>(3)[2 * x] == x + 5);
  save_image(*this / "a.npy", heights, {.execution = heard});
  CHECK_HAS(said, "a.npy: cannot hold the georeference, the no-data value, the bands'");

  said.clear();
  const auto left_masked = ImageSource::holding(make_image({8, 8}, {1}, [](int x, int) {
                             return glm::vec4(x < 4 ? 0 : 255);
                           })).read;
  Image photo = random_image({8, 8}, {3}, 3);
  photo.set_metadata({.mask = left_masked});
  const Image clear = decode_image(encode_image("png", photo, {.execution = heard}));
  CHECK(pixel(clear, 3, 0).a == 0);
  CHECK(pixel(clear, 4, 0) == pixel(photo, 4, 0));
  Image floats = random_image({8, 8}, PixelFormat::floats(1), 4);
  floats.set_metadata({.mask = left_masked});
  const Image with_nan = decode_image(encode_image("npy", floats, {.execution = heard}));
  CHECK(std::isnan(pixel(with_nan, 3, 0).r));
  CHECK(pixel(with_nan, 4, 0) == pixel(floats, 4, 0));
  CHECK(said.empty());
  encode_image("jpg", photo, {.execution = heard});
  CHECK_HAS(said, "cannot hold the mask");
}

TEST_CASE_FIXTURE(MetadataFiles,
                  "a TIFF's mask and overviews are written as GDAL reads them, and read back") {
  if (lacks({Library::libtiff})) return;
  constexpr Size kSize{601, 523};
  const Image mask = make_image(
      kSize, {1}, [](int x, int y) { return glm::vec4((x * 7 + y * 3) % 5 != 0 ? 255 : 0); });
  for (const PixelFormat format : {PixelFormat{3}, PixelFormat::floats(1),
                                   PixelFormat{5, ComponentType::u16, Encoding::data}}) {
    ImageSource image =
        ImageSource::holding(random_image({601 * format.channels, 523}, {1, format.type}, 6));
    const Image values = read_image(image);
    image = ImageSource::viewing({values.row(0), kSize, format});
    image.metadata.mask = ImageSource::viewing(mask).read;
    for (const bool overviews : {false, true}) {
      save_image(*this / "a.tif", image, {.overviews = overviews});
      const ImageSource opened =
          open_image(*this / "a.tif", {.execution = heard, .use_overviews = overviews});
      CHECK(opened.levels == (overviews ? 3 : 1));
      for (const Image& read : {read_image(opened), load_image(*this / "a.tif")}) {
        CHECK(same_bytes(read, read_image(image)));
        CHECK(same_bytes(read.metadata().mask(0, {.size = kSize}), mask));
      }
    }
    CHECK(said.empty());
    if (gdalinfo("a.tif").is_null()) return;
    REQUIRE(
        shell(*this,
              "gdal_translate -q -b mask a.tif m.tif && gdal_translate -q -mask none a.tif b.tif")
            .status == 0);
    CHECK(same_bytes(load_image(*this / "m.tif"), mask));
    CHECK(same_bytes(load_image(*this / "b.tif"), read_image(image)));
  }
}

TEST_CASE_FIXTURE(MetadataFiles,
                  "world files and GDAL's side files place an image, within what may be read") {
  save_image(*this / "maps/a.png", random_image({8, 8}, {1}, 1));
  write("maps/a.pgw", "2\r\n0\r\n0\r\n-2\r\n500001\r\n3999999\r\n");
  CHECK(load_image(*this / "maps/a.png").metadata().georeference->to_world({1, 2}) ==
        glm::dvec2(500003, 3999995));
  std::filesystem::rename(*this / "maps/a.pgw", *this / "outside.pgw");
  std::filesystem::create_symlink(*this / "outside.pgw", *this / "maps/a.pgw");
  CHECK(!open_image(*this / "maps/a.png", {.confine_to = *this / "maps"}).metadata.georeference);
  write("outside.pgw", "2\nnorth\n");
  CHECK(!load_image(*this / "maps/a.png", {.execution = heard}).metadata().georeference);
  CHECK_HAS(said, "a.pgw: line 2");

  const Image known = random_image({8, 8}, {1}, 2);
  save_image(*this / "known.png", known);
  std::filesystem::rename(*this / "known.png", *this / "maps/a.png.msk");
  CHECK(same_bytes(load_image(*this / "maps/a.png").metadata().mask(0, {.size = {8, 8}}), known));

  if (lacks({Library::pugixml, Library::gdal})) return;
  write("maps/a.png.aux.xml", R"(<PAMDataset><SRS>+proj=utm +zone=33 +datum=WGS84</SRS>
    <GeoTransform> 1.0e+02, 3.0e+00, 0, 2.0e+02, 0, -3.0e+00</GeoTransform>
    <PAMRasterBand band="1"><NoDataValue>9</NoDataValue><Scale>0.5</Scale></PAMRasterBand></PAMDataset>)");
  const Metadata read = open_image(*this / "maps/a.png").metadata;
  REQUIRE(read.georeference);
  CHECK(read.georeference->to_world({0, 0}) == glm::dvec2(101.5, 198.5));
  CHECK(std::get<int>(read.georeference->system.at(3072)) == 32633);
  CHECK((read.no_data == 9 && read.bands.at(0).scale == 0.5));
}

TEST_CASE_FIXTURE(MetadataFiles,
                  "side files describe a photograph as it is stored, and may be stale") {
  Image image = random_image({9, 7}, {3}, 2);
  image.set_metadata({.exif = camera_exif()});
  save_image(*this / "a.jpg", image);
  write("a.jgw", "2\n0\n0\n-2\n100\n200\n");
  const Image known = random_image({9, 7}, {1}, 3);
  write("a.jpg.msk", [&] {
    const auto png = encode_image("png", known);
    return std::string(png.begin(), png.end());
  }());
  // Turned clockwise, the first stored pixel is the last of the first row.
  for (const Metadata& read :
       {Metadata(load_image(*this / "a.jpg").metadata()), open_image(*this / "a.jpg").metadata}) {
    CHECK(read.georeference->to_world({6, 0}) == glm::dvec2(100, 200));
    CHECK(read.georeference->to_world({4, 3}) == glm::dvec2(106, 196));
    CHECK(read.mask(0, {4, 3, {1, 1}}).row(0)[0] == known.row(2)[3]);
  }
  save_image(*this / "a.jpg", image, {.execution = heard});
  CHECK_HAS(said, "a.jgw: is older");
  CHECK_HAS(said, "a.jpg.msk: is older");
}

TEST_CASE_FIXTURE(MetadataFiles, "a maker's note is kept only if it can be moved") {
  for (const std::string note : {"FUJIFILM", "offsets!"}) {
    std::vector<std::uint8_t> exif = camera_exif();
    // In the place of the exposure, whose eight bytes are the last.
    std::ranges::copy(std::to_array<std::uint8_t>({0x92, 0x7C, 0, 7, 0, 0, 0, 8}),
                      exif.begin() + 88);
    std::ranges::copy(note, exif.end() - 8);
    Image image = random_image({9, 7}, {3}, 2);
    image.set_metadata({.exif = exif});
    said.clear();
    save_image(*this / "a.jpg", image, {.execution = heard});
    CHECK((read("a.jpg").find(note) != std::string::npos) == (note == "FUJIFILM"));
    CHECK(said.empty() == (note == "FUJIFILM"));
  }
}

TEST_CASE_FIXTURE(MetadataFiles,
                  "in a TIFF, data is missing band by band and colour by the pixel") {
  if (lacks({Library::libtiff})) return;
  for (const ComponentType type : {ComponentType::u16, ComponentType::f32}) {
    Image bands = make_image({600, 4}, {2, type, Encoding::data}, [](int x, int y) {
      return glm::vec4(x % 2 + y % 2 == 0 ? 9999 : 100, 0, 0, 100);
    });
    bands.set_metadata({.no_data = 9999});
    save_image(*this / "a.tif", bands, {.overviews = true});
    const ImageSource opened =
        open_image(*this / "a.tif", {.as_data = true, .use_overviews = true});
    CHECK(
        same_bytes(opened.read(1, {.size = {300, 2}}),
                   make_image({300, 2}, bands.format(), [](int, int) { return glm::vec4(100); })));
  }
  Image red = make_image({2, 1}, {3, ComponentType::f32, Encoding::linear},
                         [](int x, int) { return glm::vec4(x, 0, 0, 1); });
  red.set_metadata({.no_data = 0});
  save_image(*this / "red.tif", red);
  const Image again = load_image(*this / "red.tif");
  for (int k = 0; k < 6; ++k) CHECK(std::isnan(again.row<float>(0)[k]) == (k < 3));
}

TEST_CASE_FIXTURE(
    MetadataFiles,
    "a TIFF that is replaced while it is open is an error, as is a key that is too large") {
  if (lacks({Library::libtiff})) return;
  save_image(*this / "a.tif", random_image({200, 200}, {1}, 1));
  const ImageSource opened = open_image(*this / "a.tif");
  Image other = random_image({200, 4}, {1}, 1);
  save_image(*this / "a.tif", other);
  CHECK_ERROR(read_image(opened), "has changed since it was opened");
  other.set_metadata({.georeference = Georeference{{}, {{3072, 102100}}}});
  CHECK_ERROR(save_image(*this / "a.tif", other), "65535");
}

TEST_CASE_FIXTURE(MetadataFiles, "terrain takes heights by their scale, offset and mask") {
  if (lacks({Library::libtiff, Library::pugixml})) return;
  Image stored = make_image({4, 4}, {1, ComponentType::u16},
                            [](int x, int) { return glm::vec4(x == 0 ? 60000 : 400 + 40 * x); });
  const Image mask =
      make_image({4, 4}, {1}, [](int x, int) { return glm::vec4(x == 0 ? 0 : 255); });
  stored.set_metadata(
      {.mask = ImageSource::viewing(mask).read, .bands = {{.scale = 0.25, .offset = -100}}});
  save_image(*this / "dem.tif", stored);
  const Bounds bounds =
      load_scene(write("a.json", R"({"objects": [{"terrain": "dem.tif"}]})")).bounds();
  CHECK((bounds.min.y == 10 && bounds.max.y == 30));
}

TEST_CASE_FIXTURE(MetadataFiles, "the command keeps metadata unless it is told to strip it") {
  Image photo = random_image({20, 20}, {3}, 1);
  photo.set_metadata({.resolution = glm::dvec2(300), .xmp = "<private/>"});
  save_image(*this / "in.png", photo);
  CHECK(shell(*this,
              "weft warp in.png --scale 2 -o a.jpg && weft warp in.png --scale 2 --strip -o b.jpg")
            .err == "");
  CHECK_HAS(shell(*this, "weft info a.jpg").out, "600x600 dpi");
  CHECK(read("a.jpg").find("<private/>") != std::string::npos);
  CHECK(read("b.jpg").find("<private/>") == std::string::npos);
  CHECK_HAS(shell(*this, "weft warp in.png --matrix 1,0,0,0,1,0,0.01,0,1 -o c.png").err,
            "loses the resolution");
}

}  // namespace
}  // namespace weft::test
