#pragma once

#include "weft/image.h"

namespace weft::detail {

template <int Channels>
inline constexpr PixelFormat kFloats{Channels, ComponentType::f32, Encoding::linear};

/// One byte a pixel that says yes or no, rather than how bright.
inline constexpr PixelFormat kMaskFormat{1, ComponentType::u8, Encoding::linear};

}  // namespace weft::detail
