#include "pipeline/light/albedo.h"

#include <array>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <numbers>

namespace weft::detail {
namespace {

constexpr int kAlbedoSamples = 128;

/// One point of a Fibonacci lattice: `u` from 0 to 1, and a unit vector around the circle.
struct EvenSample {
  float u;
  glm::vec2 around;
};
using EvenSamples = std::array<EvenSample, kAlbedoSamples>;

/// The half vectors are drawn from the normals that the eye sees (Dupuy and Benyoub, 2023), which
/// leaves only the light's masking to be averaged.
glm::vec2 ggx_albedo(const glm::vec3& eye, float alpha, const EvenSamples& samples) {
  const glm::vec3 stretch(alpha, alpha, 1);
  const glm::vec3 stretched = glm::normalize(eye * stretch);
  const auto masking = [&](float cosine) {
    return std::sqrt(alpha * alpha + (1 - alpha * alpha) * cosine * cosine);
  };
  glm::vec2 sum(0);
  for (const auto& [u, around] : samples) {
    const float z = u * (1 + stretched.z) - stretched.z;
    const glm::vec3 half =
        glm::normalize((glm::vec3(around * std::sqrt(1 - z * z), z) + stretched) * stretch);
    const float v_dot_h = glm::dot(eye, half);
    const float light = 2 * v_dot_h * half.z - eye.z;
    if (light <= 0) continue;
    const float unmasked =
        light * (eye.z + masking(eye.z)) / (light * masking(eye.z) + eye.z * masking(light));
    const float away2 = (1 - v_dot_h) * (1 - v_dot_h);
    const float fresnel = away2 * away2 * (1 - v_dot_h);
    sum += glm::vec2(1 - fresnel, fresnel) * unmasked;
  }
  return sum / float{kAlbedoSamples};
}

float sheen_albedo(const glm::vec3& eye, float alpha, const EvenSamples& samples) {
  float sum = 0;
  for (const auto& [cosine, around] : samples) {
    const glm::vec3 half = glm::vec3(around * std::sqrt(1 - cosine * cosine), cosine) + eye;
    const float sine2 = std::max(1 - half.z * half.z / glm::dot(half, half), 0.0F);
    sum += (2 + 1 / alpha) * std::pow(sine2, 0.5F / alpha) * cosine /
           (4 * (cosine + eye.z - cosine * eye.z));
  }
  return std::min(sum / kAlbedoSamples, 1.0F);
}

LightTable make_albedo_table() {
  EvenSamples samples{};
  for (int i = 0; i < kAlbedoSamples; ++i) {
    const float angle = static_cast<float>(i) * std::numbers::pi_v<float> * (3 - std::sqrt(5.0F));
    samples[i] = {(static_cast<float>(i) + 0.5F) / kAlbedoSamples,
                  {std::cos(angle), std::sin(angle)}};
  }
  LightTable table({kAlbedoSide, kAlbedoSide});
  for (int y = 0; y < kAlbedoSide; ++y) {
    for (int x = 0; x < kAlbedoSide; ++x) {
      const glm::vec2 root = glm::vec2(x, y) / float{kAlbedoSide - 1};
      const float cosine = std::max(root.x * root.x, 1e-3F);
      const float alpha = root.y * root.y;
      const glm::vec3 eye(std::sqrt(1 - cosine * cosine), 0, cosine);
      table.set(x, y,
                {ggx_albedo(eye, std::max(alpha, 1e-4F), samples),
                 sheen_albedo(eye, std::max(alpha, kLeastSheenAlpha), samples), 0});
    }
  }
  return table;
}

}  // namespace

const LightTable& albedo_table() {
  static const LightTable table = make_albedo_table();
  return table;
}

}  // namespace weft::detail
