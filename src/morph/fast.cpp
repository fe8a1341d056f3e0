#include "morph/fast.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <glm/geometric.hpp>

#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr int kBandRows = 32;

/// Most blocks are a few pixels wide, so the overhead of calling memcpy would exceed the copy
/// itself.
template <int N>
void copy_block(const std::uint32_t* from, float nearness, glm::ivec2 size, std::size_t stride,
                std::uint32_t* to, float* stored) {
  std::array<float, N> values{};
  values.fill(nearness);
  for (int y = 0; y < size.y; ++y, from += stride, to += stride, stored += stride) {
    for (int next = 0; next < size.x; next += N) {
      const int x = std::min(next, size.x - N);
      std::memcpy(to + x, from + x, sizeof(*to) * N);
      std::memcpy(stored + x, values.data(), sizeof(values));
    }
  }
}

void copy_nearer(const std::uint32_t* from, float nearness, glm::ivec2 size, std::size_t stride,
                 std::uint32_t* to, float* stored) {
  for (int y = 0; y < size.y; ++y, from += stride, to += stride, stored += stride) {
    for (int x = 0; x < size.x; ++x) {
      if (nearness >= stored[x]) to[x] = from[x];
      stored[x] = std::max(stored[x], nearness);
    }
  }
}

/// `fraction` is out of 256.
std::uint32_t mix_pixels(std::uint32_t a, std::uint32_t b, std::uint32_t fraction) {
  constexpr std::uint32_t kEven = 0x00FF00FF;
  return (((a & kEven) * (256 - fraction) + (b & kEven) * fraction) >> 8U & kEven) |
         (((a >> 8U & kEven) * (256 - fraction) + (b >> 8U & kEven) * fraction) & ~kEven);
}

/// `cut` is how much of the block's left and top is missing.
void darken_sides(std::uint32_t* corner, glm::ivec2 size, glm::ivec2 cut, std::size_t stride) {
  const auto darken = [](std::uint32_t& pixel) { pixel = mix_pixels(pixel, 0xFF000000, 170); };
  for (int x = 0; x < size.x && cut.y == 0; ++x) darken(corner[x]);
  for (int y = 1; y < size.y && cut.x == 0; ++y) darken(corner[y * stride]);
}

/// Calls `fill(first, end)` for each run of pixels that nothing was drawn on.
template <class Fill>
void for_each_hole(const std::uint32_t* row, int width, const Fill& fill) {
  for (int x = 0;
       (x = static_cast<int>(std::find(row + x, row + width, kNoPixel) - row)) < width;) {
    const int first = x;
    while (x < width && row[x] == kNoPixel) ++x;
    fill(first, x);
  }
}

/// Fills each hole by interpolating the colours at its ends (section 2.3.2), or with the farther
/// end's colour alone. An empty row is left empty.
void fill_row(std::uint32_t* row, const float* nearness, int width) {
  for_each_hole(row, width, [&](int first, int end) {
    if (end - first == width) return;
    int left = first > 0 ? first - 1 : end;
    int right = end < width ? end : left;
    if (nearness[left] > 1.1F * nearness[right]) left = right;
    if (nearness[right] > 1.1F * nearness[left]) right = left;
    for (int x = first; x < end; ++x)
      row[x] = mix_pixels(row[left], row[right], 256 * (x - first + 1) / (end - first + 1));
  });
}

void fill_empty_rows(Image& image) {
  const auto copy = [&](int from, int to) {
    if (*image.row<std::uint32_t>(to) == kNoPixel)
      std::copy_n(image.row<std::uint32_t>(from), image.width(), image.row<std::uint32_t>(to));
  };
  for (int y = 1; y < image.height(); ++y) copy(y - 1, y);
  for (int y = image.height() - 1; y > 0; --y) copy(y, y - 1);
  if (*image.row<std::uint32_t>(0) == kNoPixel)
    std::memset(image.row(0), 0, ImageView(image).row_bytes() * image.height());
}

}  // namespace

FastPath::FastPath(std::vector<SourceView*> cell, float threshold, const Workers& workers)
    : cell_(std::move(cell)), threshold_(threshold) {
  if (!(threshold >= 0)) throw Error("the threshold must be 0 or more");
  const Size size = cell_[0]->size();
  std::vector<Block> blocks;
  for (std::size_t k = 0; k < cell_.size(); ++k) {
    if (cell_[k]->size() != size) throw Error("the fast path needs views of one size");
    pixels_[k] = cell_[k]->packed().row<std::uint32_t>(0);
    for (const SourceView* other : cell_)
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
    float low = block.positions[0].y;
    float high = low;
    for (std::size_t k = 1; k < cell_.size(); ++k) {
      const float y = glm::mix(block.positions[0].y, block.positions[k].y, furthest);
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
      return b.surface ? b.positions[0].z * (b.view == 0 ? 1 : 0.97F) : -1 / b.positions[0].z;
    };
    std::stable_sort(bands_[band].begin(), bands_[band].end(),
                     [&](const Block& a, const Block& b) { return rank(a) < rank(b); });
  });
}

void FastPath::draw_band(int band, const glm::vec3& weights, const MorphOptions& options,
                         Image& color, std::vector<float>& nearness) const {
  const int width = color.width();
  const glm::ivec2 first(0, band * kBandRows);
  const glm::ivec2 end(width, std::min(first.y + kBandRows, color.height()));
  nearness.assign(static_cast<std::size_t>(width) * (end.y - first.y), 0);
  auto* const colors = color.row<std::uint32_t>(first.y);
  std::fill_n(colors, nearness.size(), kNoPixel);
  for (const Block& block : bands_[band]) {
    const glm::vec3 position = block.positions[0] * weights[0] + block.positions[1] * weights[1] +
                               block.positions[2] * weights[2];
    const glm::ivec2 corner(std::lrint(position.x), std::lrint(position.y));
    const glm::ivec2 low = glm::max(corner, first);
    const glm::ivec2 size = glm::min(corner + glm::ivec2(block.width, block.height), end) - low;
    if (size.x <= 0 || size.y <= 0 || !(block.surface || options.fill_holes)) continue;
    const std::uint32_t* from = pixels_[block.view] +
                                static_cast<std::size_t>(block.y + low.y - corner.y) * width +
                                block.x + low.x - corner.x;
    const std::size_t at = static_cast<std::size_t>(low.y - first.y) * width + low.x;
    const auto copy = needs_z_buffer_ ? copy_nearer
                      : size.x >= 4   ? copy_block<4>
                      : size.x >= 2   ? copy_block<2>
                                      : copy_block<1>;
    copy(from, block.surface ? position.z : 0, size, width, colors + at, &nearness[at]);
    if (options.outline_blocks) darken_sides(colors + at, size, low - corner, width);
  }
}

void FastPath::keep_sky(int y, std::uint32_t* row) const {
  const SourceView& source = *cell_[0];
  const int width = source.size().width;
  for_each_hole(row, width, [&](int first, int end) {
    // A hole of one or two pixels is a crack in a surface, and not sky.
    for (int x = first; x < end && end - first > 2; ++x) {
      if (source.nearness(y)[x] < 0) row[x] = pixels_[0][static_cast<std::size_t>(y) * width + x];
    }
  });
}

Morphed FastPath::morph(const glm::vec3& weights, const MorphOptions& options,
                        const Workers& workers) const {
  const Size size = cell_[0]->size();
  Morphed result{.color = Image(size, cell_[0]->packed().format()),
                 .blocks = blocks_,
                 .block_pixels = block_pixels_};
  if (options.depth_and_holes) {
    result.depth = Image(size, PixelFormat::floats(1));
    result.holes = Image(size, {1});
  }
  std::vector<std::vector<float>> scratch(workers.count());
  workers.run(bands_.size(), [&](std::size_t task, int worker) {
    const int band = static_cast<int>(task);
    draw_band(band, weights, options, result.color, scratch[worker]);
    const float* nearness = scratch[worker].data();
    for (int y = band * kBandRows; y < std::min((band + 1) * kBandRows, size.height);
         ++y, nearness += size.width) {
      auto* row = result.color.row<std::uint32_t>(y);
      if (options.fill_holes) {
        keep_sky(y, row);
        fill_row(row, nearness, size.width);
      } else {
        std::replace(row, row + size.width, kNoPixel, 0U);
      }
      for (int x = 0; x < size.width && options.depth_and_holes; ++x) {
        result.holes.row(y)[x] = nearness[x] > 0 ? 0 : 255;
        result.depth.row<float>(y)[x] = nearness[x] > 0 ? cell_[0]->screen().depth(nearness[x]) : 0;
      }
    }
  });
  fill_empty_rows(result.color);
  return result;
}

}  // namespace weft::detail
