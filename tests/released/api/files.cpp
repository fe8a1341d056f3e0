// RELEASED INTERFACE: never edit this file to suit a change. See ../README.md.

// io.h. It writes to a folder in the working directory.

#include <fstream>

#include "program.h"

namespace released {

void use_files() {
  using namespace weft;
  const std::filesystem::path folder = "released-api-files";
  std::filesystem::create_directories(folder);
  const LoadOptions options{.warn = [](const std::string&) { EXPECT(false); },
                            .confine_to = folder};

  save_image(folder / "color.png", filled({4, 2}, {1, 0, 0, 1}));
  save_image(folder / "depth.npy", convert(filled({4, 2}, {3, 3, 3, 1}), PixelFormat::floats(1)));
  save_ids(folder / "ids.npy", {{2, 1}, {-1, 5}});
  EXPECT(load_image(folder / "color.png").size() == Size{4, 2});
  EXPECT(load_image(folder / "ids.npy", options).size() == Size{2, 1});

  save_camera(folder / "camera.json", {.eye = {1, 2, 3}});
  const std::vector<Camera> cameras = load_cameras(folder / "camera.json");
  EXPECT(cameras.size() == 1 && cameras[0].eye == glm::dvec3(1, 2, 3));
  EXPECT(load_cameras(folder / "camera.json", options).size() == 1);

  std::ofstream(folder / "views.json") << R"({"version": 1, "views": [
      {"image": "color.png", "depth": "depth.npy", "camera": "camera.json"}]})";
  EXPECT(load_views(folder / "views.json").views()[0].depth.row<float>(0)[0] == 3);
  EXPECT(load_views(folder / "views.json", options).views().size() == 1);

  std::ofstream(folder / "model.obj") << "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
  EXPECT(load_scene(folder / "model.obj").objects.size() == 1);
  EXPECT(load_scene(folder / "model.obj", options).objects[0].mesh.primitive_count() == 1);

  std::ofstream(folder / "scene.json") << R"({"version": 1, "outputs": {"depth": "out.npy"},
      "objects": [{"model": "model.obj"}, {"views": "views.json"}]})";
  const SceneFile file = load_scene_file(folder / "scene.json");
  EXPECT(file.view_objects.size() == 1 && file.outputs.at("depth").filename() == "out.npy");
  EXPECT(load_scene_file(folder / "scene.json", options).options.outputs.depth);
  EXPECT(load_scene_file(folder / "scene.json", options, {.exposure = 2}).options.exposure == 2);

  try {
    load_scene(folder / "missing.glb");
    EXPECT(false);
  } catch (const Error& error) {
    EXPECT(std::string(error.what()).find("missing.glb") != std::string::npos);
  }
  std::filesystem::remove_all(folder);
}

}  // namespace released
