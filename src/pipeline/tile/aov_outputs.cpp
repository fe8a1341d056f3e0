#include "pipeline/tile/aov_outputs.h"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cstring>

#include "core/copy.h"
#include "raster/block_rows.h"

namespace weft::detail {
namespace {

template <class T>
struct alignas(64) TileRows : std::array<T, kTilePixels> {
  explicit TileRows(const std::array<T, kTilePixels>& blocks) {
    for (int block = 0; block < kTileBlocks; ++block)
      copy_block_to_rows<sizeof(T)>(block, &blocks[block * kBlockPixels], this->data());
  }
};

/// Sets each pixel of a region of an image to value(the pixel's index in the tile's rows).
template <class T, class Value>
void store_values(const AovTargets& targets, const ImageSpan& image, const Region& region,
                  const TileRows<PrimitiveId>& ids, const Value& value) {
  if (image.pixels == nullptr) return;
  const int width = region.size.width;
  for (int y = region.y; y < region.y + region.size.height; ++y) {
    T* __restrict to = targets.at<T>(image, region.x, y);
    const int first = y % kTileSide * kTileSide + region.x % kTileSide;
    if (targets.draws_over) {
      for (int i = 0; i < width; ++i)
        to[i] = ids[first + i] == kNoPrimitive ? to[i] : value(first + i);
    } else {
      for (int i = 0; i < width; ++i) to[i] = value(first + i);
    }
  }
}

}  // namespace

void blank(const AovTargets& targets, const Region& region) {
  const auto fill = [&](const ImageSpan& image, int byte) {
    for (int y = region.y; image.pixels != nullptr && y < region.y + region.size.height; ++y)
      std::memset(targets.at(image, region.x, y), byte,
                  region.size.width * image.format.pixel_bytes());
  };
  for (const ImageSpan& image :
       {targets.depth, targets.normals, targets.barycentrics, targets.unseen})
    fill(image, 0);
  fill(targets.object_ids, 0xFF);
  fill(targets.face_ids, 0xFF);
}

void store_depth_and_ids(const PassContext& pass, int tile, const Layer& layer,
                         const AovTargets& targets) {
  const Region region = tile_region(targets.region, pass.grid, tile);
  const TileRows ids(layer.planes[0].id);
  if (targets.depth.pixels != nullptr) {
    TileRows distances(layer.planes[0].depth);
    // A depth of 0 means no surface, so a surface at 0 gets FLT_MIN. In perspective, 1 / kNoDepth
    // is -0.
    if (pass.camera.orthographic) {
      for (float& depth : distances) depth = depth == kNoDepth ? 0 : FLT_MIN - depth;
    } else {
      for (float& depth : distances) depth = std::abs(1 / depth);
    }
    store_values<float>(targets, targets.depth, region, ids, [&](int i) { return distances[i]; });
  }
  const DrawList& draw_list = pass.geometry.draw_list();
  store_values<std::int32_t>(targets, targets.object_ids, region, ids,
                             [&](int i) { return draw_list.output_ids_of(ids[i]).object; });
  store_values<std::int32_t>(targets, targets.face_ids, region, ids, [&](int i) {
    return static_cast<std::int32_t>(draw_list.output_ids_of(ids[i]).to_face + ids[i]);
  });
}

void store_depth_map(const PassContext& pass, int tile, const Layer& layer, DepthTexels& texels) {
  const TileRows rows(layer.planes[0].depth);
  const glm::ivec2 origin = pass.grid.tile_origin(tile);
  const Size size = pass.grid.tile_size(tile);
  store_rows[pass.isa](reinterpret_cast<const std::byte*>(rows.data()), kTileSide * sizeof(float),
                       size.width * sizeof(float), size.height, texels.span(), origin.x, origin.y);
}

void store_parts(glm::ivec2 tile_origin, std::span<const BlockPart> parts, const Colors& values,
                 const AovTargets& targets, const ImageSpan& image) {
  for (std::size_t p = 0; p < parts.size(); ++p) {
    const glm::ivec2 origin = tile_origin + block_origin(parts[p].block);
    for (unsigned pixels = parts[p].pixels; pixels != 0; pixels &= pixels - 1) {
      const int i = std::countr_zero(pixels);
      const glm::ivec2 at = origin + offset_in_block(i);
      if (!contains(targets.region, at)) continue;
      const auto value = [&](int c) { return values[c][p * kBlockPixels + i]; };
      if (image.format.type == ComponentType::f32) {
        for (int c = 0; c < image.format.channels; ++c)
          targets.at<float>(image, at.x, at.y)[c] = value(c);
      } else {
        *targets.at(image, at.x, at.y) = static_cast<std::uint8_t>(255 * value(0));
      }
    }
  }
}

}  // namespace weft::detail
