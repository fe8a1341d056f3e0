#include "pipeline/surface_outputs.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace weft::detail {
namespace {

Image zeros(Size size, PixelFormat format) {
  Image image(size, format);
  std::memset(image.row(0), 0, ImageView(image).row_bytes() * size.height);
  return image;
}

/// Calls `copy(x, y, row, width)` with each row of a tile, put in order.
template <class T, class Copy>
void for_each_row(const Grid& grid, int tile, const std::array<T, kTilePixels>& blocks,
                  const Copy& copy) {
  const glm::ivec2 origin = grid.tile_origin(tile);
  std::array<T, kTileSide> row;
  for (int y = 0; y < std::min(kTileSide, grid.size.height - origin.y); ++y) {
    for (int x = 0; x < kTileSide; x += kBlockSide)
      std::memcpy(&row[x], &blocks[Layer::place(x, y, 0)], kBlockSide * sizeof(T));
    copy(origin.x, origin.y + y, row, std::min(kTileSide, grid.size.width - origin.x));
  }
}

}  // namespace

Frame blank_outputs(const Outputs& outputs, Size size) {
  constexpr PixelFormat kThreeFloats{3, ComponentType::f32, Encoding::linear};
  const auto no_ids = [&] {
    return IdImage{
        size, std::vector<std::int32_t>(static_cast<std::size_t>(size.width) * size.height, -1)};
  };
  Frame frame;
  if (outputs.depth) frame.depth = zeros(size, {1, ComponentType::f32, Encoding::linear});
  if (outputs.normals) frame.normals = zeros(size, kThreeFloats);
  if (outputs.object_ids) frame.object_ids = no_ids();
  if (outputs.face_ids) frame.face_ids = no_ids();
  if (outputs.barycentrics) frame.barycentrics = zeros(size, kThreeFloats);
  if (outputs.unseen) frame.unseen = zeros(size, {1, ComponentType::u8, Encoding::linear});
  return frame;
}

void store_depth_and_ids(const FrameContext& frame, int tile, const Layer& layer) {
  Frame& outputs = *frame.outputs;
  if (!outputs.depth.empty()) {
    for_each_row(frame.grid, tile, layer.planes[0].depth, [&](int x, int y, auto& row, int width) {
      for (float& depth : row)
        depth = depth == kNoDepth ? 0 : frame.view.orthographic ? -depth : 1 / depth;
      std::copy_n(row.begin(), width, outputs.depth.row<float>(y) + x);
    });
  }
  if (outputs.object_ids.ids.empty() && outputs.face_ids.ids.empty()) return;
  const DrawList& draw_list = frame.geometry.draw_list();
  for_each_row(frame.grid, tile, layer.planes[0].id, [&](int x, int y, const auto& row, int width) {
    const std::size_t start = static_cast<std::size_t>(y) * frame.grid.size.width + x;
    for (int i = 0; i < width; ++i) {
      if (row[i] == kNoPrimitive) continue;
      const std::uint32_t index = draw_list.owner_of(row[i]);
      const Draw& draw = draw_list.draws()[index];
      if (!outputs.object_ids.ids.empty())
        outputs.object_ids.ids[start + i] = draw.object->id.value_or(index);
      if (!outputs.face_ids.ids.empty())
        outputs.face_ids.ids[start + i] = static_cast<std::int32_t>(
            std::int64_t{draw.object->first_face} + row[i] - draw.first_id());
    }
  });
}

void store_depth_map(const FrameContext& frame, int tile, const Layer& layer) {
  for_each_row(frame.grid, tile, layer.planes[0].depth,
               [&](int x, int y, const auto& row, int width) {
                 std::copy_n(row.begin(), width, frame.depth_map->texels.row<float>(y) + x);
               });
}

void store_patches(const FrameContext& frame, int tile, std::span<const Patch> patches,
                   const Colors& values, Image& image) {
  const int channels = image.format().channels;
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const glm::ivec2 origin = frame.grid.tile_origin(tile) + block_origin(patches[p].block);
    for (unsigned pixels = patches[p].pixels; pixels != 0; pixels &= pixels - 1) {
      const int i = std::countr_zero(pixels);
      const glm::ivec2 at = origin + glm::ivec2(kBlockX<int>[i], kBlockY<int>[i]);
      if (at.x >= image.width() || at.y >= image.height()) continue;
      for (int c = 0; c < channels; ++c) {
        const float value = values[c][p * kBlockPixels + i];
        if (image.format().type == ComponentType::f32) {
          image.row<float>(at.y)[at.x * channels + c] = value;
        } else {
          image.row(at.y)[at.x * channels + c] = static_cast<std::uint8_t>(255 * value);
        }
      }
    }
  }
}

}  // namespace weft::detail
