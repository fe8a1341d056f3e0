// Files of format version 1 keep their meaning. Never edit this to suit a change: see
// released/README.md.

#include <cmath>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

std::filesystem::path released(const std::string& name) {
  return std::filesystem::path(WEFT_RELEASED_DIR) / name;
}

LoadOptions without_warnings() {
  return {.warn = [](const std::string& warning) { FAIL_CHECK(warning); }};
}

/// Another instruction set's rounding may move an edge across a pixel's centre, but rarely.
void check_released_depth(const Image& found, const std::string& name) {
  CAPTURE(name);
  const Image expected = load_image(released("expected/" + name + ".npy"));
  REQUIRE(found.size() == expected.size());
  int wrong = 0;
  for (int y = 0; y < found.height(); ++y) {
    for (int x = 0; x < found.width(); ++x)
      wrong += largest_difference(pixel(found, x, y), pixel(expected, x, y)) < 2e-3 ? 0 : 1;
  }
  CHECK(wrong <= 2);
  CHECK(count_pixels(expected, [](glm::vec4 p) { return p.r > 0; }) > 100);
}

TEST_CASE("version 1 files give the depth that they gave in release 1, and print nothing") {
  const Folder folder;
  std::filesystem::copy(WEFT_RELEASED_DIR, folder.path());
  const Outcome outcome = shell(folder, R"(set -e
    weft render scene.json -o c.png && mv depth.npy scene.npy
    weft render scene.json -o c%d.png --depth camera%d.npy --camera cameras.json --size 48x36
    weft render orthophoto.json -o c.png --depth orthophoto.npy
    weft render utf16.json -o c.png --depth utf16.npy
    weft render sprite.json -o c.png --depth sprite.npy
    weft morph views.json --at 0.3 -o c.png --depth views.npy
    weft morph lattice.json --at 0.5,0.25 -o c.png --depth lattice.npy
    weft morph stereo.json --at 0.5 -o c.png --depth stereo.npy
    weft morph rectified.json --at 0.5 -o c.png --depth rectified.npy)");
  CHECK(outcome.out + outcome.err == "");
  REQUIRE(outcome.status == 0);
  for (const std::string name : {"scene", "camera0", "camera1", "camera2", "camera3", "orthophoto",
                                 "utf16", "sprite", "views", "lattice", "stereo", "rectified"})
    check_released_depth(load_image(folder / (name + ".npy")), name);
  for (const char* name :
       {"preview.png", "normals.npy", "ids.npy", "faces.npy", "weights.npy", "unseen.png"})
    CHECK(load_image(folder / name).size() == Size{48, 36});
}

TEST_CASE("the stored depths are those that geometry gives") {
  const auto check = [](const std::string& name, int x, int y, double depth) {
    INFO(name, " at ", x, ", ", y);
    CHECK(std::abs(pixel(load_image(released("expected/" + name + ".npy")), x, y).r - depth) <
          2e-3);
  };
  // camera.json looks down -z from z = 8, with 60 degrees over 36 rows.
  const auto to_plane = [](int x, int y, const glm::dvec3& point, const glm::dvec3& normal) {
    const glm::dvec3 ray(glm::dvec2(x - 23.5, 17.5 - y) / (18 * std::sqrt(3)), -1);
    return glm::dot(point - glm::dvec3(0, 0, 8), normal) / glm::dot(ray, normal);
  };
  const double tilt = glm::radians(20.0);
  check("scene", 12, 11, to_plane(12, 11, {-3, 1, 0}, {0, 1, std::sqrt(3)}));
  check("scene", 24, 9, to_plane(24, 9, {0, 2, -1}, {0, -std::sin(tilt), std::cos(tilt)}));
  check("scene", 36, 13, 7.5);
  check("scene", 24, 19, 10);
  check("scene", 30, 28, to_plane(30, 28, {0, -2.2, 0}, {-1, 12, 0}));
  check("scene", 0, 0, 0);
  check("camera1", 35, 13, 5.5);
  check("camera3", 36, 13, 7.5);
  check("orthophoto", 20, 12, 10 - (1 + 4.5 / 4 / 3));
  check("utf16", 16, 12, 5);
  check("sprite", 28, 18, 7);
  check("sprite", 13, 18, 10);
  check("lattice", 16, 12, 4.25);
  check("stereo", 16, 12, 5);
  check("rectified", 16, 12, 12 / std::tan(glm::radians(22.5)) / 12);
}

TEST_CASE("a version 1 scene's materials, lights and projectors keep their values") {
  SceneFile file = load_scene_file(released("scene.json"), without_warnings());
  const Scene& scene = file.scene;
  REQUIRE(scene.objects.size() == 5);
  const auto material = [&](int k) {
    return scene.materials.at(scene.objects[k].material.value_or(99));
  };
  const Material first = material(0);
  CHECK(first.base_color == glm::vec4(0.9, 0.5, 0.25, 0.75));
  CHECK((first.specular == glm::vec3(0.125) && first.shininess == 12));
  CHECK((first.emissive == glm::vec3(0, 0.25, 0) && first.shading == Shading::gouraud));
  CHECK((first.alpha_mode == AlphaMode::blend && !first.double_sided));
  CHECK((material(1).metallic == 0.75 && material(1).roughness == 0.25));
  CHECK((material(1).shading == Shading::pbr && material(1).only_projected));
  CHECK((material(4).base_map.texture.size() == Size{32, 24} && !material(4).only_projected));
  for (int k = 0; k < 5; ++k) CHECK(scene.objects[k].id == k);

  CHECK(scene.ambient == glm::vec3(0.125, 0.25, 0.5));
  CHECK((scene.environment && scene.environment->intensity == 0.5 &&
         scene.environment->rotation == 40));
  const Fog fog = scene.fog.value_or(Fog{});
  CHECK((fog.distance == 50 && fog.start == 3 && fog.color == glm::vec3(0.25, 0.5, 0.75)));

  REQUIRE(scene.lights.size() == 4);
  const auto points_along = [](const Light& light, const glm::dvec3& way) {
    return glm::distance(glm::normalize(light.direction), glm::normalize(way)) < 1e-12;
  };
  const Light& sun = scene.lights[0];
  CHECK((sun.type == Light::Type::directional && points_along(sun, {1, -2, -3})));
  CHECK((sun.color == glm::vec3(2, 1, 0.5) && sun.shadows && sun.maps.size == 128 &&
         sun.maps.count == 2));
  const Light& bulb = scene.lights[1];
  CHECK((bulb.type == Light::Type::point && bulb.position == glm::dvec3(1, 2, 3)));
  CHECK((bulb.color == glm::vec3(3) && bulb.range == 12 && !bulb.shadows));
  const Light& spot = scene.lights[2];
  CHECK((spot.type == Light::Type::spot && points_along(spot, {0, -3, -4})));
  CHECK((spot.inner_angle == 15 && spot.outer_angle == 35));
  // It has no intensity: it suits its target 5 away, or is dimmer if that would burn anything out.
  CHECK((spot.color == glm::vec3(spot.color.r) && spot.color.r > 5 && spot.color.r <= 25));
  const Light& panel = scene.lights[3];
  CHECK(
      (panel.type == Light::Type::area && panel.shadows && panel.area.side == glm::dvec3(2, 0, 0)));
  CHECK((panel.area.breadth == 0.5 && panel.area.samples == 4 && !panel.area.interpolate));

  REQUIRE(scene.projectors.size() == 1);
  const Projector& slide = scene.projectors[0];
  CHECK((slide.mode == Projector::Mode::light && slide.color == glm::vec3(0.5, 0.25, 0.5)));
  CHECK((slide.camera.eye == glm::dvec3(1, 1, 7) && slide.camera.fov == 25));
  CHECK((slide.sampling.filter == Filter::ewa && slide.sampling.kernel == Kernel::lanczos));
  CHECK((!slide.occlusion && slide.maps.size == 64 && slide.maps.count == 1));
  CHECK(slide.image.size() == Size{8, 6});
  file.show_frame(file.scene, 1);
  CHECK(scene.projectors[0].image.size() == Size{4, 3});
}

TEST_CASE("a version 1 scene's options, and its short forms, keep their values") {
  const RenderOptions options = load_scene_file(released("scene.json"), without_warnings()).options;
  CHECK((options.size == Size{48, 36} && options.antialiasing == 8));
  CHECK((options.shading == Shading::flat && options.interpolator == Interpolator::pp_corrected));
  CHECK((options.filter == Filter::bicubic && options.kernel == Kernel::gaussian));
  CHECK(largest_difference(options.background, {1, 0, 0.21586, 0.2}) < 1e-4);
  CHECK((options.exposure == 1.5 && options.tone_curve.value_or(false)));
  CHECK((options.line_width == 2 && options.point_size == 3));
  CHECK(options.outputs == Outputs{true, true, true, true, true, true});

  const SceneFile map = load_scene_file(released("orthophoto.json"), without_warnings());
  CHECK((map.scene.environment && map.options.background == kBlack));
  CHECK(map.scene.projectors.at(0).mode == Projector::Mode::replace);
  CHECK(map.scene.materials.at(map.scene.objects.at(0).material.value_or(99)).only_projected);
  CHECK(load_scene(released("utf16.json"), without_warnings()).environment.has_value());
}

TEST_CASE("version 1 cameras and views keep their values") {
  const std::vector<Camera> cameras = load_cameras(released("cameras.json"), without_warnings());
  REQUIRE(cameras.size() == 4);
  CHECK((cameras[0].eye == glm::dvec3(1, 2, 9) && cameras[0].target == glm::dvec3(0, -0.5, 0)));
  CHECK((cameras[0].up == glm::dvec3(0.2, 1, 0) && cameras[0].fov == 50));
  CHECK((cameras[0].near_plane == 7 && cameras[0].far_plane == 11 && cameras[1].ortho_height == 9));
  CHECK((cameras[2].near_plane == 1 && cameras[2].far_plane == 30));
  // R X + t is (1.3, -0.75, 7.4).
  CHECK(glm::distance(cameras[2].project({1, 1, 0}, {96, 72}).value_or(glm::dvec3(0)),
                      {44 + (70 * 1.3 - 3 * 0.75) / 7.4, 37 - 66 * 0.75 / 7.4, 7.4}) < 1e-9);
  CHECK(cameras[3].calibration.value_or(Calibration{}).lens ==
        Lens{{34, 35}, {23, 18}, 0, -0.2, 0.04, 0.002, -0.003, 0.01});

  const auto depths = [](const char* name) {
    const Morpher morpher = load_views(released(name), without_warnings());
    std::vector<float> found;
    for (const DepthView& view : morpher.views()) found.push_back(pixel(view.depth, 3, 3).r);
    return found;
  };
  CHECK(depths("lattice.json") == std::vector<float>{4, 4, 5, 5});
  CHECK(depths("stereo.json") == std::vector<float>{5, 5});
  const Morpher orbit = load_views(released("views.json"), without_warnings());
  CHECK(glm::distance(orbit.camera_at({1, 0}).eye, Camera{.eye = {0, 0, 4}}.orbited(20).eye) <
        1e-9);
}

}  // namespace
}  // namespace weft::test
