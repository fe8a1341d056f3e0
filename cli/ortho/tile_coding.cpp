#include "tile_coding.h"

#include "deflate.h"
#include "stream/blocks.h"

namespace weft::cli {
namespace {

constexpr int kTileSide = detail::kOutputBlock;

/// Each number less the one that is `step` before it.
template <class T>
void take_differences(const T* from, int count, int step, T* to) {
  std::copy_n(from, step, to);
  for (int i = step; i < count; ++i) to[i] = static_cast<T>(from[i] - from[i - step]);
}

detail::Bytes predicted(const Image& bands) {
  const PixelFormat format = bands.format();
  const int count = bands.width() * format.channels;
  const int whole = kTileSide * format.channels;
  const std::size_t row_bytes = kTileSide * format.pixel_bytes();
  detail::Bytes tile(row_bytes * kTileSide);
  detail::Bytes planes(row_bytes);
  for (int y = 0; y < bands.height(); ++y) {
    const std::uint8_t* from = bands.row(y);
    std::uint8_t* to = &tile[y * row_bytes];
    if (format.type == ComponentType::u8) {
      take_differences(from, count, format.channels, to);
    } else if (format.type == ComponentType::u16) {
      take_differences(bands.row<std::uint16_t>(y), count, format.channels,
                       reinterpret_cast<std::uint16_t*>(to));
    } else {
      // A row of floats is first sorted into its bytes, from the highest to the lowest.
      for (int i = 0; i < 4 * count; ++i) planes[(3 - i % 4) * whole + i / 4] = from[i];
      take_differences(planes.data(), 4 * whole, format.channels, to);
    }
  }
  return tile;
}

detail::Bytes as_bits(const Image& mask) {
  detail::Bytes bits(kTileSide * kTileSide / 8);
  for (int y = 0; y < mask.height(); ++y) {
    std::array<std::uint64_t, kTileSide / 8> eights{};
    std::memcpy(eights.data(), mask.row(y), mask.width());
    // Each byte keeps its own bit, and the product adds them up in the highest.
    for (std::size_t i = 0; i < eights.size(); ++i)
      bits[y * eights.size() + i] = (eights[i] & 0x0102040810204080U) * 0x0101010101010101U >> 56;
  }
  return bits;
}

template <class T>
void halve_as(const detail::OrthoBlock& block, glm::ivec2 corner, detail::OrthoBlock& to) {
  using Sum = std::conditional_t<std::is_integral_v<T>, unsigned, double>;
  const int channels = block.bands.format().channels;
  const Size size = block.mask.size();
  for (int y = 0; y < size.height; y += 2) {
    const int below = std::min(y + 1, size.height - 1);
    const std::array rows{block.bands.row<T>(y), block.bands.row<T>(below)};
    const std::array masks{block.mask.row(y), block.mask.row(below)};
    T* mean = to.bands.row<T>(corner.y + y / 2) + corner.x * channels;
    std::uint8_t* any = to.mask.row(corner.y + y / 2) + corner.x;
    for (int x = 0; x < size.width; x += 2, mean += channels, ++any) {
      const int right = std::min(x + 1, size.width - 1);
      std::array<const T*, 4> seen{rows[0] + x * channels};
      unsigned count = 0;
      for (int k = 0; k < 2; ++k) {
        if (masks[k][x] != 0) seen[count++] = rows[k] + x * channels;
        if (masks[k][right] != 0) seen[count++] = rows[k] + right * channels;
      }
      *any = count > 0 ? 255 : 0;
      constexpr Sum kRounds = std::is_integral_v<T> ? 1 : 0;
      for (int c = 0; count == 4 && c < channels; ++c)
        mean[c] =
            static_cast<T>((2 * kRounds + seen[0][c] + seen[1][c] + seen[2][c] + seen[3][c]) / 4);
      for (int c = 0; count < 4 && c < channels; ++c) {
        Sum sum = kRounds * (count >> 1) + seen[0][c];
        for (unsigned k = 1; k < count; ++k) sum += seen[k][c];
        mean[c] = static_cast<T>(sum / std::max(count, 1U));
      }
    }
  }
}

}  // namespace

PackedTile pack_tile(const detail::OrthoBlock& block) {
  return {deflated(predicted(block.bands)), deflated(as_bits(block.mask))};
}

void halve_block(const detail::OrthoBlock& block, glm::ivec2 corner, detail::OrthoBlock& to) {
  constexpr std::array kByType{halve_as<std::uint8_t>, halve_as<std::uint16_t>, halve_as<float>};
  kByType[static_cast<int>(block.bands.format().type)](block, corner, to);
}

}  // namespace weft::cli
