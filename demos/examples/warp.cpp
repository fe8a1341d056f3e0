// Lays an image down as a floor: warp IMAGE OUTPUT

#include <weft/io.h>
#include <weft/weft.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw weft::Error("usage: warp IMAGE OUTPUT");
  const weft::Image image = weft::load_image(argv[1]);
  const glm::dvec2 last(image.width() - 1, image.height() - 1);
  const std::array<glm::dvec2, 4> from{{{0, 0}, {last.x, 0}, last, {0, last.y}}};
  const std::array<glm::dvec2, 4> to{{{260, 40}, {380, 40}, {630, 350}, {10, 350}}};
  weft::save_image(
      argv[2], weft::warp(image, weft::Projective::fit(from, to), {.size = weft::Size{640, 360}}));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
