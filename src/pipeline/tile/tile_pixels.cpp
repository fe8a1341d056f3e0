#include "pipeline/tile/tile_pixels.h"

#include <bit>
#include <cassert>

#include "core/copy.h"
#include "core/pixels.h"
#include "raster/block_rows.h"

namespace weft::detail {
namespace {

constexpr std::size_t kMaxPixelBytes = 16;

/// Each block's pixels follow the last one's in `from`, or with `alike` are the same.
template <std::size_t PixelBytes>
void place_blocks(std::span<const std::uint8_t> blocks, const std::byte* from, bool alike,
                  std::byte* rows) {
  for (const std::uint8_t block : blocks) {
    place_block<PixelBytes>(block, from, rows);
    from += alike ? 0 : kBlockPixels * PixelBytes;
  }
}

auto* block_placer(PixelFormat format) {
  switch (format.pixel_bytes()) {
    case 1: return place_blocks<1>;
    case 2: return place_blocks<2>;
    case 3: return place_blocks<3>;
    case 4: return place_blocks<4>;
    case 6: return place_blocks<6>;
    case 8: return place_blocks<8>;
    case 12: return place_blocks<12>;
    default: return place_blocks<kMaxPixelBytes>;
  }
}

}  // namespace

void TilePixels::start_pass(const PassContext& pass, const ColorTarget& target) {
  pass_ = &pass;
  image_ = target.image;
  only_ = target.only.value_or(Region{.size = image_.size});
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

void TilePixels::set(std::span<const std::uint8_t> blocks, const Colors& colors, bool alike) {
  assert(alike || blocks.size() * kBlockPixels <= kBatch);
  alignas(64) std::array<std::byte, kBatch * kMaxPixelBytes> encoded;
  const PixelFormat format = image_.format;
  encode_pixels[pass_->isa](colors, (alike ? 1 : static_cast<int>(blocks.size())) * kBlockPixels,
                            format, encoded.data());
  block_placer(format)(blocks, encoded.data(), alike, rows_.data());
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
    block_placer(image_.format)({blocks.data(), find_unset(blocks)}, background_.data(), true,
                                rows_.data());
  }
  const Region part = part_in(only_, pass_->grid, tile);
  const std::size_t pixel_bytes = image_.format.pixel_bytes();
  const std::size_t first = (part.y % kTileSide * kTileSide + part.x % kTileSide) * pixel_bytes;
  store_rows[pass_->isa](set_count_ > 0 ? &rows_[first] : background_.data(),
                         set_count_ > 0 ? background_.size() : 0, part.size.width * pixel_bytes,
                         part.size.height, image_, part.x, part.y);
}

void TilePixels::store_some(int tile, const std::array<std::uint16_t, kTileBlocks>& pixels) const {
  const Region part = part_in(only_, pass_->grid, tile);
  const std::size_t pixel_bytes = image_.format.pixel_bytes();
  const int left = pass_->grid.tile_origin(tile).x;
  static_assert(kTileSide == 64, "a row's pixels are the bits of one word");
  const std::uint64_t in_part = ~std::uint64_t{0} >> (kTileSide - part.size.width)
                                                         << (part.x - left);
  for (int y = part.y; y < part.y + part.size.height; ++y) {
    const int row = y % kTileSide;
    std::uint64_t waiting = 0;
    for (int k = 0; k < kBlocksAcross; ++k) {
      const std::uint64_t block = pixels[row / kBlockSide * kBlocksAcross + k];
      waiting |= (block >> (row % kBlockSide * kBlockSide) & 0xF) << (k * kBlockSide);
    }
    // Adding a run's lowest bit carries through it, and so clears it.
    for (waiting &= in_part; waiting != 0; waiting &= waiting + (waiting & -waiting)) {
      const int x = std::countr_zero(waiting);
      std::memcpy(image_.row(y) + (left + x) * pixel_bytes,
                  &rows_[(row * kTileSide + x) * pixel_bytes],
                  std::countr_one(waiting >> x) * pixel_bytes);
    }
  }
}

}  // namespace weft::detail
