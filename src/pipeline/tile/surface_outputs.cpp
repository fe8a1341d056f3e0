#include "pipeline/tile/surface_outputs.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/copy.h"
#include "raster/block_rows.h"

namespace weft::detail {
namespace {

Image zeros(Size size, PixelFormat format) {
  Image image(size, format);
  std::memset(image.row(0), 0, ImageView(image).row_bytes() * size.height);
  return image;
}

template <class T>
struct alignas(64) TileRows : std::array<T, kTilePixels> {
  explicit TileRows(const std::array<T, kTilePixels>& blocks) {
    for (int block = 0; block < kTileBlocks; ++block)
      place_block<sizeof(T)>(block, &blocks[block * kBlockPixels], this->data());
  }
};

void store_floats(const PassContext& pass, int tile, const TileRows<float>& rows, glm::ivec2 origin,
                  const ImageSpan& image) {
  const Size size = pass.grid.tile_size(tile);
  store_rows[pass.isa](reinterpret_cast<const std::byte*>(rows.data()), kTileSide * sizeof(float),
                       size.width * sizeof(float), size.height, image, origin.x, origin.y);
}

}  // namespace

Frame blank_outputs(const Outputs& outputs, Size size) {
  const auto no_ids = [&] {
    return IdImage{
        size, std::vector<std::int32_t>(static_cast<std::size_t>(size.width) * size.height, -1)};
  };
  Frame frame;
  if (outputs.depth) frame.depth = zeros(size, PixelFormat::floats(1));
  if (outputs.normals) frame.normals = zeros(size, PixelFormat::floats(3));
  if (outputs.object_ids) frame.object_ids = no_ids();
  if (outputs.face_ids) frame.face_ids = no_ids();
  if (outputs.barycentrics) frame.barycentrics = zeros(size, PixelFormat::floats(3));
  if (outputs.unseen) frame.unseen = zeros(size, {1, ComponentType::u8, Encoding::linear});
  return frame;
}

Frame part_of(Frame whole, Size size, const Region& part) {
  if (part.x == 0 && part.y == 0 && part.size == size) return whole;
  Frame frame = blank_outputs(
      {!whole.depth.empty(), !whole.normals.empty(), !whole.object_ids.ids.empty(),
       !whole.face_ids.ids.empty(), !whole.barycentrics.empty(), !whole.unseen.empty()},
      part.size);
  frame.stats = whole.stats;
  const int left = std::max(part.x, 0);
  const std::size_t count = std::min(part.x + part.size.width, size.width) - left;
  for (int y = std::max(part.y, 0); y < std::min(part.y + part.size.height, size.height); ++y) {
    const std::size_t from = static_cast<std::size_t>(y) * size.width + left;
    const std::size_t to = static_cast<std::size_t>(y - part.y) * part.size.width + (left - part.x);
    for (const auto image :
         {&Frame::depth, &Frame::normals, &Frame::barycentrics, &Frame::unseen}) {
      const std::size_t bytes = (whole.*image).format().pixel_bytes();
      if (!(whole.*image).empty())
        std::memcpy((frame.*image).row(0) + to * bytes, (whole.*image).row(0) + from * bytes,
                    count * bytes);
    }
    for (const auto ids : {&Frame::object_ids, &Frame::face_ids}) {
      if (!(whole.*ids).ids.empty())
        std::copy_n(&(whole.*ids).ids[from], count, &(frame.*ids).ids[to]);
    }
  }
  return frame;
}

void store_depth_and_ids(const PassContext& pass, int tile, const Layer& layer, glm::ivec2 at,
                         Frame& outputs) {
  if (!outputs.depth.empty()) {
    TileRows depths(layer.planes[0].depth);
    for (float& depth : depths)
      depth = depth == kNoDepth ? 0 : pass.camera.orthographic ? -depth : 1 / depth;
    store_floats(pass, tile, depths, at, outputs.depth.span());
  }
  if (outputs.object_ids.ids.empty() && outputs.face_ids.ids.empty()) return;
  const DrawList& draw_list = pass.geometry.draw_list();
  const TileRows ids(layer.planes[0].id);
  const Size size = pass.grid.tile_size(tile);
  const int width = std::max(outputs.object_ids.size.width, outputs.face_ids.size.width);
  for (int y = 0; y < size.height; ++y) {
    const PrimitiveId* row = &ids[y * kTileSide];
    const std::size_t start = static_cast<std::size_t>(at.y + y) * width + at.x;
    for (int i = 0; i < size.width; ++i) {
      if (row[i] == kNoPrimitive) continue;
      const std::uint32_t index = draw_list.owner_of(row[i]);
      const Draw& draw = draw_list.draws()[index];
      if (!outputs.object_ids.ids.empty())
        outputs.object_ids.ids[start + i] = draw.object->id.value_or(index);
      if (!outputs.face_ids.ids.empty())
        outputs.face_ids.ids[start + i] = static_cast<std::int32_t>(
            std::int64_t{draw.object->first_face} + row[i] - draw.first_id());
    }
  }
}

void store_depth_map(const PassContext& pass, int tile, const Layer& layer, DepthTexels& texels) {
  store_floats(pass, tile, TileRows(layer.planes[0].depth), pass.grid.tile_origin(tile),
               texels.span());
}

void store_parts(glm::ivec2 tile_at, std::span<const BlockPart> parts, const Colors& values,
                 Image& image) {
  const int channels = image.format().channels;
  for (std::size_t p = 0; p < parts.size(); ++p) {
    const glm::ivec2 origin = tile_at + block_origin(parts[p].block);
    for (unsigned pixels = parts[p].pixels; pixels != 0; pixels &= pixels - 1) {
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
