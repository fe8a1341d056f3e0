// OpenCV's lens models, in mappings, cameras and projectors, and the files that hold them.

#include <glm/gtc/type_ptr.hpp>

#include "reference/lens.h"
#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr std::array<double, 14> kCoefficients{0.5,  -0.7,  0.0006, -0.002, 0.3,    0.38, -0.5,
                                               0.25, 0.003, -0.001, 0.002,  0.0005, 0.02, -0.015};
constexpr Size kLensSize{96, 72};

/// The last sees 125 degrees to either side.
std::vector<Lens> test_lenses() {
  std::vector<Lens> lenses;
  for (const std::size_t count : {8, 12, 14})
    lenses.emplace_back(Lens{{60, 62}, {48.3, 35.1}})
        .set_distortion(std::span(kCoefficients).first(count));
  for (const double focal : {70, 21})
    lenses.push_back({.focal = {focal, focal},
                      .center = {48.3, 35.1},
                      .k1 = 0.02,
                      .k2 = -0.002,
                      .k4 = 1e-6,
                      .fisheye = true});
  return lenses;
}

/// At the origin, in the world's own axes.
Camera camera_through(const Lens& lens) {
  return {.eye = {0, 0, 0},
          .target = {0, 0, 1},
          .up = {0, -1, 0},
          .calibration = Calibration{kLensSize, lens}};
}

/// A cube round the origin, whose colour at each point is where that point is.
Scene room_of_positions() {
  MeshData room{.indices = {0, 1, 3, 0, 3, 2, 4, 5, 7, 4, 7, 6, 0, 1, 5, 0, 5, 4,
                            2, 3, 7, 2, 7, 6, 0, 2, 6, 0, 6, 4, 1, 3, 7, 1, 7, 5}};
  for (int k = 0; k < 8; ++k) {
    room.colors.emplace_back(k & 1, k >> 1 & 1, k >> 2, 1);
    room.positions.push_back(glm::vec3(room.colors.back()) * 2.0F - 1.0F);
  }
  Scene scene;
  add(scene, room);
  return scene;
}

TEST_CASE("each lens follows OpenCV's formula, can be undone, and survives a camera file") {
  Random random(5);
  const Folder folder;
  for (const Lens& lens : test_lenses()) {
    for (int i = 0; i < 100; ++i) {
      const glm::dvec3 point(glm::dvec2(random.in_cube(0.7)), 1);
      const glm::dvec2 ideal = glm::dvec2(point) * lens.focal + lens.center;
      CHECK(glm::distance(lens.distort(ideal).value(), as_opencv(lens, point)) < 1e-6);
      CHECK(glm::distance(lens.undistort(as_opencv(lens, point)).value(), ideal) < 1e-6);
    }
    save_camera(folder / "a.json", camera_through(lens));
    CHECK(load_cameras(folder / "a.json").at(0).calibration.value().lens == lens);
  }
  const Lens wide = test_lenses().back();
  CHECK(glm::distance(glm::dvec2(camera_through(wide).project({3, 1, -1}, kLensSize).value()),
                      as_opencv(wide, {3, 1, -1})) < 1e-6);
  CHECK_ERROR(Lens().set_distortion(std::span(kCoefficients).first(7)), "not 7 numbers");
}

TEST_CASE("a camera sees through each lens, even behind itself") {
  const Scene scene = room_of_positions();
  for (const Lens& lens : test_lenses()) {
    RenderOptions options = exact_options(kLensSize);
    options.outputs = {.depth = true};
    const Frame frame = Renderer().render(scene, camera_through(lens), options);
    std::vector<double> misses;
    for (int i = 0; i < kLensSize.width * kLensSize.height; ++i) {
      const glm::ivec2 p(i % kLensSize.width, i / kLensSize.width);
      const glm::dvec3 point = glm::dvec3(pixel(frame.color, p.x, p.y)) * 2.0 - 1.0;
      if (lens.fisheye && glm::distance(glm::dvec2(p), lens.center) > 2.3 * lens.focal.x) continue;
      misses.push_back(glm::distance(as_opencv(lens, point), glm::dvec2(p)));
      CHECK(std::abs(pixel(frame.depth, p.x, p.y).r - point.z) < 0.03);
    }
    // The room's corners are blurred.
    std::sort(misses.begin(), misses.end());
    CHECK(misses[misses.size() / 2] < 0.01);
    CHECK(misses.back() < 0.25);
  }
}

TEST_CASE("a projector casts through each lens") {
  const Image places = make_image(kLensSize, PixelFormat::floats(3),
                                  [](int x, int y) { return glm::vec4(x, y, 0, 1); });
  for (const Lens& lens : test_lenses()) {
    Scene scene = room_of_positions();
    // The widest is looked at sideways, and partly behind itself.
    const Camera camera{
        .eye = {0, 0, 0}, .target = {lens.focal.x < 30 ? 5 : 0.1, 0.1, 1}, .fov = 40};
    const Image points = Renderer().render(scene, camera, exact_options({24, 24})).color;
    scene.projectors = {{.image = Texture(places, {Wrap::clamp, Wrap::clamp}),
                         .camera = camera_through(lens),
                         .sampling = {Filter::bilinear},
                         .maps = {.size = 256}}};
    for_each_isa([&](Isa isa) {
      const Image cast =
          Renderer({.isa = isa}).render(scene, camera, exact_options({24, 24})).color;
      double worst = 0;
      for (int i = 0; i < 24 * 24; ++i) {
        const glm::dvec3 point = glm::dvec3(pixel(points, i % 24, i / 24)) * 2.0 - 1.0;
        worst = std::max(
            worst, glm::distance(glm::dvec2(pixel(cast, i % 24, i / 24)), as_opencv(lens, point)));
      }
      CHECK(worst < 0.01);
    });
  }
}

TEST_CASE("a rotation that is slightly off becomes the nearest one") {
  // A turn times a symmetric stretch, which the polar decomposition parts again.
  const glm::dmat3 turn = glm::rotate(glm::dmat4(1), 0.7, {1, 2, 3});
  const glm::dmat3 rows =
      glm::transpose(turn * glm::dmat3(1.03, 0.01, 0, 0.01, 0.98, -0.02, 0, -0.02, 1.01));
  std::array<double, 9> r{};
  std::copy_n(glm::value_ptr(rows), 9, r.begin());
  const Camera camera =
      Camera::from_opencv({100, 100}, {80, 0, 50, 0, 80, 50, 0, 0, 1}, r, {1, 2, 30});
  const glm::dvec3 seen = turn * glm::dvec3(3, -4, 5) + glm::dvec3(1, 2, 30);
  CHECK(glm::distance(camera.project({3, -4, 5}, {100, 100}).value(),
                      glm::dvec3(glm::dvec2(seen) / seen.z * 80.0 + 50.0, seen.z)) < 1e-9);
}

TEST_CASE("a calibration file works as it is, and an ambiguous one is refused with its names") {
  if (lacks({Library::yaml_cpp, Library::pugixml})) return;
  const Folder folder;
  save_image(folder / "a.png", random_image({40, 24}, {3}, 1));
  const auto warped = [&](const std::string& flags) {
    const Outcome outcome = shell(folder, "weft warp a.png -o b.png " + flags);
    CHECK(outcome.err == "");
    return folder.read("b.png");
  };
  const std::string k = "[ 30., 0., 19.5, 0.,\n     31., 11.5, 0., 0., 1. ]";
  const std::string one = "[1, 0, 0, 0, 1, 0, 0, 0, 1]";
  const auto matrix = [](const std::string& name, const std::string& data) {
    return name + ": !!opencv-matrix\n   rows: 3\n   cols: 3\n   dt: d\n   data: " + data + "\n";
  };
  folder.write("c.yml", "%YAML:1.0\n---\nimage_width: 40\n" + matrix("R", one) +
                            matrix("camera_matrix", k) + matrix("errors", "[1, 2, 3, 4]") +
                            matrix("D", "[-0.2, 0.05, 0.001, 0.002]"));
  folder.write("c.xml",
               "<opencv_storage><mtx><rows>3</rows><data>30 0 19.5 0 31 11.5 0 0 1</data></mtx>"
               "<dist><data>-0.2 0.05 0.001 0.002</data></dist></opencv_storage>");
  folder.write(
      "c.json",
      utf16(
          R"({"K": [[30, 0, 19.5], [0, 31, 11.5], [0, 0, 1]], "distCoeffs": [[-0.2, 0.05, 0.001, 0.002]]})"));
  folder.write("fish.yml",
               "cam0:\n  distortion_model: equidistant\n  intrinsics: [30, 31, 19.5, 11.5]\n"
               "  distortion_coeffs: [-0.2, 0.05, 0.001, 0.002]\n");
  folder.write(
      "d.json",
      R"({"fx": 30, "fy": 31, "ppx": 19.5, "ppy": 11.5, "coeffs": [-0.2, 0.05, 0.001, 0.002, 0]})");
  folder.write("two.yml",
               folder.read("fish.yml") +
                   "cam1:\n  distortion_model: radtan\n  intrinsics: [30, 31, 19.5, 11.5]\n"
                   "  distortion_coeffs: [-0.2, 0.05, 0.001, 0.002]\n");
  const std::string typed = "--undistort=-0.2,0.05,0.001,0.002 --intrinsics 30,31,19.5,11.5";
  for (const char* flags :
       {"--undistort @c.yml --intrinsics @c.yml", "--undistort @c.xml", "--undistort @c.json",
        "--undistort @d.json", "--undistort @two.yml:cam1"})
    CHECK(warped(flags) == warped(typed));
  CHECK(warped("--undistort @fish.yml") == warped(typed + " --fisheye"));
  CHECK(warped("--undistort @fish.yml") != warped(typed));
  check_one_line(shell(folder, "weft warp a.png -o b.png --matrix @c.yml"), 1,
                 "'R', 'camera_matrix'");
  CHECK(warped("--matrix @c.yml:R") == warped("--scale 1"));
}

}  // namespace
}  // namespace weft::test
