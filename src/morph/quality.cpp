#include "morph/quality.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "core/limits.h"
#include "core/pixels.h"

namespace weft::detail {
namespace {

/// Near a cut-out's outline the filter takes in some of the clear background. From another side
/// that outline lies across the object, where it would be a seam that shows what is behind.
void keep_surfaces_opaque(int count, WarpedPixels& warped) {
  for (int i = 0; i < count; ++i) {
    const float alpha = warped.colors[3][i];
    if (!(warped.nearness[i] > 0 && alpha > 0) || alpha == 1) continue;
    for (Floats& channel : warped.colors) channel[i] /= alpha;
  }
}

/// Whether the reprojection moves any of the source's pixels.
bool moves_pixels(const SourceView& source, const Reprojection& reprojection) {
  for (int k = 0; k < 8; ++k) {
    const glm::vec2 at = glm::vec2(extent(source.size())) * glm::vec2(k & 1, k >> 1 & 1);
    const glm::vec4 to =
        reprojection.forward * glm::vec4(at, source.median_nearness() * (k < 4 ? 1 : 2), 1);
    if (!(glm::distance(glm::vec2(to) / to.w, at) < 0.01F)) return true;
  }
  return false;
}

/// A source's surface ends after the new pixel `last`. Returns the offset from that pixel's side to
/// the side of the source's own last pixel. It is 0 if the source has no silhouette there, and the
/// surface merely turns away in the new view.
glm::vec2 rounding_of(const SourceView& source, const Reprojection& reprojection, glm::vec2 last,
                      glm::vec2 outward, float nearness) {
  const float grain = 1 / std::abs(reprojection.shrink);
  // Source pixels smaller than this fall between the new pixels.
  if (grain < 0.8F) return {0, 0};
  const glm::vec4 own = reprojection.backward * glm::vec4(last, nearness, 1);
  const glm::vec4 next =
      own + reprojection.backward[0] * outward.x + reprojection.backward[1] * outward.y;
  const glm::vec3 inside = glm::vec3(own) / own.w;
  const glm::vec2 outside = glm::vec2(next) / next.w + 0.5F;
  const glm::vec2 size = extent(source.size());
  if (!(outside.x >= 0 && outside.y >= 0 && outside.x < size.x && outside.y < size.y) ||
      source.nearness(static_cast<int>(outside.y))[static_cast<int>(outside.x)] >
          inside.z * (1 - kLeastStep))
    return {0, 0};
  const glm::vec4 middle =
      reprojection.forward * glm::vec4(glm::floor(glm::vec2(inside) + 0.5F), inside.z, 1);
  const glm::vec2 offset = glm::vec2(middle) / middle.w - last + outward * (grain - 1) / 2.0F;
  return std::isfinite(offset.x + offset.y) ? glm::clamp(offset, -0.5F, 0.5F) : glm::vec2(0);
}

}  // namespace

Picture& QualityPath::draw(std::span<const WeightedView> selected, const Screen& screen,
                           const glm::dmat4& placement, const Workers& workers) {
  const Size size = screen.view.size;
  check_image("the new view", size, {});
  const std::size_t pixels = static_cast<std::size_t>(size.width) * size.height;
  const Isa isa = workers.isa();
  views_.assign(selected.begin(), selected.end());
  reprojections_.clear();
  std::vector<Sampler> samplers;
  std::vector<bool> cut_out;
  std::vector<bool> soft;
  depth_keys_.resize(std::max(depth_keys_.size(), selected.size()));
  float slack = HUGE_VALF;
  for (std::size_t k = 0; k < selected.size(); ++k) {
    SourceView& source = *selected[k].source;
    const Reprojection& reprojection = reprojections_.emplace_back(source, screen, placement);
    const bool minified = std::abs(reprojection.shrink) > 1.3F;
    samplers.emplace_back(source.pyramid(minified, workers),
                          Sampling{minified ? Filter::trilinear : Filter::bicubic},
                          workers.execution());
    cut_out.push_back(source.is_cut_out());
    soft.push_back(source.is_soft(isa));
    slack = std::min(slack, 2 * reprojection.gap);
    depth_keys_[k].assign(pixels + kMaxLanes, 0);
    constexpr int kRows = 16;
    workers.run(ceil_div(source.size().height, kRows), [&](std::size_t band, int) {
      const int top = static_cast<int>(band) * kRows;
      for (int y = top; y < std::min(top + kRows, source.size().height); ++y)
        splat_row[isa](source, reprojection, y, size, depth_keys_[k].data());
    });
  }

  picture_.size = size;
  picture_.colors.resize(pixels);
  picture_.nearness.resize(pixels);
  std::vector<std::vector<WarpedPixels>> warped(workers.count(),
                                                std::vector<WarpedPixels>(selected.size()));
  workers.run(size.height, [&](std::size_t y, int worker) {
    Footprints at{};
    WarpedPixels blended;
    for (glm::ivec2 start(0, y); start.x < size.width; start.x += kBatch) {
      const int count = std::min(kBatch, size.width - start.x);
      const std::size_t first = picture_.index(start);
      for (std::size_t k = 0; k < selected.size(); ++k) {
        map_backward[isa](*selected[k].source, reprojections_[k], soft[k], &depth_keys_[k][first],
                          start, count, at, warped[worker][k]);
        samplers[k].sample(at, count, warped[worker][k].colors);
        if (cut_out[k]) keep_surfaces_opaque(count, warped[worker][k]);
      }
      blend_warped[isa](warped[worker], selected, slack, count, blended);
      const Colors& c = blended.colors;
      for (int i = 0; i < count; ++i)
        picture_.colors[first + i] = {c[0][i], c[1][i], c[2][i], c[3][i]};
      std::copy_n(blended.nearness.begin(), count, &picture_.nearness[first]);
    }
  });
  return picture_;
}

Morphed QualityPath::store(std::span<const WeightedView> selected, const Screen& screen,
                           PixelFormat format, const MorphOptions& options,
                           const Workers& workers) {
  Picture& picture = draw(selected, screen, glm::dmat4(1), workers);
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
    if (!options.fill_holes) return;
    float* nearness = &picture.nearness[first];
    for (int x = 0; x < size.width; ++x) {
      if (nearness[x] <= 0) nearness[x] = nearness[x] == 0 ? filled_[first + x] : 0;
    }
  });
  return result;
}

Morphed QualityPath::morph(std::span<const WeightedView> selected, const Screen& screen,
                           PixelFormat format, const MorphOptions& options,
                           const Workers& workers) {
  Morphed result = store(selected, screen, format, options, workers);
  if (options.fill_holes) smooth(result.color, workers);
  return result;
}

void QualityPath::patch(Morphed& morphed, const Image& drawn, const Workers& workers) {
  const Size size = picture_.size;
  const std::size_t bytes = drawn.format().pixel_bytes();
  workers.run(size.height, [&](std::size_t y, int) {
    Colors decoded;
    for (glm::ivec2 at(0, y); at.x < size.width; ++at.x) {
      if (morphed.holes.row(at.y)[at.x] == 0) continue;
      const std::uint8_t* from = drawn.row(at.y) + at.x * bytes;
      std::memcpy(morphed.color.row(at.y) + at.x * bytes, from, bytes);
      // Beside a silhouette, what was drawn may be either side. Its colour tells which.
      const std::size_t own = picture_.index(at);
      for (const glm::ivec2 way : {glm::ivec2(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
        const glm::ivec2 next = glm::clamp(at + way, {0, 0}, {size.width - 1, size.height - 1});
        const std::size_t other = picture_.index(next);
        if (morphed.holes.row(next.y)[next.x] != 0 ||
            picture_.nearness[other] * (1 - kLeastStep) <= picture_.nearness[own])
          continue;
        decode_pixels[workers.isa()](from, drawn.format(), false, 1, decoded, 0);
        const glm::vec4 color(decoded[0][0], decoded[1][0], decoded[2][0], decoded[3][0]);
        if (glm::distance(color, picture_.colors[other]) <
            glm::distance(color, picture_.colors[own]))
          picture_.nearness[own] = picture_.nearness[other];
      }
    }
  });
}

void QualityPath::smooth(Image& color, const Workers& workers) {
  SourceView& source = *views_.front().source;
  const Reprojection& reprojection = reprojections_.front();
  if (!moves_pixels(source, reprojection)) return;
  silhouettes_.smooth(
      color, picture_.nearness,
      {1 / std::abs(reprojection.shrink), source.is_soft(workers.isa()),
       [this](glm::ivec2 rim, glm::ivec2 outward) { return locate_edge(rim, outward); }},
      workers);
}

glm::vec2 QualityPath::locate_edge(glm::ivec2 rim, glm::ivec2 outward) const {
  const float between = (picture_.nearness[picture_.index(rim)] +
                         std::abs(picture_.nearness[picture_.index(rim + outward)])) /
                        2;
  const glm::ivec2 interior =
      glm::clamp(rim - outward, {0, 0}, {picture_.size.width - 1, picture_.size.height - 1});
  glm::vec2 sum(0);
  float total = 0;
  for (std::size_t k = 0; k < views_.size(); ++k) {
    // The picture has the surface wherever any source does, so another may end a pixel sooner.
    for (const glm::ivec2 last : {rim, interior}) {
      const float nearness = -std::bit_cast<float>(depth_keys_[k][picture_.index(last)]);
      if (nearness <= between) continue;
      const auto weight = static_cast<float>(views_[k].weight);
      sum += weight * (glm::vec2(last - rim) +
                       rounding_of(*views_[k].source, reprojections_[k], last, outward, nearness));
      total += weight;
      break;
    }
  }
  return total > 0 ? sum / total : sum;
}

}  // namespace weft::detail
