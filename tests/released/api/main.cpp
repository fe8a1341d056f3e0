// RELEASED INTERFACE: never edit this file to suit a change. See ../README.md.

#include <algorithm>
#include <iostream>

#include "program.h"

namespace released {
namespace {

int failures = 0;

}  // namespace

void expect(bool holds, const char* text, const char* file, int line) {
  if (holds) return;
  std::cerr << file << ':' << line << ": no longer true: " << text << '\n';
  ++failures;
}

weft::Image filled(weft::Size size, glm::vec4 color) {
  weft::Image image(size, weft::PixelFormat::floats(4));
  for (int y = 0; y < size.height; ++y) std::fill_n(image.row<glm::vec4>(y), size.width, color);
  return image;
}

weft::MeshData square() {
  return {.positions = {{-1, 1, 0}, {-1, -1, 0}, {1, -1, 0}, {1, 1, 0}},
          .indices = {0, 1, 2, 0, 2, 3},
          .uvs = {{0, 0}, {0, 1}, {1, 1}, {1, 0}}};
}

}  // namespace released

int main() try {
  released::use_aggregates();
  released::use_images();
  released::use_mappings();
  released::use_warps();
  released::use_rendering();
  released::use_morphing();
  released::use_files();
  return released::failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
