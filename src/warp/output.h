#pragma once

#include <array>
#include <cstddef>
#include <glm/vec2.hpp>
#include <glm/vec4.hpp>
#include <optional>

#include "core/pixels.h"
#include "weft/image.h"

namespace weft::detail {

/// Where a warp's colours go: over the background, and into the target's format.
class WarpOutput {
 public:
  enum class Alpha {
    opacity,
    /// It is the share of a pixel that is not missing, and comes out as 0 or 1. The background is
    /// opaque, or else missing too, and shows only outside the source.
    known,
  };

  /// `background` is not premultiplied.
  /// The target may be just a part of the output, from `origin` on, if it is never transposed.
  WarpOutput(const ImageSpan& target, const glm::vec4& background, Isa isa,
             glm::ivec2 origin = {0, 0}, Alpha alpha = Alpha::opacity);

  /// The same target with x and y exchanged, for methods whose scanlines are columns.
  [[nodiscard]] WarpOutput transposed(bool exchange) const;
  [[nodiscard]] Size size() const;

  /// Multiplies by the coverage, if there is any, and lays the colours over the background.
  void composite(const Floats* coverage, int count, Colors& colors) const;
  /// Writes colours that have been composited, from `start` to the right.
  void write(const Colors& colors, int count, glm::ivec2 start) const;
  /// As write(), but pixel i goes `rows[i]` further down, and is dropped if that is outside.
  void write_sheared(const Colors& colors, int count, glm::ivec2 start, const int* rows) const;
  /// Writes the background, at most a batch of it.
  void fill(int count, glm::ivec2 start) const;

  [[nodiscard]] Alpha alpha() const { return alpha_; }

 private:
  struct alignas(64) Encoded : std::array<std::byte, std::size_t{16} * kBatch> {};

  void copy(const std::byte* pixels, int count, glm::ivec2 start) const;

  ImageSpan target_;
  glm::vec4 background_;
  Isa isa_;
  glm::ivec2 origin_;
  Alpha alpha_;
  bool transposed_ = false;
  Encoded encoded_background_{};
};

/// The background that a warp has if none is asked for.
glm::vec4 background_for(PixelFormat source, const std::optional<glm::vec4>& asked);

/// The source's format, with colour or alpha added if the background needs them.
PixelFormat format_holding(PixelFormat source, const glm::vec4& background);

}  // namespace weft::detail
