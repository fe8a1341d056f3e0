#pragma once

// The caller's own shaders. Each is called on batches, from many threads at once. What one throws
// comes out of the renderer.

#include <array>
#include <cstddef>
#include <functional>
#include <glm/vec3.hpp>
#include <span>

#include "weft/texture.h"

namespace weft {

inline constexpr int kMaxVaryings = 16;

/// A run of vertices for a vertex shader to fill.
struct Vertices {
  /// The number of the first.
  std::size_t first = 0;
  /// In the world.
  std::span<glm::vec3> positions{};
  /// FragmentShader::varyings numbers for each vertex in turn.
  std::span<float> varyings{};
};

using VertexShader = std::function<void(const Vertices&)>;

/// Red, green, blue and alpha for each pixel of a batch: linear, not premultiplied.
using Channels = std::array<std::span<float>, 4>;

/// A number from the vertices at each pixel of a batch, and its change one pixel right and down.
struct Varying {
  std::span<const float> value, dx, dy;
};

namespace detail {
struct ShaderScratch;
}

/// A batch of pixels in no useful order. Some are padding, whose colours are dropped.
class Fragments {
 public:
  std::size_t count = 0;
  std::span<const Varying> varyings{};
  /// Comes with the material's base colour, and leaves with the surface's.
  Channels color{};

  /// Filters a texture at the coordinates in varyings `uv` and `uv + 1`. The result lasts until the
  /// next call. For coordinates that the shader works out, use Texture::sample().
  [[nodiscard]] Channels sample(const Texture& texture, int uv,
                                const Sampling& sampling = {}) const;

 private:
  friend detail::ShaderScratch;
  detail::ShaderScratch* scratch_ = nullptr;
};

struct FragmentShader {
  /// How many numbers each vertex has for it, at most kMaxVaryings.
  int varyings = 0;
  std::function<void(const Fragments&)> shade{};
};

}  // namespace weft
