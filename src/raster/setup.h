#pragma once

// Triangle set-up: culling, and the choice of how each triangle is to be drawn.

#include <array>
#include <cstdint>

#include "raster/bins.h"
#include "simd/batch.h"
#include "simd/dispatch.h"

namespace weft::detail {

inline constexpr int kMaxTriangleBatch = 128;

/// Triangles whose box holds no more pixels a side than this become fragments at once.
inline constexpr int kTinySide = 3;

/// Up to kMaxTriangleBatch triangles. Each array is padded to a multiple of kMaxLanes with valid
/// entries.
struct TriangleBatch {
  /// Indices of vertices.
  std::array<const std::uint8_t*, 3> corners;
  /// For each triangle, what is added to `first_id` to give its id.
  const std::int32_t* numbers;
  int count;
  PrimitiveId first_id;
};

/// What set-up makes of a batch, apart from the triangles that it bins.
struct SetUpResults {
  /// A fragment's address has its tile in the bits above its sample index, so that one word carries
  /// both.
  static constexpr int kSampleIndexBits = 15;
  static_assert(kMaxSamples * kTilePixels <= 1 << kSampleIndexBits);
  static_assert((kMaxFrameSide >> kTileBits) * (kMaxFrameSide >> kTileBits) <=
                1 << (31 - kSampleIndexBits));
  static constexpr int kCapacity =
      kMaxTriangleBatch * kTinySide * kTinySide * kMaxSamples + kMaxLanes;

  /// The samples that the batch's tiny opaque triangles cover.
  std::array<std::int32_t, kCapacity> addresses;
  std::array<float, kCapacity> depths;
  std::array<PrimitiveId, kCapacity> ids;
  int fragments;
  /// The indices in the batch of the triangles that must be clipped.
  std::array<std::uint8_t, kMaxTriangleBatch> to_clip;
  int clipped;

  [[nodiscard]] int tile(int i) const { return addresses[i] >> kSampleIndexBits; }
  [[nodiscard]] Fragment fragment(int i) const {
    return {addresses[i] & ((1 << kSampleIndexBits) - 1), depths[i], ids[i]};
  }
};

using SetUpKernel = void(const ScreenVertex* vertices, const TriangleBatch& batch, BinState state,
                         Bins& bins, SetUpResults& results);
extern const PerIsa<SetUpKernel> set_up_triangles;

}  // namespace weft::detail
