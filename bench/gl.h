#pragma once

// OpenGL through OSMesa, and the objects that a scene becomes in it.

#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>

#include <string>

#include "weft/renderer.h"

namespace weft::bench {

/// Current from its construction on. Destroying it frees every object made in it.
class GlContext {
 public:
  GlContext();
  GlContext(const GlContext&) = delete;
  GlContext& operator=(const GlContext&) = delete;
  ~GlContext();

 private:
  OSMesaContext context_;
  /// OSMesa wants a buffer, though drawing goes to framebuffer objects.
  std::uint32_t pixel_ = 0;
};

GLuint compile_program(const std::string& vertex, const std::string& fragment);

/// sRGB colour and 24-bit depth.
GLuint make_framebuffer(Size size, int samples);

/// Binds a framebuffer of depth alone, and leaves its texture on unit 1 for filtered comparisons.
GLuint make_shadow_framebuffer(int side);

/// Attributes 0 to 4 are position, normal, uv, colour and tangent.
GLuint upload_mesh(const MeshData& mesh, bool second_uvs, bool normals,
                   const std::vector<glm::vec4>& tangents);

/// In 8 bits, with OpenGL's own mipmaps.
GLuint upload_texture(Image image, const TextureOptions& options, const Sampling& sampling);

}  // namespace weft::bench
