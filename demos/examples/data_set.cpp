// Colour, depth, ids and the camera from all around a model: data_set MODEL PREFIX

#include <weft/io.h>
#include <weft/weft.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw weft::Error("usage: data_set MODEL PREFIX");
  const weft::Scene scene = weft::load_scene(argv[1]);
  const weft::RenderOptions options{
      .size = {320, 240}, .antialiasing = 4, .outputs = {.depth = true, .object_ids = true}};
  weft::Renderer renderer;
  for (int view = 0; view < 8; ++view) {
    const weft::Camera camera = weft::Camera::framing(scene).orbited(45.0 * view).framed(scene);
    const weft::Frame frame = renderer.render(scene, camera, options);
    const std::string name = argv[2] + std::to_string(view);
    weft::save_image(name + ".png", frame.color);
    weft::save_image(name + "-depth.npy", frame.depth);
    weft::save_ids(name + "-ids.npy", frame.object_ids);
    weft::save_camera(name + ".json", camera);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
