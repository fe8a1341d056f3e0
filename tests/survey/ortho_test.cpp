// `weft ortho`, on a made-up survey whose ground is coloured by a formula.

#include <doctest/doctest.h>
#include <tiffio.h>

#include <cmath>
#include <cstring>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr int kShotSide = 240;
constexpr double kShotFocal = 240;
/// Of the survey's south-west corner, in UTM zone 33, whose middle meridian is at 500000.
constexpr glm::dvec2 kSurveyCorner{500000, 0};
constexpr std::array kShotEyes{glm::dvec3(40, 50, 100), glm::dvec3(80, 50, 100)};
constexpr const char* kOrtho =
    "weft ortho --heights dem.tif --cameras poses.csv --interior lens.yaml --resolution 0.25 ";
/// 480 x 320 pixels.
constexpr const char* kWholeSurvey = "--bounds 500000,10,500120,90 a.tif b.tif ";

double sloping_ground(glm::dvec2 place) {
  return 0.1 * place.x - 0.05 * place.y;
}

/// From 0.1 to 0.9.
double ground_paint(glm::dvec2 place, int band) {
  return 0.5 + 0.4 * std::sin(place.x / (3 + band)) * std::cos(place.y / 4 + band);
}

/// As it is stored. Floats go far outside the range of colours.
double stored_paint(glm::dvec2 place, int band, ComponentType type) {
  const double paint = ground_paint(place, band);
  return std::array{255 * paint, 65535 * paint, 2000 * paint - 1000}[static_cast<int>(type)];
}

double band_at(const Image& image, int x, int y, int band = 0) {
  const int i = x * image.format().channels + band;
  if (image.format().type == ComponentType::f32) return image.row<float>(y)[i];
  return image.format().type == ComponentType::u8 ? image.row(y)[i]
                                                  : image.row<std::uint16_t>(y)[i];
}

/// Straight down, with north up.
Image aerial_shot(const glm::dvec3& eye, PixelFormat format, int side = kShotSide) {
  Image shot({side, side}, format);
  for (int i = 0; i < side * side * format.channels; ++i) {
    const glm::ivec2 pixel(i / format.channels % side, i / format.channels / side);
    const glm::dvec2 way = ((glm::dvec2(pixel) + 0.5) / static_cast<double>(side) - 0.5) *
                           glm::dvec2(1, -1) * (kShotSide / kShotFocal);
    const double depth = (eye.z - sloping_ground(eye)) / (1 + sloping_ground(way));
    const double value =
        stored_paint(glm::dvec2(eye) + way * depth, i % format.channels, format.type);
    if (format.type == ComponentType::u8) shot.row(0)[i] = std::lround(value);
    if (format.type == ComponentType::u16) shot.row<std::uint16_t>(0)[i] = std::lround(value);
    if (format.type == ComponentType::f32) shot.row<float>(0)[i] = static_cast<float>(value);
  }
  return shot;
}

/// The centre of a pixel of kWholeSurvey.
glm::dvec2 ortho_place(int x, int y) {
  return {(x + 0.5) / 4, 90 - (y + 0.5) / 4};
}

struct MadeUpSurvey : Folder {
  explicit MadeUpSurvey(PixelFormat format = {3}) {
    save_image(*this / "a.tif", aerial_shot(kShotEyes[0], format));
    save_image(*this / "b.tif", aerial_shot(kShotEyes[1], format));
    write_poses(kSurveyCorner.x);
    write("lens.yaml",
          "lens:\n  type: pinhole\n  im_size: [240, 240]\n  focal_len: 24\n  sensor_size: [24, "
          "24]\n");
    write_heights([](glm::dvec2) { return 0.0; });
    write("dem.tfw", "1\n0\n0\n-1\n499980.5\n119.5\n");
    write_system("EPSG:32633");
  }

  void write_poses(double west) const {
    write("poses.csv", "filename,x,y,z,omega,phi,kappa\na," + std::to_string(west + 40) +
                           ",50,100,0,0,0\nb," + std::to_string(west + 80) + ",50,100,0,0,0\n");
  }
  void write_heights(double (*more)(glm::dvec2), double scale = 1) const {
    Image heights({160, 140}, PixelFormat::floats(1));
    for (int y = 0; y < heights.height(); ++y) {
      for (int x = 0; x < heights.width(); ++x) {
        const glm::dvec2 place(x - 19.5, 119.5 - y);
        heights.row<float>(y)[x] =
            static_cast<float>((sloping_ground(place) + more(place)) / scale);
      }
    }
    save_image(*this / "dem.tif", heights);
  }
  void write_system(const std::string& system, const std::string& band = "") const {
    write("dem.tif.aux.xml", "<PAMDataset><SRS>" + system + "</SRS><PAMRasterBand band='1'>" +
                                 band + "</PAMRasterBand></PAMDataset>");
  }

  [[nodiscard]] Outcome run(const std::string& flags) const {
    return shell(*this, kOrtho + flags + " -o out.tif");
  }
  [[nodiscard]] Image drawn(const std::string& flags) const {
    const Outcome outcome = run(flags);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    return load_image(*this / "out.tif", {.as_data = true});
  }

  /// The first tile of one of the output's directories.
  [[nodiscard]] std::vector<std::uint8_t> first_tile(std::uint32_t kind) const {
    TIFFSetWarningHandler(nullptr);
    const std::unique_ptr<TIFF, void (*)(TIFF*)> tiff(TIFFOpen((*this / "out.tif").c_str(), "r"),
                                                      TIFFClose);
    for (std::uint32_t found = 0; found != kind;) {
      REQUIRE(TIFFReadDirectory(tiff.get()) == 1);
      TIFFGetField(tiff.get(), TIFFTAG_SUBFILETYPE, &found);
    }
    std::vector<std::uint8_t> tile(TIFFTileSize(tiff.get()));
    REQUIRE(TIFFReadEncodedTile(tiff.get(), 0, tile.data(), -1) > 0);
    return tile;
  }
};

/// Over the pixels of kWholeSurvey, as a share of the formula's range.
double worst_paint_error(const Image& ortho) {
  const PixelFormat format = ortho.format();
  const double range = std::array{255, 65535, 2000}[static_cast<int>(format.type)];
  double worst = 0;
  for (int y = 0; y < ortho.height(); ++y) {
    for (int i = 0; i < ortho.width() * format.channels; ++i) {
      const int x = i / format.channels;
      const int band = i % format.channels;
      const double error =
          std::abs(band_at(ortho, x, y, band) - stored_paint(ortho_place(x, y), band, format.type));
      worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error / range);
    }
  }
  return worst;
}

TEST_CASE("an orthophoto keeps the bands, type and values of its photos") {
  if (lacks({Library::gdal})) return;
  for (const PixelFormat format :
       {PixelFormat{3}, PixelFormat{1}, PixelFormat{4, ComponentType::u8, Encoding::data},
        PixelFormat{3, ComponentType::u16}, PixelFormat{5, ComponentType::u16, Encoding::data},
        PixelFormat::floats(1), PixelFormat{7, ComponentType::f32, Encoding::data}}) {
    CAPTURE(format.channels);
    const Image ortho = MadeUpSurvey(format).drawn(kWholeSurvey);
    REQUIRE(ortho.size() == Size{480, 320});
    CHECK(ortho.format().channels == format.channels);
    CHECK(ortho.format().type == format.type);
    // A tenth of a pixel's offset would make 0.003.
    CHECK(worst_paint_error(ortho) < (format.type == ComponentType::u8 ? 0.007 : 0.002));
  }
}

TEST_CASE("an orthophoto's pieces join, whatever the threads, memory and order of photos") {
  if (lacks({Library::gdal})) return;
  const MadeUpSurvey survey(PixelFormat::floats(3));
  survey.write_heights([](glm::dvec2 place) { return 6 * std::sin(place.x * place.y / 40); });
  const Image whole = survey.drawn(kWholeSurvey);
  const std::string file = survey.read("out.tif");
  (void)survey.drawn("--threads 5 --memory 1 --bounds 500000,10,500120,90 b.tif a.tif");
  CHECK(bool(survey.read("out.tif") == file));

  // These round to 149 pixels in from the left, and 27 from the top.
  const Image piece = survey.drawn("--threads 1 --bounds 500037.3,20,500110,83.2 a.tif b.tif");
  REQUIRE(piece.size() == Size{291, 253});
  int differing = 0;
  for (int y = 0; y < piece.height(); ++y)
    differing += std::memcmp(piece.row(y), whole.row(y + 27) + 149 * 12, 291 * 12) != 0 ? 1 : 0;
  CHECK(differing == 0);
}

TEST_CASE("ground that is hidden comes from another photo, or else is masked") {
  if (lacks({Library::gdal})) return;
  const MadeUpSurvey survey;
  // From the first camera, this wall hides the ground up to x = 61. The cells at x < 10 are
  // unknown.
  survey.write_heights([](glm::dvec2 place) {
    return place.x < 10 ? HUGE_VAL : place.x > 50 && place.x < 52 ? 45 : 0;
  });
  const auto seen = [&](int x) {
    return (survey.first_tile(FILETYPE_MASK)[(160 * 256 + x) / 8] >> (7 - x % 8) & 1) != 0;
  };
  const Image alone = survey.drawn("--bounds 500000,10,500120,90 a.tif");
  CHECK(!seen(39));
  CHECK(seen(43));
  CHECK(!seen(225));
  CHECK(band_at(alone, 225, 160) == 0);
  CHECK(seen(255));

  const Image both = survey.drawn(kWholeSurvey);
  CHECK(seen(225));
  CHECK(std::abs(band_at(both, 225, 160) - 255 * ground_paint(ortho_place(225, 160), 0)) < 2);
  const double mean = (band_at(both, 100, 160) + band_at(both, 101, 160) + band_at(both, 100, 161) +
                       band_at(both, 101, 161)) /
                      4;
  CHECK(survey.first_tile(FILETYPE_REDUCEDIMAGE)[3 * (80 * 256 + 50)] == std::lround(mean));
}

TEST_CASE("a photo's no-data is filled from another, and never blended in") {
  if (lacks({Library::gdal})) return;
  const MadeUpSurvey survey({1, ComponentType::u16});
  Image holed = aerial_shot(kShotEyes[0], {1, ComponentType::u16});
  for (int y = 100; y < 140; ++y) std::fill_n(holed.row<std::uint16_t>(y) + 130, 20, 65535);
  save_image(survey / "a.tif", holed);
  // Beside the hole a value is only sure to be between its neighbours, which differ by this much.
  CHECK(worst_paint_error(survey.drawn(std::string(kWholeSurvey) + "--no-data 65535")) < 0.055);
  CHECK(band_at(survey.drawn("--bounds 500000,10,500120,90 a.tif --no-data 65535"), 192, 160) ==
        65535);
}

TEST_CASE("photos may be scaled, heights scaled, and poses in another system") {
  if (lacks({Library::gdal})) return;
  const MadeUpSurvey survey;
  save_image(survey / "a.tif", aerial_shot(kShotEyes[0], {3}, 333));
  survey.write_heights([](glm::dvec2) { return -7.0; }, 0.01);
  survey.write_system("EPSG:32633", "<Offset>7</Offset><Scale>0.01</Scale>");
  survey.write_poses(1000);
  survey.write("poses.prj", "+proj=tmerc +lon_0=15 +k=0.9996 +x_0=1000 +datum=WGS84");
  CHECK(worst_paint_error(survey.drawn(kWholeSurvey)) < 0.007);
}

TEST_CASE("OpenSfM's poses are placed by their origin") {
  if (lacks({Library::gdal})) return;
  const MadeUpSurvey survey;
  survey.write("reconstruction.json", R"([{
    "cameras": {"c": {"projection_type": "perspective", "width": 240, "height": 240, "focal": 1}},
    "shots": {
      "a": {"camera": "c", "rotation": [3.141592653589793, 0, 0], "translation": [-40, 50, 70]},
      "b": {"camera": "c", "rotation": [3.141592653589793, 0, 0], "translation": [-80, 50, 70]}},
    "reference_lla": {"latitude": 0, "longitude": 15, "altitude": 30}}])");
  // There the axes agree, but for UTM's scale of 0.9996.
  for (const std::string axes : {"grid", "enu"}) {
    const Outcome outcome =
        shell(survey, "weft ortho --heights dem.tif --cameras reconstruction.json -o out.tif " +
                          (kWholeSurvey + ("--resolution 0.25 --axes " + axes)));
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    CHECK(worst_paint_error(load_image(survey / "out.tif")) < 0.012);
  }
}

TEST_CASE("weft ortho says what is wrong, and leaves its output as it was") {
  if (lacks({Library::gdal})) return;
  const MadeUpSurvey survey;
  survey.write("out.tif", "old");
  const auto refused = [&](const Outcome& outcome, const char* part) {
    check_one_line(outcome, 1, part);
    CHECK(survey.read("out.tif") == "old");
  };
  survey.write("c.tif", survey.read("a.tif"));
  refused(survey.run("a.tif c.tif"), "c.tif: has no pose in poses.csv");
  refused(survey.run("a.tif --confine elsewhere"), "dem.tif: is outside");
  refused(shell(survey, std::string("ulimit -f 8; ") + kOrtho + "a.tif -o out.tif"),
          "out.tif: cannot be written");
  check_one_line(survey.run("a.tif --bounds 1,2,3"), 2, "X0,Y0,X1,Y1");

  save_image(survey / "b.tif", aerial_shot(kShotEyes[1], {1}));
  refused(survey.run("a.tif b.tif"), "b.tif: has 1 band of 8 bits, but a.tif has 3 bands");
  Image narrow({200, 240}, {3});
  std::fill_n(narrow.row(0), 200 * 240 * 3, 0);
  save_image(survey / "b.tif", narrow);
  refused(survey.run("b.tif"), "b.tif: is 200x240, but its camera takes 240x240");
  for (const std::string name : {"a.tif", "dem.tif"}) {
    const std::string good = survey.read(name);
    survey.write(name, std::string(good).replace(8, 200, 200, 'x'));
    refused(survey.run("a.tif"), (name + ": ").c_str());
    survey.write(name, good);
  }

  survey.write_poses(0);
  refused(survey.run("a.tif"), "the poses miss the heights");
  survey.write_system("EPSG:4326");
  refused(survey.run("a.tif"), "dem.tif: its cells are in degrees");
}

}  // namespace
}  // namespace weft::test
