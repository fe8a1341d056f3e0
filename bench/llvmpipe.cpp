#include "llvmpipe.h"

#include <algorithm>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/type_precision.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <map>
#include <utility>
#include <vector>

#include "core/access.h"
#include "gl.h"
#include "llvmpipe_pbr.h"
#include "pipeline/light/shadow_fit.h"
#include "pipeline/scene/bounds.h"
#include "pipeline/scene/materials.h"
#include "texture/filter/sampler.h"

namespace weft::bench {
namespace {

// Each combination of features is compiled on its own, so that none pays for another.
constexpr const char* kVertexShader = R"(
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 color;
layout(location = 4) in vec4 tangent;
out vec4 v_tangent;
uniform mat4 to_clip;
uniform mat3x2 uv_transform;
out vec2 v_uv;
uniform mat4 to_world;
uniform mat3 normal_to_world;
out vec4 v_color;
out vec3 v_position;
out vec3 v_normal;
void main() {
  gl_Position = to_clip * vec4(position, 1);
#ifdef NORMAL_MAP
  v_tangent = vec4(mat3(to_world) * tangent.xyz, tangent.w);
#endif
#if defined(TEXTURED) || defined(PBR)
  v_uv = uv_transform * vec3(uv, 1);
#endif
#ifdef COLORED
  v_color = color;
#endif
#ifdef LIT
  v_position = (to_world * vec4(position, 1)).xyz;
  v_normal = normal_to_world * normal;
#endif
})";

constexpr const char* kFragmentShader = R"(
uniform vec4 factor;
uniform float cutoff;
uniform sampler2D base_map;
in vec2 v_uv;
in vec4 v_color;
uniform vec3 eye, to_light, light, ambient, specular;
uniform float shininess, texel, lift;
uniform mat4 to_map;
uniform sampler2DShadow shadow_map;
in vec3 v_position;
in vec3 v_normal;
out vec4 result;
void main() {
  vec4 color = factor;
#ifdef TEXTURED
  color *= texture(base_map, v_uv);
#endif
#ifdef COLORED
  color *= v_color;
#endif
#ifdef CUTOUT
  if (color.a < cutoff) discard;
#endif
#ifdef LIT
#ifdef FACETED
  vec3 n = normalize(cross(dFdx(v_position), dFdy(v_position)));
#elif defined(TWO_SIDED)
  vec3 n = normalize(gl_FrontFacing ? v_normal : -v_normal);
#else
  vec3 n = normalize(v_normal);
#endif
  float strength = max(dot(n, to_light), 0);
#ifdef SHADOWED
  // Four filtered comparisons cover 3 x 3 texels, where Weft's cover 4 x 4.
  vec3 at = (to_map * vec4(v_position + n * lift, 1)).xyz;
  float visible = 0;
  for (int k = 0; k < 4; ++k) visible += texture(shadow_map, at + vec3(vec2(k & 1, k >> 1) - 0.5, 0) * texel);
  strength *= visible / 4;
#endif
  color.rgb *= ambient + light * strength;
#ifdef SHINY
  vec3 halfway = normalize(to_light + normalize(eye - v_position));
  color.rgb += specular * light * strength * pow(max(dot(n, halfway), 1e-6), shininess);
#endif
#endif
  result = color;
})";

struct GlProgram {
  GLuint name;
  GLint to_clip, uv_transform, factor, cutoff, to_world, normal_to_world, specular, shininess;
  GLint emissive, metallic_roughness;
};

struct GlDraw {
  const Object* object;
  const Material* material;
  const GlProgram* program;
  GLuint vertex_array;
  /// By unit.
  std::map<int, GLuint> textures;
};

void draw_elements(const GlDraw& draw) {
  const MeshData& mesh = draw.object->mesh.data();
  const GLenum mode = mesh.topology == Topology::points  ? GL_POINTS
                      : mesh.topology == Topology::lines ? GL_LINES
                                                         : GL_TRIANGLES;
  glBindVertexArray(draw.vertex_array);
  glDrawElements(mode, static_cast<GLsizei>(mesh.indices.size()), GL_UNSIGNED_INT, nullptr);
}

void set_enabled(GLenum capability, bool enabled) {
  enabled ? glEnable(capability) : glDisable(capability);
}

/// A material without one is drawn as most programs would.
void set_state(const Material& material) {
  const bool blended = material.alpha_mode == AlphaMode::blend;
  const DrawState state = material.state.value_or(
      DrawState{blended ? BlendMode::over : BlendMode::none, DepthTest::less, !blended});
  constexpr std::array<GLenum, 6> kTests{GL_LESS,   GL_LEQUAL,  GL_EQUAL,
                                         GL_GEQUAL, GL_GREATER, GL_ALWAYS};
  set_enabled(GL_CULL_FACE, !material.double_sided);
  set_enabled(GL_BLEND, state.blend != BlendMode::none);
  if (state.blend == BlendMode::multiply) {
    // This is right for an alpha of 1.
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
  } else {
    glBlendFunc(GL_SRC_ALPHA, state.blend == BlendMode::add ? GL_ONE : GL_ONE_MINUS_SRC_ALPHA);
  }
  glDepthFunc(kTests[static_cast<int>(state.depth_test)]);
  glDepthMask(state.depth_write ? GL_TRUE : GL_FALSE);
  set_enabled(GL_POLYGON_OFFSET_FILL, state.depth_offset != 0);
  glPolygonOffset(-state.depth_offset, -2 * state.depth_offset);
}

glm::dmat4 view_projection(const Camera& camera, Size size) {
  if (camera.projection)
    return *camera.projection * glm::lookAt(camera.eye, camera.target, camera.up);
  const double aspect = static_cast<double>(size.width) / size.height;
  const double near_plane = camera.near_plane.value_or(0);
  const double far_plane = camera.far_plane.value_or(0);
  const double half = camera.ortho_height.value_or(0) / 2;
  const glm::dmat4 projection =
      camera.ortho_height
          ? glm::ortho(-half * aspect, half * aspect, -half, half, near_plane, far_plane)
          : glm::perspective(glm::radians(camera.fov), aspect, near_plane, far_plane);
  return projection * glm::lookAt(camera.eye, camera.target, camera.up);
}

}  // namespace

struct Llvmpipe::State {
  [[nodiscard]] bool lit() const { return options.shading != Shading::unlit; }
  [[nodiscard]] bool pbr() const { return options.shading == Shading::pbr; }
  [[nodiscard]] bool shadowed() const { return lit() && !pbr() && scene->lights.front().shadows; }

  /// Draws the shadow map over the part of the scene that Weft's covers, and tells the programs of
  /// the light.
  void light(const Camera& camera) {
    const Light sun = pbr() ? Light() : scene->lights.front();
    glm::dmat4 to_map(1);
    double lift = 0;
    if (shadowed()) {
      const Bounds bounds = detail::shadowed_bounds(*scene);
      const detail::ResolvedCamera view =
          detail::light_cameras(sun, *scene, bounds,
                                detail::corners_in_view(bounds, {camera, options.size, 1}))
              .front();
      const glm::dvec3 extent(sun.maps.size, sun.maps.size,
                              1.01 * glm::distance(bounds.min, bounds.max));
      to_map = glm::translate(glm::scale(to_map, 1.0 / extent), {0.5, 0.5, 0}) *
               glm::translate(view.to_clip(), -view.eye);
      lift = 1.5 * view.pixel_size(1);
      const glm::dmat4 to_clip =
          glm::scale(glm::translate(glm::dmat4(1), glm::dvec3(-1)), glm::dvec3(2)) * to_map;
      const GlProgram& plain = program_for("#version 330 core\n");
      glBindFramebuffer(GL_FRAMEBUFFER, shadow_framebuffer);
      glViewport(0, 0, sun.maps.size, sun.maps.size);
      glDepthMask(GL_TRUE);
      glClear(GL_DEPTH_BUFFER_BIT);
      glDisable(GL_CULL_FACE);
      glUseProgram(plain.name);
      for (const GlDraw& draw : draws) {
        glUniformMatrix4fv(plain.to_clip, 1, GL_FALSE,
                           glm::value_ptr(glm::mat4(to_clip * draw.object->transform)));
        draw_elements(draw);
      }
    }
    for (const auto& entry : programs) {
      const GLuint name = entry.second.name;
      const auto set = [&](const char* uniform, const glm::vec3& v) {
        glUniform3fv(glGetUniformLocation(name, uniform), 1, glm::value_ptr(v));
      };
      glUseProgram(name);
      set("eye", camera.eye);
      set("to_light", -glm::normalize(sun.direction));
      set("light", sun.color);
      set("ambient", scene->ambient.value_or(glm::vec3(0)));
      glUniform1i(glGetUniformLocation(name, "shadow_map"), 1);
      glUniform1f(glGetUniformLocation(name, "texel"), 1.0F / static_cast<float>(sun.maps.size));
      glUniform1f(glGetUniformLocation(name, "lift"), static_cast<float>(lift));
      glUniformMatrix4fv(glGetUniformLocation(name, "to_map"), 1, GL_FALSE,
                         glm::value_ptr(glm::mat4(to_map)));
    }
  }

  const GlProgram& program_for(const Material& material, const MeshData& mesh, std::string header) {
    if (!mesh.colors.empty()) header += "#define COLORED\n";
    if (material.alpha_mode == AlphaMode::cutout) header += "#define CUTOUT\n";
    if (lit() && material.shading != Shading::unlit) {
      header += "#define LIT\n";
      if (mesh.normals.empty()) header += "#define FACETED\n";
      if (material.double_sided) header += "#define TWO_SIDED\n";
      if (material.specular != glm::vec3(0)) header += "#define SHINY\n";
      if (shadowed()) header += "#define SHADOWED\n";
    }
    return program_for(header);
  }

  const GlProgram& program_for(const std::string& header) {
    const auto [entry, is_new] = programs.try_emplace(header);
    if (is_new) {
      const GLuint name = compile_program(header + kVertexShader,
                                          header + (pbr() ? kPbrFragmentShader : kFragmentShader));
      const auto at = [&](const char* uniform) { return glGetUniformLocation(name, uniform); };
      entry->second = {name,
                       at("to_clip"),
                       at("uv_transform"),
                       at("factor"),
                       at("cutoff"),
                       at("to_world"),
                       at("normal_to_world"),
                       at("specular"),
                       at("shininess"),
                       at("emissive"),
                       at("metallic_roughness")};
    }
    return entry->second;
  }

  void add(const Object& object, const Material& material, const ImageOf& image_of) {
    const MeshData& mesh = object.mesh.data();
    const TextureMap& map = material.base_map;
    GLuint& vertex_array = vertex_arrays[{&mesh, map.use_second_uvs}];
    if (vertex_array == 0)
      vertex_array = upload_mesh(mesh, map.use_second_uvs, lit(),
                                 pbr() ? tangents_for(object.mesh) : std::vector<glm::vec4>());
    GlDraw draw{&object, &material, nullptr, vertex_array, {}};
    std::string header = pbr() ? "#version 330 core\n#define PBR\n" : "#version 330 core\n";
    const auto bind = [&](const TextureMap& own, int unit, const char* name) {
      if (own.texture.empty()) return;
      GLuint& shared = textures[&detail::Access::pyramid(own.texture)];
      if (shared == 0)
        shared = upload_texture(image_of ? image_of(own.texture)
                                         : detail::image_of(detail::Access::pyramid(own.texture)),
                                own.texture.options(),
                                options.filter ? Sampling{*options.filter} : own.sampling);
      // As Weft does, it reads one texture once.
      if (unit == kOcclusionUnit && draw.textures[kRoughnessUnit] == shared)
        name = "OCCLUSION_WITH_ROUGHNESS";
      draw.textures[unit] = shared;
      header += std::string("#define ") + name + "\n";
    };
    bind(map, 0, "TEXTURED");
    if (pbr()) {
      bind(material.metallic_roughness_map, kRoughnessUnit, "ROUGHNESS_MAP");
      bind(material.occlusion_map, kOcclusionUnit, "OCCLUSION_MAP");
      bind(material.normal_map, kNormalUnit, "NORMAL_MAP");
      bind(material.emissive_map, kEmissiveUnit, "EMISSIVE_MAP");
    }
    draw.program = &program_for(material, mesh, header);
    draws.push_back(draw);
  }

  GlContext context;
  const Scene* scene = nullptr;
  RenderOptions options;
  GLuint shadow_framebuffer = 0;
  GLuint framebuffer = 0;
  GLuint resolved = 0;
  std::map<std::string, GlProgram> programs;
  std::map<std::pair<const MeshData*, bool>, GLuint> vertex_arrays;
  std::map<const void*, GLuint> textures;
  std::vector<GlDraw> draws;
};

Llvmpipe::Llvmpipe(const Scene& scene, const RenderOptions& options, const ImageOf& image_of)
    : state_(std::make_unique<State>()) {
  State& s = *state_;
  s.scene = &scene;
  s.options = options;
  if (s.shadowed()) s.shadow_framebuffer = make_shadow_framebuffer(scene.lights.front().maps.size);
  if (s.pbr()) upload_environment(*scene.environment);
  s.framebuffer = make_framebuffer(options.size, options.antialiasing);
  s.resolved = options.antialiasing > 1 ? make_framebuffer(options.size, 1) : s.framebuffer;
  for (const Object& object : scene.objects) {
    s.add(object,
          object.material ? scene.materials.at(*object.material) : detail::default_material(),
          image_of);
  }
  std::stable_partition(s.draws.begin(), s.draws.end(), [](const GlDraw& draw) {
    return draw.material->alpha_mode != AlphaMode::blend || draw.material->state;
  });
  glEnable(GL_FRAMEBUFFER_SRGB);
  glEnable(GL_DEPTH_TEST);
  glClearColor(options.background.r, options.background.g, options.background.b,
               options.background.a);
}

Llvmpipe::~Llvmpipe() = default;

void Llvmpipe::draw(const Camera& camera) {
  State& s = *state_;
  if (s.lit()) s.light(camera);
  const auto [width, height] = s.options.size;
  glBindFramebuffer(GL_FRAMEBUFFER, s.framebuffer);
  glViewport(0, 0, width, height);
  glDepthMask(GL_TRUE);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  const glm::dmat4 world_to_clip = view_projection(camera, s.options.size);
  const Material* last = nullptr;
  for (const GlDraw& draw : s.draws) {
    const Material& material = *draw.material;
    if (std::exchange(last, &material) != &material) set_state(material);
    glFrontFace(glm::determinant(draw.object->transform) < 0 ? GL_CW : GL_CCW);
    glUseProgram(draw.program->name);
    const glm::mat4 to_clip = world_to_clip * draw.object->transform;
    glUniformMatrix4fv(draw.program->to_clip, 1, GL_FALSE, glm::value_ptr(to_clip));
    glUniformMatrix3x2fv(draw.program->uv_transform, 1, GL_FALSE,
                         glm::value_ptr(material.base_map.transform));
    glUniform4fv(draw.program->factor, 1, glm::value_ptr(material.base_color));
    glUniform1f(draw.program->cutoff, material.alpha_cutoff);
    for (const auto& [unit, texture] : draw.textures) {
      glActiveTexture(GL_TEXTURE0 + unit);
      glBindTexture(GL_TEXTURE_2D, texture);
    }
    if (s.lit()) {
      const glm::dmat4& to_world = draw.object->transform;
      glUniformMatrix4fv(draw.program->to_world, 1, GL_FALSE, glm::value_ptr(glm::mat4(to_world)));
      glUniformMatrix3fv(draw.program->normal_to_world, 1, GL_TRUE,
                         glm::value_ptr(glm::mat3(glm::inverse(to_world))));
      glUniform3fv(draw.program->specular, 1, glm::value_ptr(material.specular));
      glUniform3fv(draw.program->emissive, 1, glm::value_ptr(material.emissive));
      glUniform2f(draw.program->metallic_roughness, material.metallic, material.roughness);
      glUniform1f(draw.program->shininess, material.shininess);
    }
    draw_elements(draw);
  }
  if (s.resolved != s.framebuffer) {
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, s.resolved);
    glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  }
  glFinish();
}

Image Llvmpipe::picture() const {
  const Size size = state_->options.size;
  Image image(size, {3});
  glBindFramebuffer(GL_READ_FRAMEBUFFER, state_->resolved);
  // Reading the target's own format is a plain copy. OpenGL's rows go upward.
  std::vector<glm::u8vec4> row(size.width);
  for (int y = 0; y < size.height; ++y) {
    glReadPixels(0, size.height - 1 - y, size.width, 1, GL_RGBA, GL_UNSIGNED_BYTE, row.data());
    std::transform(row.begin(), row.end(), image.row<glm::u8vec3>(y),
                   [](glm::u8vec4 rgba) { return glm::u8vec3(rgba); });
  }
  return image;
}

void Llvmpipe::read(const ImageSpan& color, const ImageSpan& depth) const {
  const auto [width, height] = state_->options.size;
  glBindFramebuffer(GL_READ_FRAMEBUFFER, state_->resolved);
  glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, color.pixels);
  glReadPixels(0, 0, width, height, GL_DEPTH_COMPONENT, GL_FLOAT, depth.pixels);
}

std::string Llvmpipe::version() {
  const GlContext context;
  const auto text = [](GLenum name) {
    return std::string(reinterpret_cast<const char*>(glGetString(name)));
  };
  return text(GL_RENDERER) + ", " + text(GL_VERSION);
}

}  // namespace weft::bench
