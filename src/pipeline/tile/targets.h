#pragma once

// Where a pass's tiles go.

#include <algorithm>
#include <functional>
#include <optional>
#include <span>

#include "core/regions.h"
#include "raster/grid.h"
#include "simd/batch.h"
#include "weft/renderer.h"

namespace weft::detail {

/// For each block of a batch, a bit for each pixel of an old picture that the ground darkens.
using ShadowedPixels = std::array<std::uint16_t, kBatch / kBlockPixels>;

/// Gives the colours behind up to a batch of blocks, from the first pixel of each. Blocks may reach
/// past the frame.
using Backdrop = std::function<ShadowedPixels(std::span<const glm::ivec2> blocks, Colors& colors)>;

struct ColorTarget {
  ImageSpan image;
  /// Premultiplied.
  glm::vec4 background;
  /// If the mask is not empty, only the pixels where its byte is not 0 are wanted.
  ImageView mask{};
  /// Only this region is written. Without one, the whole of each tile is.
  std::optional<Region> scissor{};
  /// If set, it replaces the background.
  Backdrop backdrop{};
  /// The backdrop is the image itself, so pixels that no surface covers are left alone.
  bool draws_over = false;
  /// The ground's shadows may fall on any pixel, even one that no surface covers.
  bool shadowed = false;
};

/// The targets for AOVs (arbitrary output variables): the outputs other than colour. An image with
/// no pixels is not wanted. Ids are 32-bit integers, though their format says floats.
struct AovTargets {
  ImageSpan depth{}, normals{}, object_ids{}, face_ids{}, barycentrics{}, unseen{};
  /// Where the images' first pixel is in the frame.
  glm::ivec2 origin{0};
  /// The region of the frame to write.
  Region region{};
  /// Pixels that no surface covers are left alone.
  bool draws_over = false;

  [[nodiscard]] Outputs outputs() const {
    const auto wanted = [](const ImageSpan& image) { return image.pixels != nullptr; };
    return {wanted(depth),    wanted(normals),      wanted(object_ids),
            wanted(face_ids), wanted(barycentrics), wanted(unseen)};
  }
  /// The address of a pixel of the frame in one of the images.
  template <class T = std::uint8_t>
  [[nodiscard]] T* at(const ImageSpan& image, int x, int y) const {
    return reinterpret_cast<T*>(image.row(y - origin.y) +
                                (x - origin.x) * image.format.pixel_bytes());
  }
};

/// The pixels of a tile that are in a region, which must touch it.
inline Region tile_region(const Region& region, const Grid& grid, int tile) {
  const glm::ivec2 origin = grid.tile_origin(tile);
  return intersection(region, {origin.x, origin.y, {kTileSide, kTileSide}});
}

inline bool contains(const Region& region, glm::ivec2 pixel) {
  return pixel.x >= region.x && pixel.x < region.x + region.size.width && pixel.y >= region.y &&
         pixel.y < region.y + region.size.height;
}

inline glm::ivec2 offset_in_block(int pixel) {
  return {kBlockX<int>[pixel], kBlockY<int>[pixel]};
}

}  // namespace weft::detail
