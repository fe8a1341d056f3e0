#include "support/helpers.h"

#include <cmath>
#include <cstring>

namespace weft::test {
namespace {

float white_of(ComponentType type) {
  return type == ComponentType::u8 ? 255.0F : type == ComponentType::u16 ? 65535.0F : 1.0F;
}

}  // namespace

void for_each_isa(const std::function<void(Isa)>& check) {
  for (const Isa isa : supported_isas()) {
    INFO("instruction set ", std::string(name(isa)));
    check(isa);
  }
}

void for_each_method(const std::function<void(Renderer&, Interpolator)>& check) {
  for_each_isa([&](Isa isa) {
    Renderer renderer({.isa = isa});
    for (const Interpolator interpolator : kAllInterpolators) {
      INFO("interpolator ", static_cast<int>(interpolator));
      check(renderer, interpolator);
    }
  });
}

RenderOptions exact_options(Size size, Interpolator interpolator) {
  return {.size = size,
          .shading = Shading::unlit,
          .interpolator = interpolator,
          .antialiasing = 1,
          .background = kClear,
          .format = kFloatRgba};
}

Camera pixel_camera(Size size) {
  const glm::dvec3 center((size.width - 1) / 2.0, -(size.height - 1) / 2.0, 0);
  return {.eye = center + glm::dvec3(0, 0, 1000), .target = center, .ortho_height = size.height};
}

void add(Scene& scene, MeshData mesh, Material material, const glm::dmat4& transform) {
  scene.materials.push_back(std::move(material));
  scene.objects.push_back({Mesh(std::move(mesh)), scene.materials.size() - 1, transform});
}

MeshData pixel_rectangle(glm::dvec2 first, glm::dvec2 end, double z) {
  const glm::dvec2 a = first - 0.5;
  const glm::dvec2 b = end - 0.5;
  return {.positions = {at_pixel(a.x, a.y, z), at_pixel(a.x, b.y, z), at_pixel(b.x, b.y, z),
                        at_pixel(b.x, a.y, z)},
          .indices = {0, 1, 2, 0, 2, 3},
          .uvs = {{0, 0}, {0, 1}, {1, 1}, {1, 0}}};
}

glm::vec4 pixel(const ImageView& image, int x, int y) {
  const int channels = image.format.channels;
  const auto at = [&](int channel) -> float {
    const int i = x * channels + channel;
    if (image.format.type == ComponentType::u8) return image.row(y)[i];
    if (image.format.type == ComponentType::u16) return image.row<std::uint16_t>(y)[i];
    return image.row<float>(y)[i];
  };
  const float alpha = image.format.has_alpha() ? at(channels - 1) : white_of(image.format.type);
  return channels > 2 ? glm::vec4(at(0), at(1), at(2), alpha) : glm::vec4(glm::vec3(at(0)), alpha);
}

Image make_image(Size size, PixelFormat format, const std::function<glm::vec4(int, int)>& value) {
  Image image(size, format);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const glm::vec4 color = value(x, y);
      for (int c = 0, i = x * format.channels; c < format.channels; ++c, ++i) {
        const float v = color[format.channels == 2 ? 3 * c : c];
        if (format.type == ComponentType::u8)
          image.row(y)[i] = static_cast<std::uint8_t>(std::lround(v));
        if (format.type == ComponentType::u16)
          image.row<std::uint16_t>(y)[i] = static_cast<std::uint16_t>(std::lround(v));
        if (format.type == ComponentType::f32) image.row<float>(y)[i] = v;
      }
    }
  }
  return image;
}

Image random_image(Size size, PixelFormat format, unsigned seed) {
  Random random(seed);
  return make_image(size, format, [&](int, int) {
    glm::vec4 color = random.color();
    color.a = static_cast<float>(random.between(0.01, 1));
    return color * white_of(format.type);
  });
}

int count_pixels(const ImageView& image, const std::function<bool(glm::vec4)>& matches) {
  int count = 0;
  for (int y = 0; y < image.size.height; ++y) {
    for (int x = 0; x < image.size.width; ++x) count += matches(pixel(image, x, y)) ? 1 : 0;
  }
  return count;
}

float largest_difference(glm::vec4 a, glm::vec4 b) {
  const glm::vec4 d = glm::abs(a - b);
  return std::isnan(d.r + d.g + d.b + d.a) ? HUGE_VALF : std::max({d.r, d.g, d.b, d.a});
}

float largest_difference(const ImageView& a, const ImageView& b) {
  if (a.size != b.size) return HUGE_VALF;
  float largest = 0;
  for (int y = 0; y < a.size.height; ++y) {
    for (int x = 0; x < a.size.width; ++x)
      largest = std::max(largest, largest_difference(pixel(a, x, y), pixel(b, x, y)));
  }
  return largest;
}

bool same_bytes(const ImageView& a, const ImageView& b) {
  if (a.size != b.size || a.format.channels != b.format.channels || a.format.type != b.format.type)
    return false;
  for (int y = 0; y < a.size.height; ++y) {
    if (std::memcmp(a.row(y), b.row(y), a.size.width * a.format.pixel_bytes()) != 0) return false;
  }
  return true;
}

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace weft::test
