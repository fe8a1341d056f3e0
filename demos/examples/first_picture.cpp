// Draws a model to an image file: first_picture MODEL OUTPUT

#include <weft/io.h>
#include <weft/weft.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw weft::Error("usage: first_picture MODEL OUTPUT");
  const weft::Scene scene = weft::load_scene(argv[1]);
  weft::Renderer renderer;
  const weft::Frame frame = renderer.render(scene, weft::Camera::framing(scene),
                                            {.size = {1280, 720}, .antialiasing = 4});
  weft::save_image(argv[2], frame.color);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
