#include "morph/fast.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <glm/geometric.hpp>

#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr int kBandRows = 32;

/// Most blocks are a few pixels wide, which a call to memcpy would take longer to begin than to do.
void copy_rows(const std::uint32_t* from, std::uint32_t* to, int width, int height,
               std::size_t stride) {
  const auto in_pieces = [&]<int N>(std::integral_constant<int, N>) {
    for (int y = 0; y < height; ++y, from += stride, to += stride) {
      for (int x = 0; x < width - N; x += N) std::memcpy(to + x, from + x, sizeof(*to) * N);
      std::memcpy(to + width - N, from + width - N, sizeof(*to) * N);
    }
  };
  if (width >= 4) return in_pieces(std::integral_constant<int, 4>());
  if (width >= 2) return in_pieces(std::integral_constant<int, 2>());
  in_pieces(std::integral_constant<int, 1>());
}

/// `share` is out of 256.
std::uint32_t mix_pixels(std::uint32_t a, std::uint32_t b, std::uint32_t share) {
  constexpr std::uint32_t kEven = 0x00FF00FF;
  return (((a & kEven) * (256 - share) + (b & kEven) * share) >> 8U & kEven) |
         (((a >> 8U & kEven) * (256 - share) + (b >> 8U & kEven) * share) & ~kEven);
}

/// `cut` is how much of the block's left and top is missing.
void darken_sides(std::uint32_t* corner, glm::ivec2 size, glm::ivec2 cut, std::size_t stride) {
  const auto darken = [](std::uint32_t& pixel) { pixel = mix_pixels(pixel, 0xFF000000, 170); };
  for (int x = 0; x < size.x && cut.y == 0; ++x) darken(corner[x]);
  for (int y = 1; y < size.y && cut.x == 0; ++y) darken(corner[y * stride]);
}

/// Spans each hole with the colours at its ends (section 2.3.2).
void fill_row(std::uint32_t* row, int width) {
  std::uint32_t* const last = row + width;
  for (std::uint32_t* hole = row; (hole = std::find(hole, last, kNoPixel)) != last;) {
    std::uint32_t* end =
        std::find_if(hole, last, [](std::uint32_t pixel) { return pixel != kNoPixel; });
    const std::uint32_t left = hole != row ? hole[-1] : end != last ? *end : 0;
    const std::uint32_t right = end != last ? *end : left;
    const auto step = static_cast<std::uint32_t>(65536 / (end - hole + 1));
    for (std::uint32_t share = step; hole != end; share += step)
      *hole++ = mix_pixels(left, right, share >> 8U);
  }
}

}  // namespace

FastPath::FastPath(std::vector<Source*> cell, float threshold, const Workers& workers)
    : cell_(std::move(cell)), threshold_(threshold) {
  if (!(threshold >= 0)) throw Error("the threshold must be 0 or more");
  const Size size = cell_[0]->size();
  std::vector<Block> blocks;
  for (std::size_t k = 0; k < cell_.size(); ++k) {
    if (cell_[k]->size() != size) throw Error("the fast path needs views of one size");
    pixels_[k] = cell_[k]->packed().row<std::uint32_t>(0);
    for (const Source* other : cell_)
      needs_z_buffer_ |=
          glm::dot(other->screen().view.axes.forward, cell_[k]->screen().view.axes.forward) < 0;
    const std::vector<Block> own =
        make_blocks(cell_, static_cast<int>(k), threshold, workers, block_pixels_);
    blocks.insert(blocks.end(), own.begin(), own.end());
  }
  blocks_ = blocks.size();

  // The first view's weight is at least 1 / count, which bounds where a block can be.
  const float furthest = 1 - 1 / static_cast<float>(cell_.size());
  bands_.resize(ceil_div(size.height, kBandRows));
  for (const Block& block : blocks) {
    float low = block.places[0].y;
    float high = low;
    for (std::size_t k = 1; k < cell_.size(); ++k) {
      const float y = glm::mix(block.places[0].y, block.places[k].y, furthest);
      low = std::min(low, y);
      high = std::max(high, y);
    }
    const int last =
        std::min(static_cast<int>(high) + block.height + 1, size.height - 1) / kBandRows;
    for (int band = std::max(static_cast<int>(low) - 1, 0) / kBandRows; band <= last; ++band)
      bands_[band].push_back(block);
  }
  workers.run(bands_.size(), [&](std::size_t band, int) {
    // Another view's block gives way to the first's on the same surface.
    const auto rank = [](const Block& b) {
      return b.surface ? b.places[0].z * (b.view == 0 ? 1 : 0.97F) : -1 / b.places[0].z;
    };
    std::stable_sort(bands_[band].begin(), bands_[band].end(),
                     [&](const Block& a, const Block& b) { return rank(a) < rank(b); });
  });
}

template <bool WithDepth>
void FastPath::draw_band(int band, const glm::vec3& weights, bool outline, Morphed& result) const {
  const auto [width, height] = result.color.size();
  const glm::ivec2 first(0, band * kBandRows);
  const glm::ivec2 end(width, std::min(first.y + kBandRows, height));
  const std::size_t count = static_cast<std::size_t>(width) * (end.y - first.y);
  std::fill_n(result.color.row<std::uint32_t>(first.y), count, kNoPixel);
  if (WithDepth) std::fill_n(result.depth.row<float>(first.y), count, 0.0F);
  auto* const colors = result.color.row<std::uint32_t>(0);
  for (const Block& block : bands_[band]) {
    const glm::vec3 place =
        block.places[0] * weights[0] + block.places[1] * weights[1] + block.places[2] * weights[2];
    const glm::ivec2 corner(std::lrint(place.x), std::lrint(place.y));
    const glm::ivec2 low = glm::max(corner, first);
    const glm::ivec2 size = glm::min(corner + glm::ivec2(block.width, block.height), end) - low;
    if (size.x <= 0 || size.y <= 0) continue;
    const std::uint32_t* from = pixels_[block.view] +
                                static_cast<std::size_t>(block.y + low.y - corner.y) * width +
                                block.x + low.x - corner.x;
    std::uint32_t* to = colors + static_cast<std::size_t>(low.y) * width + low.x;
    if constexpr (WithDepth) {
      const float nearness = block.surface ? place.z : 0;
      for (int y = 0; y < size.y; ++y, from += width, to += width) {
        float* stored = result.depth.row<float>(low.y + y) + low.x;
        for (int x = 0; x < size.x; ++x) {
          if (needs_z_buffer_ && nearness < stored[x]) continue;
          to[x] = from[x];
          stored[x] = nearness;
        }
      }
    } else {
      copy_rows(from, to, size.x, size.y, width);
    }
    if (outline)
      darken_sides(colors + static_cast<std::size_t>(low.y) * width + low.x, size, low - corner,
                   width);
  }
}

Morphed FastPath::morph(const glm::vec3& weights, const MorphOptions& options,
                        const Workers& workers) const {
  const Size size = cell_[0]->size();
  Morphed result{.color = Image(size, cell_[0]->packed().format()),
                 .blocks = blocks_,
                 .block_pixels = block_pixels_};
  const bool with_depth = needs_z_buffer_ || options.depth_and_holes;
  if (with_depth) result.depth = Image(size, {1, ComponentType::f32, Encoding::linear});
  if (options.depth_and_holes) result.holes = Image(size, {1});
  workers.run(bands_.size(), [&](std::size_t task, int) {
    const int band = static_cast<int>(task);
    with_depth ? draw_band<true>(band, weights, options.outline_blocks, result)
               : draw_band<false>(band, weights, options.outline_blocks, result);
    for (int y = band * kBandRows; y < std::min((band + 1) * kBandRows, size.height); ++y) {
      auto* row = result.color.row<std::uint32_t>(y);
      options.fill_holes ? fill_row(row, size.width)
                         : std::replace(row, row + size.width, kNoPixel, 0U);
      for (int x = 0; x < size.width && options.depth_and_holes; ++x) {
        float& value = result.depth.row<float>(y)[x];
        result.holes.row(y)[x] = value > 0 ? 0 : 255;
        value = value > 0 ? cell_[0]->screen().depth(value) : 0;
      }
    }
  });
  if (!options.depth_and_holes) result.depth = {};
  return result;
}

}  // namespace weft::detail
