// Other tools' cameras, from made-up files against formulas, and their photographs on a mesh.

#include "io/survey/survey.h"
#include "io/survey/photo_index.h"

#include <numbers>

#include "support/files.h"
#include "support/helpers.h"

#if WEFT_HAS_LIBTIFF
#include <tiffio.h>
#endif

namespace weft::test {
namespace {

constexpr glm::dvec3 kSurveyedPoint{0.3, -0.2, 0.5};
constexpr std::string_view kSurveyLens =
    "cam 0.5:\n  type: pinhole\n  im_size: [200, 100]\n  focal_len: 9\n  sensor_size: [12, 6]\n";

/// OpenCV's models, of a point in the camera's frame.
glm::dvec2 pixel_by_formula(const glm::dvec3& point, const Lens& lens) {
  const glm::dvec2 p = glm::dvec2(point) / point.z;
  if (lens.fisheye) {
    const double angle = std::atan(glm::length(p));
    const double s = angle * angle;
    const double bent = angle * (1 + s * (lens.k1 + s * (lens.k2 + s * (lens.k3 + s * lens.k4))));
    return lens.center + lens.focal * glm::normalize(p) * bent;
  }
  const double s = glm::dot(p, p);
  const double gain = (1 + s * (lens.k1 + s * (lens.k2 + s * lens.k3))) /
                      (1 + s * (lens.k4 + s * (lens.k5 + s * lens.k6)));
  const glm::dvec2 slant(2 * lens.p1 * p.x * p.y + lens.p2 * (s + 2 * p.x * p.x),
                         2 * lens.p2 * p.x * p.y + lens.p1 * (s + 2 * p.y * p.y));
  return lens.center + lens.focal * (p * gain + slant);
}

void check_sees(const Camera& camera, const glm::dvec3& in_camera, const Lens& lens) {
  CHECK(camera.calibration.value().size == Size{200, 100});
  const glm::dvec3 seen = camera.project(kSurveyedPoint, {200, 100}).value();
  CHECK(glm::distance(glm::dvec2(seen), pixel_by_formula(in_camera, lens)) < 1e-6);
}

/// kSurveyedPoint after a quarter turn about z, and a step of (1, 0, 2).
constexpr glm::dvec3 kTurnedPoint{0.2 + 1, 0.3, 0.5 + 2};

std::vector<std::size_t> poses_of(const std::vector<PosedPhoto>& photos, const std::string& file) {
  detail::PhotoIndex index;
  for (const PosedPhoto& photo : photos) index.add(photo.name);
  return index.best_matches(file);
}

std::optional<std::size_t> pose_of(const std::vector<PosedPhoto>& photos, const std::string& file) {
  const std::vector<std::size_t> best = poses_of(photos, file);
  return best.size() == 1 ? std::optional(best.front()) : std::nullopt;
}

TEST_CASE("COLMAP's lens models are read alike from text and binary") {
  struct Model {
    std::uint32_t number;
    std::string name;
    std::vector<double> values;
    Lens lens;
  };
  const glm::dvec2 one(150);
  const glm::dvec2 two(150, 160);
  const glm::dvec2 c(100.5, 47.5);
  const std::vector<Model> models{
      {0, "SIMPLE_PINHOLE", {150, 101, 48}, {one, c}},
      {1, "PINHOLE", {150, 160, 101, 48}, {two, c}},
      {2, "SIMPLE_RADIAL", {150, 101, 48, 0.1}, {one, c, 0, 0.1}},
      {3, "RADIAL", {150, 101, 48, 0.1, 0.2}, {one, c, 0, 0.1, 0.2}},
      {4, "OPENCV", {150, 160, 101, 48, 0.1, 0.2, 0.01, 0.02}, {two, c, 0, 0.1, 0.2, 0.01, 0.02}},
      {5,
       "OPENCV_FISHEYE",
       {150, 160, 101, 48, 0.1, 0.2, 0.3, 0.4},
       {.focal = two, .center = c, .k1 = 0.1, .k2 = 0.2, .k3 = 0.3, .k4 = 0.4, .fisheye = true}},
      {6,
       "FULL_OPENCV",
       {150, 160, 101, 48, 0.1, 0.2, 0.01, 0.02, 0.3, 0.04, 0.05, 0.06},
       {two, c, 0, 0.1, 0.2, 0.01, 0.02, 0.3, 0.04, 0.05, 0.06}},
      {8,
       "SIMPLE_RADIAL_FISHEYE",
       {150, 101, 48, 0.1},
       {.focal = one, .center = c, .k1 = 0.1, .fisheye = true}},
      {9,
       "RADIAL_FISHEYE",
       {150, 101, 48, 0.1, 0.2},
       {.focal = one, .center = c, .k1 = 0.1, .k2 = 0.2, .fisheye = true}}};
  const Folder folder;
  folder.write("text/images.txt",
               "# a comment\n9 1 0 0 0 0 0 0 7 z.jpg\n\n5 1 0 0 0 0 0 0 7 y.jpg\n"
               "2 1 0 0 1 1 0 2 7 my photo.jpg\r\n1 2 -1 3 4 -1 5 6 -1 7 8 -1\r\n");
  const std::string images = bytes_of<std::uint64_t>({1}) + bytes_of<std::uint32_t>({2}) +
                             bytes_of<double>({1, 0, 0, 1, 1, 0, 2}) +
                             bytes_of<std::uint32_t>({7}) + "my photo.jpg" + '\0' +
                             bytes_of<std::uint64_t>({1, 0, 0, 0});
  folder.write("sparse/0/images.bin", images);
  for (const Model& model : models) {
    CAPTURE(model.name);
    std::string line = "7 " + model.name + " 200 100";
    for (const double value : model.values) line.append(" ").append(std::to_string(value));
    folder.write("text/cameras.txt", line);
    folder.write("sparse/0/cameras.bin",
                 bytes_of<std::uint64_t>({1}) + bytes_of<std::uint32_t>({7, model.number}) +
                     bytes_of<std::uint64_t>({200, 100}) + bytes_of(model.values));
    for (const char* path : {"text", "text/cameras.txt", ".", "sparse", "sparse/0/images.bin"}) {
      const std::vector<PosedPhoto> photos = load_poses(folder / path);
      CHECK(photos.size() == (path[0] == 't' ? 3 : 1));
      CHECK(photos.at(0).name == "my photo.jpg");
      check_sees(photos.at(0).camera, kTurnedPoint, model.lens);
    }
  }
  CHECK(load_cameras(folder / "text").size() == 3);
  CHECK_ERROR(load_poses(folder / "text", {.confine_to = folder / "sparse"}), "confined");
  for (std::size_t length = 1; length < images.size(); ++length) {
    CHECK_ERROR(load_poses(folder.write("sparse/0/images.bin", images.substr(0, length))),
                "images.bin: is cut short");
  }
  CHECK_ERROR(load_poses(folder.write("text/cameras.txt", "#\n7 FOV 200 100 1 1 1 1 1")),
              "cameras.txt: line 2: the lens model 'FOV' is not supported");
  CHECK_ERROR(load_poses(folder.write("text/cameras.txt", "6 PINHOLE 200 100 1 1 1 1")),
              "images.txt: line 2: 'z.jpg' has camera 7");
}

TEST_CASE("OpenSfM's lenses are in shares of the longer side") {
  const Folder folder;
  const auto read = [&](const std::string& lens) {
    return detail::read_survey(
        folder.write("reconstruction.json",
                     R"([{"cameras": {"c": {"width": 200, "height": 100, "projection_type": )" +
                         lens + R"(}},
          "shots": {"a.jpg": {"camera": "c", "rotation": [0, 0, 1.5707963267948966],
                              "translation": [1, 0, 2], "gps_position": [4, 5, 6]}},
          "reference_lla": {"latitude": 1, "longitude": 2, "altitude": 3}}])"),
        {});
  };
  const detail::Survey survey = read(R"("perspective", "focal": 0.75, "k1": 0.1, "k2": 0.2)");
  CHECK(survey.reference_lla == glm::dvec3(1, 2, 3));
  CHECK(survey.gps_positions.at(0) == glm::dvec3(4, 5, 6));
  check_sees(survey.photos.at(0).camera, kTurnedPoint, {{150, 150}, {99.5, 49.5}, 0, 0.1, 0.2});
  const detail::Survey brown = read(R"("brown", "focal_x": 0.75, "focal_y": 0.8, "c_x": 0.01,
      "c_y": -0.02, "k1": 0.1, "k2": 0.2, "p1": 0.01, "p2": 0.02, "k3": 0.3)");
  check_sees(brown.photos.at(0).camera, kTurnedPoint,
             {{150, 160}, {101.5, 45.5}, 0, 0.1, 0.2, 0.01, 0.02, 0.3});
  check_sees(read(R"("fisheye", "focal": 0.75, "k1": 0.1)").photos.at(0).camera, kTurnedPoint,
             {.focal = {150, 150}, .center = {99.5, 49.5}, .k1 = 0.1, .fisheye = true});
  CHECK_ERROR(read(R"("spherical")"), "reconstruction.json: cameras.c: the lens model 'spherical'");
}

TEST_CASE("nerfstudio's matrices look down -z, and its lenses may be each frame's own") {
  const Folder folder;
  const std::string pose = R"("transform_matrix": [[0,-1,0,1], [1,0,0,0], [0,0,1,3], [0,0,0,1]])";
  const glm::dvec3 in_camera(-0.2, 0.3 - 1, 3 - 0.5);
  const std::vector<PosedPhoto> photos = load_poses(folder.write(
      "transforms.json",
      R"({"w": 200.0, "h": 100.0, "fl_x": 150, "fl_y": 160, "cx": 101, "cy": 48, "k1": 0.1,
          "p2": 0.02, "frames": [{"file_path": "b.png", )" +
          pose + R"(}, {"file_path": "a.png", "fl_x": 140, "camera_model": "OPENCV_FISHEYE", )" +
          pose + "}]}"));
  check_sees(photos.at(0).camera, in_camera, {{150, 160}, {100.5, 47.5}, 0, 0.1, 0, 0, 0.02});
  check_sees(photos.at(1).camera, in_camera,
             {.focal = {140, 160}, .center = {100.5, 47.5}, .k1 = 0.1, .fisheye = true});

  folder.write(
      "transforms.json",
      R"({"camera_angle_x": 1.5707963267948966, "frames": [{"file_path": "./train/r_0", )" + pose +
          "}]}");
  CHECK_ERROR(load_poses(folder.path()), "has no 'w' and 'h'");
  save_image(folder / "train/r_0.png", random_image({200, 100}, {3}, 1));
  check_sees(load_cameras(folder.path()).at(0), in_camera, {{100, 100}, {99.5, 49.5}});
}

/// kSurveyedPoint, from (0.5, 1, 9) with omega 10, phi -5 and kappa 30 degrees.
glm::dvec3 point_by_opk() {
  glm::dvec3 p = kSurveyedPoint - glm::dvec3(0.5, 1, 9);
  const auto turn_back = [](double& a, double& b, double degrees) {
    const double angle = degrees * std::numbers::pi / 180;
    const glm::dvec2 from(a, b);
    a = from.x * std::cos(angle) + from.y * std::sin(angle);
    b = from.y * std::cos(angle) - from.x * std::sin(angle);
  };
  turn_back(p.y, p.z, 10);
  turn_back(p.z, p.x, -5);
  turn_back(p.x, p.y, 30);
  return {p.x, -p.y, -p.z};
}

TEST_CASE("omega-phi-kappa tables are read however they are separated or quoted") {
  if (lacks({Library::yaml_cpp})) return;
  const Folder folder;
  folder.write("lens.yaml", kSurveyLens);
  for (const std::string table :
       {"a 1 0.5 1 9 10 -5 30.0", "'a 1' 0,5 1,0 9,0 10,0 -5,0 30,0", "a 1,0.5,1,9,10,-5,30\r\n",
        "\xEF\xBB\xBF\"a 1\", \"0,5\", 1, 9, 10, -5, 30,\n\n", "a 1|0.5|1|9|10|-5|30|7",
        "sep=;\nName;X;Y;Z;Omega;Phi;Kappa\na 1;0,5;1;9;10;-5;30",
        "kappa,phi,omega,altitude,northing,easting,filename\n30,-5,10,9,1,0.5,a 1",
        "imageName X Y Z Omega Phi Kappa\na 1 0.5 1 9 10 -5 30",
        "'filename' 'x' 'y' 'z' 'omega' 'phi' 'kappa' 'camera'\n'a 1' 0.5 1 9 10 -5 30 'cam 0.5'",
        "# Cameras (1)\n# PhotoID, X, Y, Z, Omega, Phi, Kappa, r11\na 1\t0.5\t1\t9\t10\t-5\t30\t1",
        ("#Label,X/Easting,X_est,Y_est,Z_est,Omega_est,Phi_est,Kappa_est\nb,1,,,,,,\n"
         "a 1,7,0.5,1,9,10,-5,30"),
        ("id X [m] Y [m] Z [m] O [gon] P [gon] K [gon]\n"
         "\"a 1\" 0.5 1 9 11.111111111 -5.555555556 33.333333333")}) {
    CAPTURE(table);
    for (const std::string& saved : {table, table[0] == '\xEF' ? table : utf16(table)}) {
      const std::vector<PosedPhoto> photos = load_poses(folder.write("poses.csv", saved));
      REQUIRE(photos.size() == 1);
      CHECK(photos[0].name == "a 1");
      check_sees(photos[0].camera, point_by_opk(), {{150, 150}, {99.5, 49.5}});
    }
  }
  const auto read = [&](const char* table) { return load_poses(folder.write("poses.csv", table)); };
  CHECK_ERROR(read("a 1 2 3 4 5 6\nb 1 2 3 4 5"), "poses.csv: line 2: expected a name, X, Y, Z");
  CHECK_ERROR(read("a 1 2 nan 4 5 6"), "line 1");
  CHECK_ERROR(read("name,x,y,z,omega,phi,kappa\na,1,5,2,5,3,5,4,5,6"), "line 2");
  CHECK_ERROR(read("name,x,y,z,yaw,pitch,roll\na,1,2,3,4,5,6"), "has yaw, pitch and roll");
  CHECK_ERROR(read("name longitude latitude altitude omega phi kappa"), "projected");
  CHECK_ERROR(read("# nothing"), "holds no photograph's pose");
}

TEST_CASE("a table's lens is the one that is named, or the only one beside it") {
  if (lacks({Library::yaml_cpp})) return;
  const Folder folder;
  const auto poses = folder.write("in/poses.txt", "a 0.5 1 9 10 -5 30 second");
  CHECK_ERROR(load_poses(poses), "no lens is found");
  const Lens lens{{150, 160}, {101.5, 45.5}, 0, 0.1, 0, 0.01};
  for (const auto& [name, text] : std::initializer_list<std::pair<std::string, std::string>>{
           {"a.yaml", std::string(kSurveyLens) +
                          "second: {type: brown, im_size: [200, 100], focal_len: [0.75, 0.8], cx: "
                          "0.01, cy: -0.02, k1: 0.1, p1: 0.01}"},
           {"b.json", R"({"v2 second": {"projection_type": "brown", "width": 200, "height": 100,
             "focal_x": 0.75, "focal_y": 0.8, "c_x": 0.01, "c_y": -0.02, "k1": 0.1, "p1": 0.01}})"},
           {"c.yml",
            "%YAML:1.0\n---\nimage_width: 200\nimage_height: 100\ncamera_matrix: !!opencv-matrix\n"
            "  rows: 3\n  cols: 3\n  data: [150, 0, 101.5, 0, 160, 45.5, 0, 0, 1]\n"
            "distortion_coefficients: [0.1, 0, 0.01, 0, 0]\n"}}) {
    const auto interior = folder.write("in/" + name, text);
    check_sees(load_poses(poses, {.interior = interior}).at(0).camera, point_by_opk(), lens);
  }
  CHECK_ERROR(load_poses(poses), "could take its lens from 'a.yaml' or 'b.json'");
  CHECK_ERROR(load_poses(poses, {.confine_to = folder / "in",
                                 .interior = folder.write("out.yaml", kSurveyLens)}),
              "confined");
  CHECK_ERROR(load_poses(folder.write("in/poses.txt", "a 0 0 9 0 0 0 third"),
                         {.interior = folder / "in/a.yaml"}),
              "'a' has the camera 'third'");
}

TEST_CASE("a photograph finds its pose with or without folder and extension, in any case") {
  const std::vector<PosedPhoto> photos{{"DJI_1.JPG"}, {"v1.2"}, {"left\\a.png"}, {"right/a.png"}};
  CHECK(pose_of(photos, "images/dji_1.jpg") == 0);
  CHECK(pose_of(photos, "DJI_1.tif") == 0);
  CHECK(pose_of(photos, "DJI_1.JPG.tif") == 0);
  CHECK(pose_of(photos, "/x/v1.2.tif") == 1);
  CHECK(pose_of(photos, "x/left/a.png") == 2);
  CHECK(pose_of(photos, "right/A.tif") == 3);
  CHECK(!pose_of(photos, "v1.tif"));
  CHECK(poses_of(photos, "/a.png").size() == 2);
}

TEST_CASE("the best photograph paints each place, and only the seam is a blend") {
  if (lacks({Library::yaml_cpp})) return;
  const Folder folder;
  folder.write("ground.obj", "v -2 -1 0\nv 2 -1 0\nv 2 1 0\nv -2 1 0\nf 1 2 3 4\n");
  folder.write("lens.yaml", kSurveyLens);
  folder.write("poses.csv", "red,-1,0,9,0,0,0\ngreen,1,0,9,0,0,180\nlost,0,0,9,0,0,0");
  for (const std::string name : {"red", "green"}) {
    const glm::vec4 color = name == "red" ? glm::vec4(255, 0, 0, 255) : glm::vec4(0, 255, 0, 255);
    save_image(folder / ("images/" + name + ".PNG"),
               make_image({100, 50}, {3}, [&](int, int) { return color; }));
  }
  const auto blended = [](const Image& image) {
    return count_pixels(image, [](glm::vec4 p) { return p.r > 1 && p.g > 1; });
  };
  const std::string view = " --size 100x20 --eye 0,0,5 --target 0,0,0 --up 0,1,0 --ortho 0.78";
  const Outcome outcome =
      shell(folder, "weft render ground.obj --photos poses.csv -o a.png" + view);
  REQUIRE(outcome.status == 0);
  CHECK_HAS(outcome.err, "leaving out 1 of its 3 photographs");
  const Image best = load_image(folder / "a.png");
  CHECK(pixel(best, 40, 10) == glm::vec4(255, 0, 0, 255));
  CHECK(pixel(best, 60, 10) == glm::vec4(0, 255, 0, 255));
  CHECK((blended(best) > 0 && blended(best) < 200));

  const auto from_scene = [&](const std::string& mode) {
    folder.write("a.json", R"({"objects": [{"model": "ground.obj"}],
        "projectors": [{"cameras": "poses.csv", "images": "images", "mode": ")" +
                               mode + "\"}]}");
    REQUIRE(shell(folder, "weft render a.json -o b.png --memory 1" + view).status == 0);
    return load_image(folder / "b.png");
  };
  CHECK(same_bytes(from_scene("best"), best));
  CHECK(blended(from_scene("replace")) == 2000);
  check_one_line(shell(folder, "weft render ground.obj --photos poses.csv --images none -o a.png"),
                 1, "none of its photographs, such as 'red', is found in none");
}

#if WEFT_HAS_LIBTIFF
/// Of one grey, with its top left corner at `corner`.
void write_georeferenced(const std::filesystem::path& path, Size size, glm::dvec2 corner,
                         double cell) {
  TIFF* tiff = TIFFOpen(path.c_str(), "w");
  for (const auto& [tag, number] :
       std::initializer_list<std::pair<int, int>>{{TIFFTAG_IMAGEWIDTH, size.width},
                                                  {TIFFTAG_IMAGELENGTH, size.height},
                                                  {TIFFTAG_BITSPERSAMPLE, 8},
                                                  {TIFFTAG_ROWSPERSTRIP, 16},
                                                  {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK}})
    TIFFSetField(tiff, tag, number);
  static std::string name = "GeoTIFF";
  for (const auto& [tag, values] : std::initializer_list<std::pair<ttag_t, std::vector<double>>>{
           {33550, {cell, cell, 0}}, {33922, {0, 0, 0, corner.x, corner.y, 0}}}) {
    const TIFFFieldInfo field{tag, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, 1, 1, name.data()};
    TIFFMergeFieldInfo(tiff, &field, 1);
    TIFFSetField(tiff, tag, static_cast<int>(values.size()), values.data());
  }
  std::vector<std::uint8_t> row(size.width, 10);
  for (int y = 0; y < size.height; ++y) TIFFWriteScanline(tiff, row.data(), y, 0);
  TIFFClose(tiff);
}

TEST_CASE("GeoTIFFs give terrain its cells and its image's place, and a large one is not held") {
  const Folder folder;
  write_georeferenced(folder / "heights.tif", {11, 11}, {499'985, 4'000'015}, 30);
  // The north-east quarter.
  write_georeferenced(folder / "image.tif", {3000, 3000}, {500'150, 4'000'000}, 0.05);
  const auto open = [&](const std::string& keys) {
    return load_scene(
        folder.write("a.json", R"({"objects": [{"terrain": "heights.tif", "image": "image.tif")" +
                                   keys + "}]}"),
        {.limits = {.pixels = 1'000'000}});
  };
  const auto dark = [](const Scene& scene, Region part) {
    RenderOptions options = exact_options({20, 20});
    options.region = part;
    const Camera above{.eye = {0, 99, 0}, .up = {0, 0, -1}, .ortho_height = 300};
    return count_pixels(Renderer().render(scene, above, options).color,
                        [](glm::vec4 p) { return p.a == 1 && p.r < 0.4; });
  };
  const Scene scene = open("");
  CHECK(scene.bounds().max == glm::dvec3(150, 10, 150));
  CHECK(dark(scene, {10, 0, {10, 10}}) >= 99);
  CHECK(dark(scene, {0, 0, {20, 20}}) <= 100);
  CHECK(dark(open(R"(, "align": false)"), {0, 0, {20, 20}}) == 400);
  CHECK(open(R"(, "cell": 2)").bounds().max.x == 10);
  write_georeferenced(folder / "heights.tif", {11, 11}, {10, 60}, 1.0 / 3600);
  CHECK(glm::distance(open("").bounds().max, glm::dvec3(77.2, 10, 154.4)) < 0.1);
}
#else
SKIPPED_CASE("GeoTIFFs give terrain its cells and its image's place, and a large one is not held",
             libtiff)
#endif

TEST_CASE("real surveys give the same cameras in each of their forms") {
  if (lacks({Library::yaml_cpp})) return;
  const std::optional data = public_data();
  if (!data) return;
  for (const auto& [one, other] : std::initializer_list<std::pair<const char*, const char*>>{
           {"colmap-brighton/sparse/0", "colmap-brighton/text"},
           {"ngi/ngi_xyz_opk.csv", "ngi/camera_pos_ori.txt"},
           {"odm/odm_xyz_opk.csv", "odm/opensfm/reconstruction.json"}}) {
    const std::vector<PosedPhoto> a = load_poses(*data / "surveys" / one);
    const std::vector<PosedPhoto> b = load_poses(*data / "surveys" / other);
    REQUIRE(a.size() == b.size());
    const auto twin = [&](const PosedPhoto& photo) {
      return b.at(pose_of(b, photo.name).value()).camera;
    };
    // OpenSfM's origin is its own.
    const glm::dvec3 shift = twin(a[0]).eye - a[0].camera.eye;
    for (const PosedPhoto& photo : a) {
      const glm::dvec3 point =
          glm::mix(photo.camera.eye, photo.camera.target, 100.0) + photo.camera.up * 20.0;
      CHECK(glm::distance(photo.camera.project(point, {1000, 1000}).value(),
                          twin(photo).project(point + shift, {1000, 1000}).value()) < 0.01);
    }
  }
}

TEST_CASE("one command shows the Brighton mesh under its photographs") {
  const std::optional data = public_data();
  if (!data) return;
  const Folder folder;
  const std::string survey = "'" + (*data / "surveys/colmap-brighton").string() + "'";
  const Outcome outcome = shell(folder, "weft render " + survey + "/mesh.ply --photos " + survey +
                                            "/sparse/0 --size 120x160 -o a.png --unseen u.png");
  REQUIRE(outcome.status == 0);
  CHECK(outcome.err.empty());
  CHECK(count_pixels(load_image(folder / "a.png"), [](glm::vec4 p) { return p.g > p.b + 20; }) >
        3000);
  CHECK(count_pixels(load_image(folder / "u.png"), [](glm::vec4 p) { return p.r > 0; }) < 100);
}

}  // namespace
}  // namespace weft::test
