#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <functional>
#include <glm/glm.hpp>
#include <glm/gtc/matrix_transform.hpp>
#include <random>
#include <string>

#include "weft/weft.h"

namespace weft::test {

inline constexpr std::array kAllInterpolators{Interpolator::affine, Interpolator::perspective,
                                              Interpolator::pp, Interpolator::pp_corrected};
inline constexpr std::array kAllFilters{Filter::point,     Filter::bilinear, Filter::bicubic,
                                        Filter::trilinear, Filter::aniso,    Filter::ewa};
inline constexpr PixelFormat kFloatRgba = PixelFormat::floats(4);
inline constexpr glm::vec4 kBlack{0, 0, 0, 1};
inline constexpr glm::vec4 kClear{0, 0, 0, 0};

/// The same numbers on every platform.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / 4294967296.0;
  }
  int below(int end) { return static_cast<int>(engine_() % end); }
  glm::dvec3 in_cube(double half) {
    return {between(-half, half), between(-half, half), between(-half, half)};
  }
  glm::vec4 color() { return {glm::vec3(in_cube(0.5) + 0.5), 1}; }

 private:
  std::mt19937 engine_;
};

/// Runs the check under each instruction set, and names it if the check fails.
void for_each_isa(const std::function<void(Isa)>& check);
/// As above, with a renderer, and for each interpolator too.
void for_each_method(const std::function<void(Renderer&, Interpolator)>& check);

/// Unlit, in floats, on a transparent background.
RenderOptions exact_options(Size size, Interpolator interpolator = Interpolator::perspective);

/// Shows the world point (x, -y, z) at pixel (x, y), for z below 1000.
Camera pixel_camera(Size size);
inline glm::vec3 at_pixel(double x, double y, double z = 0) {
  return {x, -y, z};
}

void add(Scene& scene, MeshData mesh, Material material = {},
         const glm::dmat4& transform = glm::dmat4(1));
/// Over the pixels from `first` up to `end`, for pixel_camera().
MeshData pixel_rectangle(glm::dvec2 first, glm::dvec2 end, double z = 0);

/// The stored values, from 0 to 255 or 65535 for integer types. Grey is spread, and missing alpha
/// is white.
glm::vec4 pixel(const ImageView& image, int x, int y);
Image random_image(Size size, PixelFormat format, unsigned seed);
/// From stored values, as pixel() gives them.
Image make_image(Size size, PixelFormat format,
                 const std::function<glm::vec4(int x, int y)>& value);

int count_pixels(const ImageView& image, const std::function<bool(glm::vec4)>& matches);
float largest_difference(glm::vec4 a, glm::vec4 b);
/// In stored values. Infinite if the sizes differ.
float largest_difference(const ImageView& a, const ImageView& b);
bool same_bytes(const ImageView& a, const ImageView& b);

/// The message of the Error that `work` throws, or "no error".
std::string error_of(const std::function<void()>& work);

}  // namespace weft::test

#define CHECK_HAS(text, part) \
  CHECK(doctest::String(std::string(text).c_str()) == doctest::Contains(part))
#define CHECK_ERROR(expression, part) \
  CHECK_HAS(weft::test::error_of([&] { (void)(expression); }), part)
