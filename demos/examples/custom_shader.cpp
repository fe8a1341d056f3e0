// Our own arrays, through our own shaders, into our own pixels: a waving flag. It needs only
// weft::weft, and writes a PPM file: custom_shader OUTPUT

#include <weft/weft.h>

#include <cmath>
#include <fstream>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 2) throw weft::Error("usage: custom_shader OUTPUT.ppm");
  constexpr std::uint32_t kSide = 64;
  std::vector<glm::vec2> grid;
  std::vector<std::uint32_t> indices;
  for (std::uint32_t i = 0; i < kSide * kSide; ++i) {
    grid.push_back(glm::vec2(glm::uvec2(i % kSide, i / kSide)) / float{kSide - 1});
    if (i % kSide > 0 && i >= kSide)
      indices.insert(indices.end(), {i - kSide - 1, i - 1, i, i - kSide - 1, i, i - kSide});
  }
  const std::array<std::uint8_t, 12> checks{230, 60, 40, 250, 245, 235, 250, 245, 235, 230, 60, 40};
  const weft::Texture texture({checks.data(), {2, 2}, {3}});

  // The varyings are u, v and a brightness.
  const auto wave = [&](const weft::Vertices& out) {
    for (std::size_t i = 0; i < out.positions.size(); ++i) {
      const glm::vec2 p = grid[out.first + i];
      const float phase = 9 * p.x + 3 * p.y;
      out.positions[i] = {3 * p.x - 1.5F, 1 - 2 * p.y, 0.25F * p.x * std::sin(phase)};
      out.varyings[3 * i] = 6 * p.x;
      out.varyings[3 * i + 1] = 4 * p.y;
      out.varyings[3 * i + 2] = 0.6F + 0.4F * p.x * std::cos(phase);
    }
  };
  const auto cloth = [&](const weft::Fragments& in) {
    const weft::Channels texels = in.sample(texture, 0, {.pixelated = true});
    for (int c = 0; c < 3; ++c) {
      for (std::size_t i = 0; i < in.count; ++i)
        in.color[c][i] = texels[c][i] * in.varyings[2].value[i];
    }
  };
  const weft::DrawCall flag{.vertex_count = grid.size(),
                            .indices = indices,
                            .vertex_shader = wave,
                            .fragment_shader = {3, cloth}};

  std::vector<char> pixels(std::size_t{640} * 480 * 3);
  weft::Renderer().draw({pixels.data(), {640, 480}, {3}}, {&flag, 1}, {.eye = {1, 0.5, 3.5}},
                        {.antialiasing = 4});
  std::ofstream file(argv[1], std::ios::binary);
  file << "P6 640 480 255\n" << std::string_view(pixels.data(), pixels.size()) << std::flush;
  return file ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
