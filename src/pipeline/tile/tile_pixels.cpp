#include "pipeline/tile/tile_pixels.h"

#include <bit>
#include <cassert>

#include "core/copy.h"
#include "core/pixels.h"
#include "raster/block_rows.h"

namespace weft::detail {
namespace {

constexpr std::size_t kMaxPixelBytes = 16;

/// The blocks' pixels follow one another in `from`. With `constant`, every block copies the first.
template <std::size_t PixelBytes>
void copy_blocks_to_rows(std::span<const std::uint8_t> blocks, const std::byte* from, bool constant,
                         std::byte* rows) {
  for (const std::uint8_t block : blocks) {
    copy_block_to_rows<PixelBytes>(block, from, rows);
    from += constant ? 0 : kBlockPixels * PixelBytes;
  }
}

auto* block_copier(PixelFormat format) {
  switch (format.pixel_bytes()) {
    case 1: return copy_blocks_to_rows<1>;
    case 2: return copy_blocks_to_rows<2>;
    case 3: return copy_blocks_to_rows<3>;
    case 4: return copy_blocks_to_rows<4>;
    case 6: return copy_blocks_to_rows<6>;
    case 8: return copy_blocks_to_rows<8>;
    case 12: return copy_blocks_to_rows<12>;
    default: return copy_blocks_to_rows<kMaxPixelBytes>;
  }
}

}  // namespace

void TilePixels::start_pass(const PassContext& pass, const ColorTarget& target) {
  pass_ = &pass;
  image_ = target.image;
  scissor_ = target.scissor.value_or(Region{.size = image_.size});
  Colors background;
  for (int channel = 0; channel < 4; ++channel)
    background[channel].fill(target.background[channel]);
  background_.resize(kTileSide * image_.format.pixel_bytes());
  rows_.resize(kTileSide * background_.size());
  encode_pixels[pass.isa](background, kTileSide, image_.format, background_.data());
}

void TilePixels::start_tile() {
  unset_.fill(1);
  set_count_ = 0;
}

void TilePixels::set(std::span<const std::uint8_t> blocks, const Colors& colors, bool constant) {
  assert(constant || blocks.size() * kBlockPixels <= kBatch);
  alignas(64) std::array<std::byte, kBatch * kMaxPixelBytes> encoded;
  const PixelFormat format = image_.format;
  encode_pixels[pass_->isa](colors, (constant ? 1 : static_cast<int>(blocks.size())) * kBlockPixels,
                            format, encoded.data());
  block_copier(format)(blocks, encoded.data(), constant, rows_.data());
  for (const std::uint8_t block : blocks) unset_[block] = 0;
  set_count_ += blocks.size();
}

std::size_t TilePixels::find_unset(std::array<std::uint8_t, kTileBlocks>& blocks) const {
  std::size_t count = 0;
  for (int block = 0; block < kTileBlocks; ++block) {
    blocks[count] = static_cast<std::uint8_t>(block);
    count += unset_[block];
  }
  return count;
}

void TilePixels::store(int tile) {
  if (set_count_ > 0 && set_count_ < kTileBlocks) {
    std::array<std::uint8_t, kTileBlocks> blocks;
    block_copier(image_.format)({blocks.data(), find_unset(blocks)}, background_.data(), true,
                                rows_.data());
  }
  const Region region = tile_region(scissor_, pass_->grid, tile);
  const std::size_t pixel_bytes = image_.format.pixel_bytes();
  const std::size_t first = (region.y % kTileSide * kTileSide + region.x % kTileSide) * pixel_bytes;
  store_rows[pass_->isa](set_count_ > 0 ? &rows_[first] : background_.data(),
                         set_count_ > 0 ? background_.size() : 0, region.size.width * pixel_bytes,
                         region.size.height, image_, region.x, region.y);
}

void TilePixels::store_masked(int tile,
                              const std::array<std::uint16_t, kTileBlocks>& pixels) const {
  const Region region = tile_region(scissor_, pass_->grid, tile);
  const std::size_t pixel_bytes = image_.format.pixel_bytes();
  const int left = pass_->grid.tile_origin(tile).x;
  static_assert(kTileSide == 64, "a row's pixels are the bits of one word");
  const std::uint64_t in_region = ~std::uint64_t{0} >> (kTileSide - region.size.width)
                                                           << (region.x - left);
  for (int y = region.y; y < region.y + region.size.height; ++y) {
    const int row = y % kTileSide;
    std::uint64_t pending = 0;
    for (int k = 0; k < kBlocksAcross; ++k) {
      const std::uint64_t block = pixels[row / kBlockSide * kBlocksAcross + k];
      pending |= (block >> (row % kBlockSide * kBlockSide) & 0xF) << (k * kBlockSide);
    }
    // Adding a run's lowest bit carries through it, and so clears it.
    for (pending &= in_region; pending != 0; pending &= pending + (pending & -pending)) {
      const int x = std::countr_zero(pending);
      std::memcpy(image_.row(y) + (left + x) * pixel_bytes,
                  &rows_[(row * kTileSide + x) * pixel_bytes],
                  std::countr_one(pending >> x) * pixel_bytes);
    }
  }
}

}  // namespace weft::detail
