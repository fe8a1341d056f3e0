#include "reference/raster.h"

#include <cmath>

namespace weft::test {
namespace {

glm::dmat4 view_projection(const Camera& camera, Size size) {
  const double aspect = static_cast<double>(size.width) / size.height;
  const double half = camera.ortho_height.value_or(0) / 2;
  return (camera.ortho_height ? glm::ortho(-half * aspect, half * aspect, -half, half, 1.0, 2.0)
                              : glm::perspective(glm::radians(camera.fov), aspect, 1.0, 2.0)) *
         glm::lookAt(camera.eye, camera.target, camera.up);
}

}  // namespace

std::optional<int> wrapped(int index, int size, Wrap wrap) {
  const auto period = static_cast<int>(std::floor(static_cast<double>(index) / size));
  const int within = index - period * size;
  if (period == 0 || wrap == Wrap::repeat) return within;
  if (wrap == Wrap::mirror) return period % 2 == 0 ? within : size - 1 - within;
  if (wrap == Wrap::clamp) return period < 0 ? 0 : size - 1;
  return {};
}

bool covers(const FixedTriangle& triangle, glm::i64vec2 point) {
  // Nudging the point right, and down by far less, turns every tie into what the rule says.
  int sum = 0;
  for (int k = 0; k < 3; ++k) {
    const glm::i64vec2 along = triangle[(k + 1) % 3] - triangle[k];
    const glm::i64vec2 to_point = point - triangle[k];
    std::int64_t side = along.x * to_point.y - along.y * to_point.x;
    if (side == 0) side = along.y != 0 ? -along.y : along.x;
    sum += side > 0 ? 1 : side < 0 ? -1 : 0;
  }
  return std::abs(sum) == 3;
}

Ray ray_through(const Camera& camera, Size size, glm::dvec2 pixel) {
  const glm::dmat4 inverse = glm::inverse(view_projection(camera, size));
  const auto on_plane = [&](double z) {
    const glm::dvec4 p = inverse * glm::dvec4(2 * (pixel.x + 0.5) / size.width - 1,
                                              1 - 2 * (pixel.y + 0.5) / size.height, z, 1);
    return glm::dvec3(p) / p.w;
  };
  const glm::dvec3 direction = on_plane(1) - on_plane(-1);
  return {on_plane(-1) - direction, direction};
}

glm::dvec2 project(const Camera& camera, Size size, const glm::dvec3& point) {
  const glm::dvec4 p = view_projection(camera, size) * glm::dvec4(point, 1);
  return {(p.x / p.w + 1) * size.width / 2 - 0.5, (1 - p.y / p.w) * size.height / 2 - 0.5};
}

double depth_of(const Camera& camera, const glm::dvec3& point) {
  return glm::dot(point - camera.eye, glm::normalize(camera.target - camera.eye));
}

Hit intersect(const Ray& ray, const std::array<glm::dvec3, 3>& t) {
  const glm::dvec3 solution =
      glm::inverse(glm::dmat3(t[1] - t[0], t[2] - t[0], -ray.direction)) * (ray.origin - t[0]);
  return {glm::dvec2(solution), solution.z};
}

glm::dvec4 texel(const ImageView& image, const TextureOptions& options, int x, int y) {
  const std::optional column = wrapped(x, image.size.width, options.wrap_u);
  const std::optional row = wrapped(y, image.size.height, options.wrap_v);
  glm::dvec4 color = options.border;
  if (column && row) {
    const ComponentType type = image.format.type;
    color = glm::dvec4(pixel(image, *column, *row)) / (type == ComponentType::u8    ? 255.0
                                                       : type == ComponentType::u16 ? 65535.0
                                                                                    : 1.0);
    for (int c = 0; c < 3 && type != ComponentType::f32 && image.format.encoding == Encoding::srgb;
         ++c) {
      color[c] = color[c] <= 0.04045 ? color[c] / 12.92 : std::pow((color[c] + 0.055) / 1.055, 2.4);
    }
    if (options.ignore_alpha) color.a = 1;
  }
  return {glm::dvec3(color) * color.a, color.a};
}

glm::dvec4 bilinear(const std::function<glm::dvec4(glm::ivec2)>& texel_at, glm::dvec2 at) {
  const glm::ivec2 first(glm::floor(at));
  const glm::dvec2 f = at - glm::floor(at);
  const auto corner = [&](int x, int y) { return texel_at(first + glm::ivec2(x, y)); };
  return glm::mix(glm::mix(corner(0, 0), corner(1, 0), f.x),
                  glm::mix(corner(0, 1), corner(1, 1), f.x), f.y);
}

glm::dvec4 bilinear(const ImageView& image, const TextureOptions& options, glm::dvec2 at) {
  return bilinear([&](glm::ivec2 p) { return texel(image, options, p.x, p.y); }, at);
}

}  // namespace weft::test
