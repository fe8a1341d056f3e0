#include "survey/rectifier.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <glm/common.hpp>

#include "core/channels.h"
#include "core/limits.h"
#include "core/pixels.h"
#include "core/regions.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// The lattice is drawn in squares of one batch.
constexpr int kSquare = 16;
static_assert(kSquare * kSquare == kBatch && kSquare + 2 == Heights::kLatticeSide);

/// Floats are measured from the corner of one of these, which is the same whatever the bounds.
constexpr std::int64_t kOriginStep = 256;

/// About how many of a photograph's pixels a seam is wide.
constexpr double kSeamPixels = 24;

/// A lens passes little that is as fine as its pixels, so by default footprints are taken to be
/// this much of their size. That keeps the photograph's sharpness, and spares most of the
/// averaging.
constexpr float kNarrowing = 0.7F;

/// Returns whether any that has weight is still longer than a texel.
bool narrow_footprints(Footprints& at, const Floats& weights) {
  int wide = 0;
  for (int i = 0; i < kBatch; ++i) {
    const auto length2 = [](float& du, float& dv) {
      du *= kNarrowing;
      dv *= kNarrowing;
      return du * du + dv * dv;
    };
    const float across = length2(at.du_dx[i], at.dv_dx[i]);
    const float down = length2(at.du_dy[i], at.dv_dy[i]);
    wide |= (static_cast<int>(across > 1) | static_cast<int>(down > 1)) &
            static_cast<int>(weights[i] > 0);
  }
  return wide != 0;
}

std::int64_t round_down(std::int64_t value, std::int64_t step) {
  return value - (value % step + step) % step;
}

/// The gentler of two slopes, so that the ground beside a wall is not smeared. 0 if either is NaN.
float gentler(float a, float b) {
  const float nearest = std::max(std::min(a, b), std::min(std::max(a, b), 0.0F));
  return std::isnan(a + b) ? 0 : nearest;
}

}  // namespace

OrthoGrid OrthoGrid::nearest(const Bounds& bounds, double resolution) {
  const auto line = [&](double x, double y) {
    return glm::floor(glm::dvec2(x, -y) / resolution + 0.5);
  };
  const glm::dvec2 first = line(bounds.min.x, bounds.max.y);
  const glm::dvec2 size = glm::clamp(line(bounds.max.x, bounds.min.y) - first, 0.0, 2e9);
  if (!(std::abs(first.x) + std::abs(first.y) + size.x + size.y < 1e15))
    throw Error("the orthophoto's bounds are too far from the origin for its resolution");
  const OrthoGrid grid{resolution, first, {static_cast<int>(size.x), static_cast<int>(size.y)}};
  check_sides("the orthophoto", grid.size, {});
  return grid;
}

/// One thread's work on one part.
class Rectifier::Drawing {
 public:
  Drawing(const Rectifier& job, const Region& part, const MaskedSpan& to)
      : job_(job),
        ground_(job.heights_),
        first_(job.grid_.first + glm::i64vec2(part.x, part.y)),
        to_(to) {
    const glm::dvec2 top_left = place_of(first_ - std::int64_t{kSquare});
    const glm::dvec2 bottom_right =
        place_of(first_ + glm::i64vec2(extent(part.size)) + std::int64_t{kSquare});
    for (const AerialPhoto& photo : job.photos_) {
      if (touches(photo, top_left, bottom_right)) near_by_.push_back(&photo);
    }
    for (int i = 0; i < kBatch; ++i) {
      per_x_[0][i] = static_cast<float>(job.grid_.resolution);
      per_y_[1][i] = -per_x_[0][i];
    }
  }

  void draw() {
    const glm::i64vec2 end = first_ + glm::i64vec2(extent(to_.pixels.size));
    for (square_.y = round_down(first_.y, kSquare); square_.y < end.y; square_.y += kSquare) {
      for (square_.x = round_down(first_.x, kSquare); square_.x < end.x; square_.x += kSquare) {
        layers_used_ = 0;
        if (!near_by_.empty() && find_ground()) project_layers();
        blend_layers();
      }
    }
  }

 private:
  /// A photograph that may paint a square.
  struct Candidate {
    const AerialPhoto* photo;
    /// At the square's corners.
    glm::vec4 scores;

    [[nodiscard]] float most() const { return std::max({scores.x, scores.y, scores.z, scores.w}); }
    /// A pixel's score must be within this share of the best one's to count.
    [[nodiscard]] float seam() const {
      return static_cast<float>(
          std::clamp(kSeamPixels / photo->camera().lens.focal.y, 0.002, 0.05));
    }
  };

  /// A photograph as it falls on a square.
  struct PhotoLayer {
    const Candidate* candidate;
    Footprints at;
    Sampling sampling;
    /// 0 where it does not count.
    Floats scores;
    /// Of its first three bands.
    Colors colors;
  };

  static bool touches(const AerialPhoto& photo, glm::dvec2 top_left, glm::dvec2 bottom_right) {
    const Bounds& reach = photo.reach();
    return reach.min.x <= bottom_right.x && reach.max.x >= top_left.x &&
           reach.min.y <= top_left.y && reach.max.y >= bottom_right.y;
  }

  /// The centre of a pixel of the lattice.
  [[nodiscard]] glm::dvec2 place_of(glm::i64vec2 pixel) const {
    return (glm::dvec2(pixel) + 0.5) * glm::dvec2(1, -1) * job_.grid_.resolution;
  }
  /// From -1 to kSquare.
  [[nodiscard]] float height(int x, int y) const { return heights_[y + 1][x + 1]; }
  [[nodiscard]] glm::dvec3 point_at(int x, int y) const {
    return {place_of(square_ + glm::i64vec2(x, y)), height(x, y)};
  }

  /// Returns whether the square has any.
  bool find_ground() {
    ground_.on_lattice(place_of(square_ - std::int64_t{1}), job_.grid_.resolution, heights_);
    origin_ = {place_of({round_down(square_.x, kOriginStep), round_down(square_.y, kOriginStep)}),
               0};
    const glm::vec2 corner = place_of(square_) - glm::dvec2(origin_);
    for (int y = 0, i = 0; y < kSquare; ++y) {
      for (int x = 0; x < kSquare; ++x, ++i) {
        const float z = height(x, y);
        position_[0][i] = corner.x + static_cast<float>(x) * per_x_[0][i];
        position_[1][i] = corner.y + static_cast<float>(y) * per_y_[1][i];
        position_[2][i] = z;
        per_x_[2][i] = gentler(z - height(x - 1, y), height(x + 1, y) - z);
        per_y_[2][i] = gentler(z - height(x, y - 1), height(x, y + 1) - z);
      }
    }
    // The rim counts too, as hiding is tested there.
    std::array<float, kSquare + 2> lows, highs;
    lows.fill(HUGE_VALF);
    highs.fill(-HUGE_VALF);
    for (const auto& row : heights_) {
      for (int x = 0; x < kSquare + 2; ++x) {
        lows[x] = std::min(lows[x], row[x]);
        highs[x] = std::max(highs[x], row[x]);
      }
    }
    box_ = {{place_of(square_ + glm::i64vec2(0, kSquare)), std::ranges::min(lows)},
            {place_of(square_ + glm::i64vec2(kSquare, 0)), std::ranges::max(highs)}};
    return box_.min.z <= box_.max.z;
  }

  /// From the best to the worst.
  void find_candidates() {
    candidates_.clear();
    for (const AerialPhoto* photo : near_by_) {
      if (!touches(*photo, place_of(square_), place_of(square_ + std::int64_t{kSquare}))) continue;
      Candidate& candidate = candidates_.emplace_back(Candidate{photo, {}});
      for (int k = 0; k < 4; ++k) {
        glm::dvec3 corner = point_at(k % 2 * kSquare, k / 2 * kSquare);
        if (std::isnan(corner.z)) corner.z = box_.center().z;
        candidate.scores[k] = photo->score(corner);
      }
    }
    std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
      return a.most() != b.most() ? a.most() > b.most() : a.photo < b.photo;
    });
  }

  void project_layers() {
    find_candidates();
    for (int i = 0; i < kBatch; ++i) best_[i] = std::isnan(position_[2][i]) ? HUGE_VALF : 0;
    float least_best = 0;
    for (const Candidate& candidate : candidates_) {
      if (candidate.most() <= least_best * (1 - candidate.seam())) continue;
      if (layers_used_ == layers_.size()) layers_.emplace_back();
      PhotoLayer& layer = layers_[layers_used_];
      if (!project(candidate, layer)) continue;
      ++layers_used_;
      for (int i = 0; i < kBatch; ++i) best_[i] = std::max(best_[i], layer.scores[i]);
      least_best = *std::min_element(&best_[0], &best_[kBatch]);
    }
  }

  /// Returns whether it may count anywhere.
  bool project(const Candidate& candidate, PhotoLayer& layer) {
    layer.candidate = &candidate;
    Floats coverage;
    project_points[job_.isa_](candidate.photo->projection(origin_), {position_, per_x_, per_y_},
                              kBatch, layer.at, coverage);
    const float needed = 1 - candidate.seam();
    const glm::vec4& m = candidate.scores;
    const glm::vec2 size = extent(candidate.photo->camera().size);
    int counted = 0;
    for (int y = 0; y < kSquare; ++y) {
      const float left = glm::mix(m[0], m[2], static_cast<float>(y) / kSquare);
      const float slope = (glm::mix(m[1], m[3], static_cast<float>(y) / kSquare) - left) / kSquare;
      for (int x = 0, i = y * kSquare; x < kSquare; ++x, ++i) {
        const float score = left + slope * static_cast<float>(x);
        // Without branches, this loop is done in vectors.
        const int counts = static_cast<int>(coverage[i] > 0) &
                           static_cast<int>(score > best_[i] * needed) &
                           static_cast<int>(std::abs(2 * layer.at.u[i] - size.x) <= size.x) &
                           static_cast<int>(std::abs(2 * layer.at.v[i] - size.y) <= size.y);
        layer.scores[i] = score * static_cast<float>(counts);
        counted += counts;
      }
    }
    if (counted == 0) return false;
    leave_out_hidden(candidate.photo->camera().eye, layer.scores);
    layer.sampling = job_.sampling_.value_or(Sampling{Filter::ewa});
    // EWA would interpolate too, but without overshoot, which matters only to measurements.
    if (!job_.sampling_ && !narrow_footprints(layer.at, layer.scores) &&
        candidate.photo->format().encoding == Encoding::srgb)
      layer.sampling.filter = Filter::bicubic;
    sample(layer, 0);
    for (int i = 0; i < kBatch; ++i) {
      // At the rim of missing data it is a last resort.
      const float alpha = layer.colors[3][i];
      const float trust = std::abs(alpha - 1) < 0.01F ? 1 : 0.01F;
      layer.scores[i] *= trust * static_cast<float>(alpha >= 0.5F);
    }
    return true;
  }

  /// A pixel is tested for itself only where the nearest points of a coarser lattice disagree.
  void leave_out_hidden(const glm::dvec3& eye, Floats& scores) {
    const std::optional<double> ceiling = job_.heights_.highest_obstacle(box_, eye);
    if (!ceiling) return;
    const int step = job_.test_step_;
    const auto hidden = [&](int x, int y) {
      return std::isnan(height(x, y)) || ground_.hides(point_at(x, y), eye, *ceiling);
    };
    std::array<std::array<bool, kSquare + 1>, kSquare + 1> coarse;
    for (int y = 0; y <= kSquare; y += step) {
      for (int x = 0; x <= kSquare; x += step) coarse[y][x] = hidden(x, y);
    }
    for (int top = 0; top < kSquare; top += step) {
      for (int left = 0; left < kSquare; left += step) {
        if (!coarse[top][left] && !coarse[top][left + step] && !coarse[top + step][left] &&
            !coarse[top + step][left + step])
          continue;
        for (int i = 0; i < step * step; ++i) {
          float& score = scores[(top + i / step) * kSquare + left + i % step];
          if (score > 0 && hidden(left + i % step, top + i / step)) score = 0;
        }
      }
    }
  }

  void sample(PhotoLayer& layer, int group) const {
    const Sampler sampler(layer.candidate->photo->pictures()[group], layer.sampling,
                          {.isa = job_.isa_});
    sampler.leave_out(layer.scores, kBatch, layer.at);
    sampler.sample(layer.at, kBatch, layer.colors);
  }

  /// Leaves the weighted mean in `sums`, and in its alpha whether there is any.
  void blend_group(int group, float empty, Colors& sums) {
    if (layers_used_ == 1 && group == 0) {
      // Most squares are all from one photograph.
      int partial = 0;
      for (const float alpha : layers_[0].colors[3])
        partial |= static_cast<int>(std::abs(alpha - 1) > 1e-6F);
      if (partial == 0) {
        sums = layers_[0].colors;
        return;
      }
    }
    for (Floats& channel : sums) channel.fill(0);
    for (std::size_t k = 0; k < layers_used_; ++k) {
      PhotoLayer& layer = layers_[k];
      if (group > 0) sample(layer, group);
      const float per_seam = 1 / layer.candidate->seam();
      Floats weights;
      for (int i = 0; i < kBatch; ++i) {
        const float lag = 1 - layer.scores[i] / std::max(best_[i], 1e-30F);
        weights[i] = std::max(1 - lag * per_seam, 0.0F);
      }
      for (int c = 0; c < 4; ++c) {
        for (int i = 0; i < kBatch; ++i) sums[c][i] += layer.colors[c][i] * weights[i];
      }
    }
    for (int i = 0; i < kBatch; ++i) {
      const float total = sums[3][i];
      const float divisor = std::max(total, 1e-30F);
      for (int c = 0; c < 3; ++c) {
        const float mean = sums[c][i] / divisor;
        sums[c][i] = total > 0 ? mean : empty;
      }
    }
  }

  void blend_layers() {
    const PixelFormat format = to_.pixels.format;
    const bool srgb = format.encoding == Encoding::srgb && format.type != ComponentType::f32;
    const PixelFormat picture{format.channels == 1 ? 1 : 3, format.type,
                              srgb ? Encoding::srgb : Encoding::linear};
    const auto stored = static_cast<float>(job_.empty_ / white_of(format.type));
    const glm::ivec2 corner = square_ - first_;
    const Region part =
        intersection({corner.x, corner.y, {kSquare, kSquare}}, {.size = to_.pixels.size});
    const Region within{part.x - corner.x, part.y - corner.y, part.size};
    for (int first = 0; first < format.channels; first += 3) {
      Colors sums;
      blend_group(first / 3, srgb ? srgb_to_linear(stored) : stored, sums);
      if (first == 0 && to_.mask.pixels != nullptr) {
        std::array<std::uint8_t, kBatch> seen;
        for (int i = 0; i < kBatch; ++i) seen[i] = sums[3][i] > 0 ? 255 : 0;
        copy_pixels(part_of(ImageView{seen.data(), {kSquare, kSquare}, {1}}, within),
                    part_of(to_.mask, part));
      }
      sums[3].fill(1);
      std::array<float, std::size_t{3} * kBatch> encoded;
      encode_pixels[job_.isa_](sums, kBatch, picture, encoded.data());
      const ImageView drawn =
          part_of(ImageView{encoded.data(), {kSquare, kSquare}, picture}, within);
      const ImageSpan to = part_of(to_.pixels, part);
      picture.channels == format.channels ? copy_pixels(drawn, to)
                                          : copy_channels(drawn, 0, to, first);
    }
  }

  const Rectifier& job_;
  Heights::Reader ground_;
  glm::i64vec2 first_;
  MaskedSpan to_;
  std::vector<const AerialPhoto*> near_by_;

  // Of the square that is being drawn.
  glm::i64vec2 square_{0};
  Heights::Lattice heights_{};
  Bounds box_;
  glm::dvec3 origin_{0.0};
  Vectors position_{}, per_x_{}, per_y_{};
  std::vector<Candidate> candidates_;
  std::deque<PhotoLayer> layers_;
  std::size_t layers_used_ = 0;
  /// The highest score so far at each pixel.
  Floats best_{};
};

Rectifier::Rectifier(std::span<const AerialPhoto> photos, const Heights& heights,
                     const OrthoGrid& grid, std::optional<Sampling> sampling, double empty, Isa isa)
    : photos_(photos),
      heights_(heights),
      grid_(grid),
      sampling_(sampling),
      empty_(empty),
      isa_(isa),
      // What the ground hides is seldom narrower than half a cell.
      test_step_(static_cast<int>(std::bit_floor(static_cast<unsigned>(
          std::clamp<double>(heights.cell_size() / grid.resolution / 2, 2, kSquare))))) {}

void Rectifier::draw(const Region& part, const MaskedSpan& to) const {
  Drawing(*this, part, to).draw();
}

}  // namespace weft::detail
