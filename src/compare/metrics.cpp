#include "compare/metrics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/glm.hpp>
#include <vector>

#include "core/limits.h"
#include "weft/error.h"

namespace weft::compare {
namespace {

constexpr int kWindow = 11;

void check_alike(Size a, Size b) {
  if (a != b)
    throw Error("the images are " + detail::to_string(a) + " and " + detail::to_string(b) +
                ", so cannot be compared");
}

/// Weighted sums of a, b, their squares and their product.
struct Moments {
  glm::dvec3 a{0.0}, b{0.0}, squares{0.0}, product{0.0};

  void add(const Moments& other, double weight) {
    a += other.a * weight;
    b += other.b * weight;
    squares += other.squares * weight;
    product += other.product * weight;
  }

  [[nodiscard]] double similarity() const {
    constexpr double kC1 = 2.55 * 2.55;
    constexpr double kC2 = 9 * kC1;
    const glm::dvec3 s = (2.0 * a * b + kC1) * (2.0 * (product - a * b) + kC2) /
                         ((a * a + b * b + kC1) * (squares - a * a - b * b + kC2));
    return (s.r + s.g + s.b) / 3;
  }
};

}  // namespace

Image levels_of(const ImageView& image) {
  const bool floats = image.format.type == ComponentType::f32;
  const ComponentType type = floats ? ComponentType::u16 : image.format.type;
  const Image stored = convert(image, {3, type, floats ? Encoding::srgb : image.format.encoding});
  Image levels(image.size, PixelFormat::floats(3));
  auto* to = levels.row<float>(0);
  for (std::size_t i = 0; i < std::size_t{3} * image.size.width * image.size.height; ++i)
    to[i] = type == ComponentType::u8 ? static_cast<float>(stored.row(0)[i])
                                      : static_cast<float>(stored.row<std::uint16_t>(0)[i]) / 257;
  return levels;
}

Difference::Difference(const ImageView& a, const ImageView& b) {
  check_alike(a.size, b.size);
  const Image first = levels_of(a);
  const Image second = levels_of(b);
  const std::size_t pixels = static_cast<std::size_t>(a.size.width) * a.size.height;
  double squares = 0;
  for (std::size_t i = 0; i < pixels; ++i) {
    const glm::dvec3 error = glm::abs(first.row<glm::vec3>(0)[i] - second.row<glm::vec3>(0)[i]);
    const double worst = std::max({error.r, error.g, error.b});
    squares += glm::dot(error, error);
    largest = std::max(largest, worst);
    within_4_levels += worst <= 4 ? 1 : 0;
  }
  within_4_levels *= 100 / static_cast<double>(pixels);
  psnr = 10 * std::log10(255.0 * 255 * 3 * static_cast<double>(pixels) / squares);
}

double ssim(const ImageView& a, const ImageView& b) {
  check_alike(a.size, b.size);
  const Size fits{a.size.width - kWindow + 1, a.size.height - kWindow + 1};
  if (fits.width < 1 || fits.height < 1) return NAN;
  std::array<double, kWindow> weights{};
  double total = 0;
  for (int k = 0; k < kWindow; ++k) total += weights[k] = std::exp(-(k - 5) * (k - 5) / 4.5);
  for (double& weight : weights) weight /= total;

  const Image first = levels_of(a);
  const Image second = levels_of(b);
  std::vector<Moments> columns;
  double sum = 0;
  for (int y = 0; y < fits.height; ++y) {
    columns.assign(a.size.width, {});
    for (int k = 0; k < kWindow; ++k) {
      const auto* row_a = first.row<glm::vec3>(y + k);
      const auto* row_b = second.row<glm::vec3>(y + k);
      for (int x = 0; x < a.size.width; ++x) {
        const glm::dvec3 p = row_a[x];
        const glm::dvec3 q = row_b[x];
        columns[x].add({p, q, p * p + q * q, p * q}, weights[k]);
      }
    }
    for (int x = 0; x < fits.width; ++x) {
      Moments window;
      for (int k = 0; k < kWindow; ++k) window.add(columns[x + k], weights[k]);
      sum += window.similarity();
    }
  }
  return sum / fits.width / fits.height;
}

}  // namespace weft::compare
