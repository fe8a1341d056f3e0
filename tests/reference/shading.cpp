#include "reference/shading.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace weft::test {
namespace {

constexpr double kPi = std::numbers::pi;

struct Arriving {
  glm::dvec3 to_light;
  /// What a white surface that faces it shows.
  glm::dvec3 color;
};

/// KHR_lights_punctual.
Arriving arriving(const Light& light, const glm::dvec3& position) {
  if (light.type == Light::Type::directional)
    return {-glm::normalize(light.direction), light.color};
  const double distance = glm::distance(light.position, position);
  const glm::dvec3 to_light = (light.position - position) / distance;
  double strength = 1 / (distance * distance);
  if (light.range) strength *= std::max(1 - std::pow(distance / *light.range, 4), 0.0);
  if (light.type == Light::Type::spot) {
    const double inner = std::cos(glm::radians(light.inner_angle));
    const double outer = std::cos(glm::radians(light.outer_angle));
    const double cosine = -glm::dot(to_light, glm::normalize(light.direction));
    strength *= std::pow(std::clamp((cosine - outer) / (inner - outer), 0.0, 1.0), 2);
  }
  return {to_light, glm::dvec3(light.color) * strength};
}

struct Cosines {
  double nl, nv, nh, vh;
};

/// Trowbridge-Reitz times the height-correlated Smith visibility.
double microfacets(double roughness, const Cosines& c) {
  const double a2 = std::pow(std::max(roughness * roughness, 0.004), 2);
  const double d = a2 / (kPi * std::pow(c.nh * c.nh * (a2 - 1) + 1, 2));
  return d * 0.5 /
         (c.nl * std::sqrt(a2 + (1 - a2) * c.nv * c.nv) +
          c.nv * std::sqrt(a2 + (1 - a2) * c.nl * c.nl));
}

glm::dvec3 schlick(const glm::dvec3& f0, double cosine) {
  return f0 + (1.0 - f0) * std::pow(1 - cosine, 5);
}

glm::dvec3 pbr_brdf(const Material& material, const Cosines& c) {
  const glm::dvec3 base = material.base_color;
  const double metallic = material.metallic;
  const double highlight = microfacets(material.roughness, c);
  const double head_on = std::pow((material.ior - 1) / (material.ior + 1), 2);
  const glm::dvec3 fresnel =
      schlick(glm::min(glm::dvec3(material.specular_color) * head_on, 1.0), c.vh) *
      double{material.specular_weight};
  const glm::dvec3 dielectric =
      (1 - std::max({fresnel.r, fresnel.g, fresnel.b})) * base / kPi + fresnel * highlight;
  return glm::mix(dielectric, schlick(base, c.vh) * highlight, metallic);
}

/// KHR_materials_sheen, with Ashikhmin's visibility.
double fibres(double roughness, const Cosines& c) {
  const double alpha = std::max(roughness * roughness, 0.05);
  return (2 + 1 / alpha) * std::pow(std::max(1 - c.nh * c.nh, 0.0), 0.5 / alpha) / (2 * kPi) /
         (4 * (c.nl + c.nv - c.nl * c.nv));
}

/// What `fibres` reflects of even light.
double sheen_albedo(double roughness, double nv) {
  constexpr int kSteps = 12;
  const glm::dvec3 to_eye(std::sqrt(1 - nv * nv), 0, nv);
  double sum = 0;
  for (int i = 0; i < kSteps * kSteps; ++i) {
    const double nl = (std::floor(i / double{kSteps}) + 0.5) / kSteps;
    const double angle = (i % kSteps + 0.5) * kPi / kSteps;
    const glm::dvec3 to_light(std::sqrt(1 - nl * nl) * glm::dvec2(std::cos(angle), std::sin(angle)),
                              nl);
    sum += fibres(roughness, {nl, nv, glm::normalize(to_light + to_eye).z, 0}) * nl;
  }
  return sum * 2 * kPi / (kSteps * kSteps);
}

glm::dvec3 blinn_phong_brdf(const Material& material, const Cosines& c) {
  return (glm::dvec3(material.base_color) +
          glm::dvec3(material.specular) * std::pow(c.nh, double{material.shininess})) /
         kPi;
}

}  // namespace

glm::dvec3 lit_color(const Material& material, const LitPoint& point,
                     std::span<const Light> lights) {
  const bool pbr = material.shading == Shading::pbr;
  const double nv = std::abs(glm::dot(point.normal, point.to_eye));
  const glm::dvec3 sheen = material.sheen_color;
  const double under_sheen =
      sheen == glm::dvec3(0)
          ? 1
          : 1 - std::max({sheen.r, sheen.g, sheen.b}) * sheen_albedo(material.sheen_roughness, nv);
  const double coat = pbr ? material.clearcoat : 0;
  const double under_coat = 1 - coat * schlick(glm::dvec3(0.04), nv).r;
  const auto layered = [&](const Cosines& c) {
    return (pbr_brdf(material, c) * under_sheen + sheen * fibres(material.sheen_roughness, c)) *
               under_coat +
           coat * schlick(glm::dvec3(0.04), c.vh) * microfacets(material.clearcoat_roughness, c);
  };
  glm::dvec3 sum = glm::dvec3(material.emissive) * under_coat;
  for (const Light& light : lights) {
    const auto [to_light, color] = arriving(light, point.position);
    const glm::dvec3 half = glm::normalize(to_light + point.to_eye);
    const Cosines c{glm::dot(point.normal, to_light), nv,
                    std::max(glm::dot(point.normal, half), 0.0), glm::dot(point.to_eye, half)};
    if (c.nl <= 0) continue;
    sum += kPi * c.nl * color * (pbr ? layered(c) : blinn_phong_brdf(material, c));
  }
  return sum;
}

glm::dvec3 neutral_tone(glm::dvec3 color) {
  const double least = std::min({color.r, color.g, color.b});
  color -= least < 0.08 ? least - 6.25 * least * least : 0.04;
  const double peak = std::max({color.r, color.g, color.b});
  if (peak < 0.76) return color;
  const double rolled = 1 - 0.24 * 0.24 / (peak + 0.24 - 0.76);
  return glm::mix(glm::dvec3(rolled), color * rolled / peak, 1 / (0.15 * (peak - rolled) + 1));
}

}  // namespace weft::test
