#include "llvmpipe_pbr.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/access.h"
#include "gl.h"
#include "pipeline/light/albedo.h"
#include "pipeline/light/environment.h"
#include "pipeline/scene/clustered_mesh.h"

namespace weft::bench {

const char* const kPbrFragmentShader = R"(
#extension GL_ARB_shading_language_420pack : require
uniform vec4 factor;
uniform vec3 eye, emissive;
uniform vec2 metallic_roughness;
layout(binding = 0) uniform sampler2D base_map;
layout(binding = 2) uniform sampler2D roughness_map;
layout(binding = 3) uniform sampler2D occlusion_map;
layout(binding = 4) uniform sampler2D normal_map;
layout(binding = 5) uniform sampler2D emissive_map;
layout(binding = 6) uniform samplerCube radiance;
layout(binding = 7) uniform samplerCube irradiance;
layout(binding = 8) uniform sampler2D albedo;
in vec2 v_uv;
in vec3 v_position;
in vec3 v_normal;
in vec4 v_tangent;
out vec4 result;
void main() {
  vec3 base = factor.rgb, glow = emissive, maps = vec3(1), n = normalize(v_normal);
#ifdef TEXTURED
  base *= texture(base_map, v_uv).rgb;
#endif
#ifdef ROUGHNESS_MAP
  maps = texture(roughness_map, v_uv).rgb;
#endif
#ifdef OCCLUSION_MAP
  maps.r = texture(occlusion_map, v_uv).r;
#elif !defined(OCCLUSION_WITH_ROUGHNESS)
  maps.r = 1;
#endif
#ifdef NORMAL_MAP
  vec3 t = normalize(v_tangent.xyz);
  n = normalize(mat3(t, cross(n, t) * v_tangent.w, n) * (texture(normal_map, v_uv).rgb * 2 - 1));
#endif
#ifdef EMISSIVE_MAP
  glow *= texture(emissive_map, v_uv).rgb;
#endif
  float metallic = metallic_roughness.x * maps.b, roughness = metallic_roughness.y * maps.g;
  vec3 v = normalize(eye - v_position);
  vec2 shares = textureLod(albedo, vec2(sqrt(abs(dot(n, v))), roughness), 0).rg;
  vec3 reflected = mix(vec3(0.04), base, metallic) * shares.x + shares.y;
  vec3 c = glow + maps.r * (reflected * textureLod(radiance, reflect(-v, n), 5 * roughness).rgb +
                            base * (1 - metallic) * 0.96 * textureLod(irradiance, n, 0).rgb);
  // Khronos's PBR Neutral curve.
  float darkest = clamp(min(c.r, min(c.g, c.b)), 0, 0.08);
  c -= darkest - 6.25 * darkest * darkest;
  float peak = max(max(c.r, c.g), max(c.b, 0.76)), rolled = 1 - 0.0576 / (peak - 0.52);
  result = vec4(mix(vec3(rolled), c * rolled / peak, 1 / (1 + 0.15 * (peak - rolled))), 1);
})";

namespace {

using detail::LightTable;

glm::vec4 entry_near(const LightTable& table, glm::vec2 place) {
  const std::uint16_t* entry =
      table.data() + std::lround(place.y) * table.stride() + 4 * std::lround(place.x);
  glm::vec4 value;
  for (int k = 0; k < 4; ++k)
    value[k] = std::bit_cast<float>(entry[k] << LightTable::kLowestBit | LightTable::kExponentBit);
  return value * LightTable::kScale;
}

glm::vec3 light_toward(const Environment& environment, std::size_t level, const glm::vec3& d) {
  const detail::EnvironmentMap& map = detail::Access::map(environment);
  const float folded = std::max(-d.y, 0.0F);
  const glm::vec2 place =
      glm::vec2(d.x + std::copysign(folded, d.x), d.z + std::copysign(folded, d.z)) * 0.5F /
          (std::abs(d.x) + std::abs(d.y) + std::abs(d.z)) +
      0.5F;
  const auto [top, last] = map.levels()[level];
  const glm::vec4 light = entry_near(map.table(), place * last + glm::vec2(0, top));
  return (glm::vec3(light) + map.key().color * light.a) * environment.intensity;
}

void bind_new_texture(int unit, GLenum target, int levels) {
  GLuint name = 0;
  glGenTextures(1, &name);
  glActiveTexture(GL_TEXTURE0 + unit);
  glBindTexture(target, name);
  glTexParameteri(target, GL_TEXTURE_MIN_FILTER, levels > 1 ? GL_LINEAR_MIPMAP_LINEAR : GL_LINEAR);
  glTexParameteri(target, GL_TEXTURE_MAX_LEVEL, levels - 1);
  for (const GLenum which : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T})
    glTexParameteri(target, which, GL_CLAMP_TO_EDGE);
}

/// value() takes a texel's centre, from 0 to 1.
void upload_square(GLenum target, int level, int side,
                   const std::function<glm::vec3(glm::vec2)>& value) {
  std::vector<glm::vec3> texels(static_cast<std::size_t>(side) * side);
  for (int i = 0; i < side * side; ++i)
    texels[i] =
        value((glm::vec2(glm::ivec2(i % side, i / side)) + 0.5F) / static_cast<float>(side));
  glTexImage2D(target, level, GL_RGB16F, side, side, 0, GL_RGB, GL_FLOAT, texels.data());
}

void upload_cube(const Environment& environment, std::size_t from_level, int level, int side) {
  for (int face = 0; face < 6; ++face) {
    upload_square(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, level, side, [&](glm::vec2 place) {
      const glm::vec2 p = 2.0F * place - 1.0F;
      const std::array<glm::vec3, 6> toward{{{1, -p.y, -p.x},
                                             {-1, -p.y, p.x},
                                             {p.x, 1, p.y},
                                             {p.x, -1, -p.y},
                                             {p.x, -p.y, 1},
                                             {-p.x, -p.y, -1}}};
      return light_toward(environment, from_level, toward[face]);
    });
  }
}

}  // namespace

void upload_environment(const Environment& environment) {
  constexpr int kLevels = 6;
  const detail::EnvironmentMap& map = detail::Access::map(environment);
  bind_new_texture(kEmissiveUnit + 1, GL_TEXTURE_CUBE_MAP, kLevels);
  for (int level = 0; level < kLevels; ++level) {
    const double alpha2 = std::pow(level / (kLevels - 1.0), 4);
    const double own = std::max(1 + std::log2(alpha2 / map.least_alpha2()), 0.0);
    upload_cube(environment, std::lround(own), level, 256 >> level);
  }
  bind_new_texture(kEmissiveUnit + 2, GL_TEXTURE_CUBE_MAP, 1);
  upload_cube(environment, map.levels().size() - 1, 0, 16);
  bind_new_texture(kEmissiveUnit + 3, GL_TEXTURE_2D, 1);
  upload_square(GL_TEXTURE_2D, 0, detail::kAlbedoSide, [](glm::vec2 place) {
    return entry_near(detail::albedo_table(), place * static_cast<float>(detail::kAlbedoSide - 1));
  });
  glActiveTexture(GL_TEXTURE0);
}

std::vector<glm::vec4> tangents_for(const Mesh& mesh) {
  const MeshData& data = mesh.data();
  const auto& derived = detail::Access::clusters(mesh).derived_tangents(false);
  if (!data.tangents.empty() || derived.empty()) return data.tangents;
  std::vector<glm::vec4> tangents(data.positions.size());
  for (std::size_t i = 0; i < data.indices.size(); ++i) {
    const std::uint32_t* corners = &data.indices[i - i % 3];
    const int side = detail::tangent_side(data.uvs[corners[1]] - data.uvs[corners[0]],
                                          data.uvs[corners[2]] - data.uvs[corners[0]]);
    tangents[data.indices[i]] = derived[data.indices[i]][side];
  }
  return tangents;
}

}  // namespace weft::bench
