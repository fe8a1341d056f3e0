#include "io/model/derived_maps.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/geometric.hpp>

namespace weft::detail {
namespace {

using Texel = std::array<std::uint8_t, 4>;

/// An image's stored values as RGBA bytes, stretched to any size by taking the nearest.
class Texels {
 public:
  explicit Texels(const Image& image) : image_(image) {
    if (image.empty()) return;
    if (image.format().type != ComponentType::u8) {
      image_ = convert(image, {image.format().channels, ComponentType::u8, Encoding::srgb});
    }
  }

  [[nodiscard]] Texel at(int x, int y, Size size) const {
    if (image_.empty()) return {255, 255, 255, 255};
    const int channels = image_.format().channels;
    const std::uint8_t* p =
        image_.row(static_cast<int>(std::int64_t{y} * image_.height() / size.height)) +
        std::int64_t{x} * image_.width() / size.width * channels;
    const std::uint8_t alpha = image_.format().has_alpha() ? p[channels - 1] : 255;
    return channels > 2 ? Texel{p[0], p[1], p[2], alpha} : Texel{p[0], p[0], p[0], alpha};
  }

 private:
  Image image_;
};

/// Makes an RGBA image as large as the larger of two, from the texels of both.
template <class Combine>
Image combine(const Image& first, const Image& second, const Combine& combined) {
  const Size size{std::max(first.width(), second.width()),
                  std::max(first.height(), second.height())};
  const Texels a(first);
  const Texels b(second);
  Image result(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      result.row<Texel>(y)[x] = combined(a.at(x, y, size), b.at(x, y, size));
  }
  return result;
}

bool uses_alpha(const Image& image) {
  if (!image.format().has_alpha()) return false;
  const Texels texels(image);
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      if (texels.at(x, y, image.size())[3] != 255) return true;
    }
  }
  return false;
}

/// A bump map's full range, as a share of its width.
constexpr float kBumpHeight = 0.01F;
/// What a surface that is not metal reflects.
constexpr float kDielectric = 0.04F;

std::uint8_t byte_of(float value) {
  return static_cast<std::uint8_t>(std::lround(255 * (value > 0 ? std::min(value, 1.0F) : 0)));
}

float brightness(const glm::vec3& color) {
  return std::sqrt(glm::dot(color * color, {0.299F, 0.587F, 0.114F}));
}

template <class Convert>
Image from_specular(const SpecularGlossiness& factors, const Image& diffuse, const Image& specular,
                    const Convert& convert) {
  std::array<float, 256> light{};
  for (int i = 0; i < 256; ++i) light[i] = srgb_to_linear(static_cast<float>(i) / 255);
  const auto decoded = [&](Texel t) {
    return glm::vec4(light[t[0]], light[t[1]], light[t[2]], static_cast<float>(t[3]) / 255);
  };
  return combine(diffuse, specular, [&](Texel d, Texel s) {
    return convert(SpecularGlossiness{factors.diffuse * decoded(d),
                                      factors.specular * glm::vec3(decoded(s)),
                                      factors.glossiness * decoded(s).a});
  });
}

}  // namespace

Image as_normal_map(Image bumps) {
  const Size size = bumps.size();
  const Texels texels(bumps);
  std::int64_t blueness = 0;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      blueness += texels.at(x, y, size)[2] - texels.at(x, y, size)[0];
  }
  // Normals that mostly point out of the surface are (128, 128, 255).
  if (blueness > std::int64_t{48} * size.width * size.height) return bumps;

  const auto height = [&](int x, int y) {
    const Texel texel =
        texels.at((x + size.width) % size.width, (y + size.height) % size.height, size);
    return static_cast<float>(texel[0] + texel[1] + texel[2]) / 765 * kBumpHeight *
           static_cast<float>(size.width);
  };
  Image normals(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const glm::vec3 n = glm::normalize(glm::vec3(height(x - 1, y) - height(x + 1, y),
                                                   height(x, y + 1) - height(x, y - 1), 2)) /
                              2.0F +
                          0.5F;
      normals.row<Texel>(y)[x] = {byte_of(n.x), byte_of(n.y), byte_of(n.z), 255};
    }
  }
  return normals;
}

// The metalness at which one base colour gives both brightnesses, from the root of a quadratic.
float SpecularGlossiness::metallic() const {
  const float shine = brightness(specular);
  if (!(shine > kDielectric)) return 0;
  const float left = 1 - std::max({specular.r, specular.g, specular.b});
  const float b = brightness(diffuse) * left / (1 - kDielectric) + shine - 2 * kDielectric;
  return std::clamp(
      (std::sqrt(b * b - 4 * kDielectric * (kDielectric - shine)) - b) / (2 * kDielectric), 0.0F,
      1.0F);
}

glm::vec4 SpecularGlossiness::base_color() const {
  const float metal = metallic();
  const float left = 1 - std::max({specular.r, specular.g, specular.b});
  const glm::vec3 from_diffuse =
      glm::vec3(diffuse) * left / ((1 - kDielectric) * std::max(1 - metal, 1e-4F));
  const glm::vec3 from_specular = (specular - kDielectric * (1 - metal)) / std::max(metal, 1e-4F);
  return {glm::clamp(glm::mix(from_diffuse, from_specular, metal * metal), 0.0F, 1.0F), diffuse.a};
}

Image SpecularGlossiness::base_map(const Image& diffuse_map, const Image& specular_map) const {
  return from_specular(*this, diffuse_map, specular_map, [](const SpecularGlossiness& texel) {
    const glm::vec4 c = texel.base_color();
    return Texel{byte_of(linear_to_srgb(c.r)), byte_of(linear_to_srgb(c.g)),
                 byte_of(linear_to_srgb(c.b)), byte_of(c.a)};
  });
}

Image SpecularGlossiness::metallic_roughness_map(const Image& diffuse_map,
                                                 const Image& specular_map) const {
  return from_specular(*this, diffuse_map, specular_map, [](const SpecularGlossiness& texel) {
    return Texel{255, byte_of(1 - texel.glossiness), byte_of(texel.metallic()), 255};
  });
}

Image SpecularGlossiness::roughness_map(const Image& specular_map) const {
  return from_specular(*this, {}, specular_map, [](const SpecularGlossiness& texel) {
    return Texel{255, byte_of(1 - texel.glossiness), 0, 255};
  });
}

Image with_metalness(const Image& roughness, const Image& metalness) {
  return combine(roughness, metalness, [](Texel rough, Texel metal) {
    return Texel{255, rough[1], metal[2], 255};
  });
}

Image over_white(Image color) {
  if (!uses_alpha(color)) return color;
  return combine(color, {}, [](Texel texel, Texel white) {
    for (int k = 0; k < 3; ++k) white[k] = 255 - ((255 - texel[k]) * texel[3] + 127) / 255;
    return white;
  });
}

Image with_opacity(const Image& color, const Image& mask) {
  const int channel = uses_alpha(mask) ? 3 : 0;
  return combine(color, mask, [&](Texel rgb, Texel opacity) {
    return Texel{rgb[0], rgb[1], rgb[2], opacity[channel]};
  });
}

}  // namespace weft::detail
