#include "morph/quality.h"

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "core/pixels.h"

namespace weft::detail {
namespace {

/// Near a cut-out's outline the filter takes in some of the clear background. From another side
/// that outline lies across the object, where it would be a seam that shows what is behind.
void keep_surfaces_opaque(int count, Seen& seen) {
  for (int i = 0; i < count; ++i) {
    const float alpha = seen.colors[3][i];
    if (!(seen.nearness[i] > 0 && alpha > 0) || alpha == 1) continue;
    for (Floats& channel : seen.colors) channel[i] /= alpha;
  }
}

}  // namespace

Picture& QualityPath::draw(std::span<const Share> shares, const Screen& screen,
                           const glm::dmat4& placement, const Workers& workers) {
  const Size size = screen.view.size;
  check_image("the new view", size, {});
  const std::size_t pixels = static_cast<std::size_t>(size.width) * size.height;
  const Isa isa = workers.isa();
  std::vector<Transfer> transfers;
  std::vector<Sampler> samplers;
  std::vector<bool> cut_out;
  ranks_.resize(std::max(ranks_.size(), shares.size()));
  float slack = HUGE_VALF;
  for (std::size_t k = 0; k < shares.size(); ++k) {
    Source& source = *shares[k].source;
    const Transfer& transfer = transfers.emplace_back(source, screen, placement);
    const bool minified = std::abs(transfer.shrink) > 1.3F;
    samplers.emplace_back(source.pyramid(minified, workers),
                          Sampling{minified ? Filter::trilinear : Filter::bicubic},
                          workers.execution());
    cut_out.push_back(source.is_cut_out());
    slack = std::min(slack, 2 * transfer.gap);
    ranks_[k].assign(pixels + kMaxLanes, 0);
    constexpr int kRows = 16;
    workers.run(ceil_div(source.size().height, kRows), [&](std::size_t band, int) {
      const int top = static_cast<int>(band) * kRows;
      for (int y = top; y < std::min(top + kRows, source.size().height); ++y)
        spread_row[isa](source, transfer, y, size, ranks_[k].data());
    });
  }

  picture_.size = size;
  picture_.colors.resize(pixels);
  picture_.nearness.resize(pixels);
  std::vector<std::vector<Seen>> seen(workers.count(), std::vector<Seen>(shares.size()));
  workers.run(size.height, [&](std::size_t y, int worker) {
    Footprints at{};
    Seen blended;
    for (glm::ivec2 start(0, y); start.x < size.width; start.x += kBatch) {
      const int count = std::min(kBatch, size.width - start.x);
      const std::size_t first = picture_.index(start);
      for (std::size_t k = 0; k < shares.size(); ++k) {
        trace_back[isa](*shares[k].source, transfers[k], &ranks_[k][first], start, count, at,
                        seen[worker][k]);
        samplers[k].sample(at, count, seen[worker][k].colors);
        if (cut_out[k]) keep_surfaces_opaque(count, seen[worker][k]);
      }
      blend_seen[isa](seen[worker], shares, slack, count, blended);
      const Colors& c = blended.colors;
      for (int i = 0; i < count; ++i)
        picture_.colors[first + i] = {c[0][i], c[1][i], c[2][i], c[3][i]};
      std::copy_n(blended.nearness.begin(), count, &picture_.nearness[first]);
    }
  });
  return picture_;
}

Morphed QualityPath::morph(std::span<const Share> shares, const Screen& screen, PixelFormat format,
                           const MorphOptions& options, const Workers& workers) {
  Picture& picture = draw(shares, screen, glm::dmat4(1), workers);
  if (options.fill_holes) fill_holes(picture, filled_, workers);
  const Size size = picture.size;
  Morphed result{Image(size, format)};
  if (options.depth_and_holes) {
    result.depth = Image(size, PixelFormat::floats(1));
    result.holes = Image(size, {1});
  }
  workers.run(size.height, [&](std::size_t row, int) {
    const int y = static_cast<int>(row);
    const std::size_t first = picture.index({0, y});
    Colors colors{};
    for (int x = 0; x < size.width; x += kBatch) {
      const int count = std::min(kBatch, size.width - x);
      for (int i = 0; i < count; ++i) {
        const bool shown = options.fill_holes || picture.nearness[first + x + i] > 0;
        for (int c = 0; c < 4; ++c) colors[c][i] = shown ? picture.colors[first + x + i][c] : 0;
      }
      encode_pixels[workers.isa()](colors, count, format,
                                   result.color.row(y) + x * format.pixel_bytes());
    }
    for (int x = 0; x < size.width && options.depth_and_holes; ++x) {
      const float own = picture.nearness[first + x];
      const float nearness = own == 0 && options.fill_holes ? filled_[first + x] : own;
      result.depth.row<float>(y)[x] = nearness > 0 ? screen.depth(nearness) : 0;
      result.holes.row(y)[x] = own > 0 ? 0 : 255;
    }
  });
  return result;
}

}  // namespace weft::detail
