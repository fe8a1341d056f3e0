#pragma once

// Between stored pixels and the linear, premultiplied colours that every stage computes with.

#include <glm/vec4.hpp>

#include "simd/batch.h"
#include "simd/dispatch.h"
#include "weft/image.h"

namespace weft::detail {

/// Reads exactly `count` pixels into `colors`, from `offset` on. Grey fills all three channels.
using DecodeKernel = void(const void* pixels, PixelFormat format, bool ignore_alpha, int count,
                          Colors& colors, int offset);
extern const PerIsa<DecodeKernel> decode_pixels;

/// Writes exactly `count` pixels, rounded and clamped for integer types. Grey takes the red
/// channel, and a format without alpha shows the colours over black.
using EncodeKernel = void(const Colors& colors, int count, PixelFormat format, void* pixels);
extern const PerIsa<EncodeKernel> encode_pixels;

inline glm::vec4 premultiplied(const glm::vec4& color) {
  return {color.r * color.a, color.g * color.a, color.b * color.a, color.a};
}

}  // namespace weft::detail
