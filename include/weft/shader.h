#pragma once

// The caller's own shaders. Each is called on batches, from many threads at once. An exception that
// a shader throws comes out of the renderer's call.

#include <array>
#include <cstddef>
#include <functional>
#include <glm/vec3.hpp>
#include <span>
#include <type_traits>

#include "weft/texture.h"

namespace weft {

inline constexpr int kMaxVaryings = 16;

/// Consecutive vertices for a vertex shader to fill.
struct Vertices {
  /// The index of the first vertex.
  std::size_t first = 0;
  /// In the world.
  std::span<glm::vec3> positions{};
  /// FragmentShader::varyings numbers for each vertex, one vertex after another.
  std::span<float> varyings{};
  /// Takes the place of `positions` if DrawCall::clip_space is set.
  std::span<glm::vec4> clip_positions{};
};

using VertexShader = std::function<void(const Vertices&)>;

/// Red, green, blue and alpha for each pixel of a batch: linear, not premultiplied.
using Channels = std::array<std::span<float>, 4>;

/// One interpolated number at each pixel of a batch, with its screen-space derivatives: its change
/// one pixel to the right, and one pixel down.
struct Varying {
  std::span<const float> value, dx, dy;
};

namespace detail {
struct ShaderScratch;
}

/// The inputs of one pixel of a batch, or of a point just beside that pixel.
class FragmentInputs {
 public:
  /// The pixel's index in the batch.
  std::size_t index = 0;
  /// As Fragments::x and y.
  glm::vec2 pixel{0.0F};

  /// One of the varyings.
  float operator[](std::size_t k) const {
    const Varying& varying = varyings_[k];
    return varying.value[index] + varying.dx[index] * step_.x + varying.dy[index] * step_.y;
  }

 private:
  friend class Fragments;
  std::span<const Varying> varyings_;
  glm::vec2 step_{0.0F};
};

/// A batch of pixels in no useful order. Some are padding, whose colours are dropped.
class Fragments {
 public:
  std::size_t count = 0;
  std::span<const Varying> varyings{};
  /// Holds the material's base colour on entry. The shader leaves the surface's colour here.
  Channels color{};
  /// Where each pixel is in the picture, with pixel centres at whole numbers and row 0 at the top.
  std::span<const float> x{}, y{};
  /// 1 on the front of a face, and on lines and points; -1 on the back.
  std::span<const float> facing{};

  /// Filters a texture at the coordinates in varyings `uv` and `uv + 1`. The result lasts until the
  /// next lookup.
  [[nodiscard]] Channels sample(const Texture& texture, int uv,
                                const Sampling& sampling = {}) const;
  /// The same, at three varyings from `first` on.
  [[nodiscard]] Channels sample(const CubeMap& texture, int first,
                                const Sampling& sampling = {}) const;
  [[nodiscard]] Channels sample(const Texture3D& texture, int first,
                                const Sampling& sampling = {}) const;

  /// The same, at the glm::vec2 or glm::vec3 that where(FragmentInputs) returns. `where` is also
  /// called for points beside each pixel, to find the filter's footprint by finite differences. It
  /// may read the last lookup's result.
  template <class AnyTexture, class Where>
  [[nodiscard]] Channels sample_at(const AnyTexture& texture, const Where& where,
                                   const Sampling& sampling = {}) const {
    constexpr int kAxes = std::is_same_v<AnyTexture, Texture> ? 2 : 3;
    constexpr float kStep = 0.25F;
    const auto [values, dxs, dys] = coordinates();
    FragmentInputs inputs;
    inputs.varyings_ = varyings;
    for (std::size_t i = 0; i < count; ++i) {
      const auto at = [&](glm::vec2 step) -> glm::vec<kAxes, float> {
        inputs.index = i;
        inputs.pixel = glm::vec2(x[i], y[i]) + step * pixel_size_;
        inputs.step_ = step;
        return where(inputs);
      };
      const auto here = at({0, 0});
      const auto dx = (at({kStep, 0}) - here) / kStep;
      const auto dy = (at({0, kStep}) - here) / kStep;
      for (int k = 0; k < kAxes; ++k) {
        values[k][i] = here[k];
        dxs[k][i] = dx[k];
        dys[k][i] = dy[k];
      }
    }
    return look_up(texture, sampling);
  }

 private:
  /// Where look_up() takes its coordinates from, and their changes across and down.
  [[nodiscard]] std::array<std::array<float*, 3>, 3> coordinates() const;
  [[nodiscard]] Channels look_up(const Texture& texture, const Sampling& sampling) const;
  [[nodiscard]] Channels look_up(const CubeMap& texture, const Sampling& sampling) const;
  [[nodiscard]] Channels look_up(const Texture3D& texture, const Sampling& sampling) const;

  friend detail::ShaderScratch;
  detail::ShaderScratch* scratch_ = nullptr;
  /// Below 1 under supersampling.
  float pixel_size_ = 1.0F;
};

struct FragmentShader {
  /// How many numbers each vertex passes to the shader, at most kMaxVaryings.
  int varyings = 0;
  std::function<void(const Fragments&)> shade{};
};

}  // namespace weft
