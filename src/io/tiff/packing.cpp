#include "io/tiff/packing.h"

#include <tiff.h>

#include "core/workers.h"
#include "io/deflate.h"
#include "io/huffman.h"

namespace weft::detail {
namespace {

/// Each number less the one that is `step` before it.
template <class T>
void take_differences(const T* from, std::size_t count, std::size_t step, T* to) {
  std::copy_n(from, step, to);
  std::size_t i = step;
  // A fixed count lets the compiler use vectors.
  for (std::array<T, 32> chunk; i + chunk.size() <= count; i += chunk.size()) {
    for (std::size_t k = 0; k < chunk.size(); ++k)
      chunk[k] = static_cast<T>(from[i + k] - from[i + k - step]);
    std::memcpy(to + i, chunk.data(), sizeof chunk);
  }
  for (; i < count; ++i) to[i] = static_cast<T>(from[i] - from[i - step]);
}

}  // namespace

Bytes TiffPacking::pack(const Image& pixels) const {
  const PixelFormat format = pixels.format();
  const std::size_t step = format.channels;
  const std::size_t count = pixels.width() * step;
  const std::size_t whole = chunk.width * step;
  const std::size_t row_bytes = chunk.width * format.pixel_bytes();
  Bytes bytes(row_bytes * (tiled ? chunk.height : pixels.height()));
  Bytes planes(predictor == PREDICTOR_FLOATINGPOINT ? row_bytes : 0);
  for (int y = 0; y < pixels.height(); ++y) {
    const std::uint8_t* from = pixels.row(y);
    std::uint8_t* to = &bytes[y * row_bytes];
    if (predictor == PREDICTOR_NONE) {
      std::memcpy(to, from, count * format.component_bytes());
    } else if (format.type == ComponentType::u8) {
      take_differences(from, count, step, to);
    } else if (format.type == ComponentType::u16) {
      take_differences(pixels.row<std::uint16_t>(y), count, step,
                       reinterpret_cast<std::uint16_t*>(to));
    } else {
      // A row of floats is first sorted into its bytes, from the highest to the lowest.
      for (std::size_t i = 0; i < count; ++i) {
        const auto bits = std::bit_cast<std::uint32_t>(pixels.row<float>(y)[i]);
        for (int k = 0; k < 4; ++k) planes[k * whole + i] = bits >> (24 - 8 * k);
      }
      take_differences(planes.data(), 4 * whole, step, to);
    }
  }
  if (!compressed) return bytes;
  std::optional<Bytes> coded = predictor != PREDICTOR_NONE ? huffman_coded(bytes) : std::nullopt;
  return coded ? std::move(*coded) : deflated(bytes);
}

Bytes TiffPacking::pack_mask(const Image& mask) const {
  const std::size_t row_bytes = ceil_div(chunk.width, 8);
  Bytes bits(row_bytes * (tiled ? chunk.height : mask.height()));
  Bytes known(8 * row_bytes);
  for (int y = 0; y < mask.height(); ++y) {
    std::copy_n(mask.row(y), mask.width(), known.begin());
    for (std::size_t i = 0; i < row_bytes; ++i) {
      // Each byte's highest bit comes to say whether it has any, and the product gathers those.
      constexpr std::uint64_t kLow = 0x7F7F7F7F7F7F7F7F;
      const auto eight = read_number<std::uint64_t>(&known[8 * i]);
      bits[y * row_bytes + i] =
          ((((eight & kLow) + kLow) | eight) & ~kLow) / 128 * 0x8040201008040201 >> 56;
    }
  }
  return compressed ? deflated(bits) : bits;
}

}  // namespace weft::detail
