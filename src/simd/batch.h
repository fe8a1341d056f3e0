#pragma once

#include <array>

namespace weft::detail {

/// The most lanes that a vector has, on any instruction set.
inline constexpr int kMaxLanes = 16;

/// The most pixels that one stage hands to the next: enough to hide the call, few enough that all
/// the stages' arrays stay in the first-level cache.
inline constexpr int kBatch = 256;
static_assert(kBatch % kMaxLanes == 0);

/// One value for each pixel of a batch. Kernels work on whole vectors, so they may read and write
/// past the count they are given, and must tolerate any value there.
template <class T>
struct alignas(64) PerPixel : std::array<T, kBatch + kMaxLanes> {};

using Floats = PerPixel<float>;

/// Red, green, blue and alpha. Unless said otherwise: linear light, premultiplied.
using Colors = std::array<Floats, 4>;

}  // namespace weft::detail
