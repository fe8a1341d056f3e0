#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr const char* kSquareObj = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";

std::string error_in(const std::string& text) {
  const Folder folder;
  folder.write("a.obj", kSquareObj);
  return error_of([&] { load_scene(folder.write("scene.json", text)); });
}

TEST_CASE("a scene file sets out objects, lights, projectors and how to draw them") {
  const Folder folder;
  folder.write("models/a.obj", kSquareObj);
  save_image(folder / "p.png", random_image({8, 6}, {3}, 1));
  save_image(folder / "heights.png",
             make_image({2, 2}, {1, ComponentType::u16}, [](int, int) { return glm::vec4(900); }));
  const std::string text = R"({"version": 1, // a comment
    "camera": {"size": [64, 48], "K": [[50,0,31.5],[0,50,23.5],[0,0,1]], "t": [0,0,5]},
    "objects": [{"model": "models/a.obj", "scale": 2, "translate": [10,0,0]},
                {"terrain": "heights.png", "image": "p.png", "cell": [3,5], "height_scale": 0.01}],
    "lights": [{"type": "spot", "position": [0,4,0], "target": [0,0,0], "intensity": 3, "shadows": true}],
    "projectors": [{"image": "p.png", "camera": {"eye": [0,2,5]}, "mode": "light"}],
    "render": {"aa": 8}})";
  for (const std::string& saved : {text, "\xEF\xBB\xBF" + text, utf16(text)}) {
    const SceneFile file = load_scene_file(folder.write("scene.json", saved));
    CHECK(file.scene.bounds().min == glm::dvec3(-1.5, -2, -2.5));
    CHECK(file.scene.bounds().max == glm::dvec3(12, 9, 2.5));
    CHECK(file.scene.lights.at(0).color == glm::vec3(3));
    CHECK(file.scene.lights.at(0).shadows);
    CHECK(file.scene.projectors.at(0).mode == Projector::Mode::light);
    CHECK(file.scene.cameras.at(0).eye == glm::dvec3(0, 0, -5));
    CHECK(file.options.size == Size{64, 48});
    CHECK(file.options.antialiasing == 8);
  }
}

TEST_CASE("a light or a projector can ask for maps of an exact size") {
  const Folder folder;
  folder.write("a.obj", kSquareObj);
  save_image(folder / "p.png", random_image({8, 6}, {3}, 1));
  const Scene scene = load_scene(folder.write("scene.json", R"({"objects": [{"model": "a.obj"}],
    "lights": [{"type": "directional", "direction": [0,0,-1], "exact_map_size": true},
               {"type": "directional", "direction": [0,0,-1], "map_size": 2048}],
    "projectors": [{"image": "p.png", "camera": {"eye": [0,2,5]}, "exact_map_size": true}]})"));
  CHECK(scene.lights.at(0).maps.exact);
  CHECK(!scene.lights.at(1).maps.exact);
  CHECK(scene.projectors.at(0).maps.exact);
}

TEST_CASE("plain copies of a model share its materials, and a changed one has its own") {
  const Folder folder;
  folder.write("a.obj", kSquareObj);
  const Scene scene = load_scene(folder.write("scene.json", R"({"objects": [{"model": "a.obj"},
    {"model": "a.obj", "material": {"roughness": 0.125}}, {"model": "a.obj", "scale": 2}]})"));
  CHECK(scene.objects.at(0).material == scene.objects.at(2).material);
  CHECK(scene.materials.at(scene.objects.at(1).material.value_or(99)).roughness == 0.125F);
  CHECK(scene.materials.at(scene.objects.at(2).material.value_or(99)).roughness != 0.125F);
}

TEST_CASE("a mistake is reported with its place and the nearest valid name") {
  const std::string key = error_in(R"({"lights": [{"type": "point", "postion": [0,0,0]}]})");
  for (const char* part : {"scene.json", "lights[0]", "postion", "'position'"})
    CHECK_HAS(key, part);
  CHECK_HAS(error_in(R"({"lights": [{"type": "spott"}]})"), "'spot'");
  CHECK_HAS(error_in(R"({"objects": [{"model": "a.obj"}, {"model": "a.obj", "translate": "up"}]})"),
            "objects[1].translate");
  CHECK_HAS(error_in(R"({"objects": [{"model": "gone.obj"}]})"), "gone.obj");
  CHECK_HAS(error_in(R"({"version": 2})"), "version");
  CHECK_HAS(error_in(R"({"outputs": {"depth": "../d.npy"}})"), "inside");
  CHECK_HAS(error_in("{\n\"objects\": [,]}"), "line 2");
  CHECK_HAS(error_in(std::string(100000, '[') + std::string(100000, ']')), "nest");
}

TEST_CASE("a saved camera sees the same when it is read again") {
  const Folder folder;
  for (const Camera& camera :
       {Camera{.eye = {1, 2, 3}, .target = {0, 1, 0}, .fov = 33},
        Camera{.eye = {1, 2, 3}, .ortho_height = 5},
        Camera::from_opencv({64, 48}, {50, 1, 30, 0, 55, 20, 0, 0, 1}, {0, 1, 0, -1, 0, 0, 0, 0, 1},
                            {1, 0, 6}, {0.1, 0, 0.01, 0, 0})}) {
    save_camera(folder / "c.json", camera);
    const auto seen = [](const Camera& c) {
      return c.project({0.3, 0.2, 0.1}, {64, 48}).value_or(glm::dvec3(NAN));
    };
    CHECK(glm::distance(seen(load_cameras(folder / "c.json").at(0)), seen(camera)) < 1e-9);
  }
}

TEST_CASE("the command writes depth in each format, and ids as whole numbers") {
  const Folder folder;
  folder.write("a.obj", kSquareObj);
  const std::string command =
      "weft render a.obj -o a.png --size 32x32 --eye 0,0,2 --target 0,0,0 --fov 90 ";
  for (const std::string name : {"d.npy", "d.exr", "d.pfm", "d.png"}) {
    if (!can_write(name)) continue;
    REQUIRE(shell(folder, std::string(command).append("--depth ").append(name)).status == 0);
    const Image depth = load_image(folder / name);
    CHECK(pixel(depth, 16, 16).r == doctest::Approx(name == "d.png" ? 2000 : 2));
    CHECK(pixel(depth, 1, 1).r == 0);
  }
  REQUIRE(shell(folder, command + "--ids i.npy").status == 0);
  const std::string ids = folder.read("i.npy");
  CHECK_HAS(ids.substr(10, 60), "<i4");
  CHECK(ids.ends_with("\xFF\xFF\xFF\xFF"));
}

TEST_CASE("a projector's image can change every frame") {
  const Folder folder;
  folder.write("a.obj", kSquareObj);
  for (int i = 0; i < 2; ++i)
    save_image(folder / ("p" + std::to_string(i) + ".png"),
               make_image({4, 4}, {3}, [&](int, int) { return glm::vec4(50 + 100 * i); }));
  folder.write("s.json", R"({"objects": [{"model": "a.obj"}], "camera": {"eye": [0,0,2]},
                             "projectors": [{"image": "p%d.png", "camera": {"eye": [0,0,4]}}]})");
  REQUIRE(shell(folder, "weft render s.json --size 8x8 --frames 2 -o f%d.png").status == 0);
  CHECK(pixel(load_image(folder / "f0.png"), 4, 4).r == 50);
  CHECK(pixel(load_image(folder / "f1.png"), 4, 4).r == 150);
}

TEST_CASE("one bad file does not stop a batch, and a range has the bytes of the whole") {
  const Folder folder;
  folder.write("a.obj", kSquareObj);
  folder.write("b.glb", "not a model");
  folder.write("c%d.obj", kSquareObj);
  const Outcome batch =
      shell(folder, "weft render a.obj b.glb c%d.obj --size 16x16 -o '{name}.png'");
  CHECK(batch.status == 1);
  CHECK_HAS(batch.err, "b.glb");
  CHECK(folder.read("a.png") == folder.read("c%d.png"));
  const std::string orbit = "weft render a.obj --size 32x32 --frames 4 --orbit 90 ";
  REQUIRE(shell(folder, orbit + "-o all%d.png && " + orbit + "--range 2-3 -o part%d.png").status ==
          0);
  CHECK(folder.read("part2.png") == folder.read("all2.png"));
  CHECK(folder.read("part2.png") != folder.read("all3.png"));
  CHECK(!std::filesystem::exists(folder / "part1.png"));
}

}  // namespace
}  // namespace weft::test
