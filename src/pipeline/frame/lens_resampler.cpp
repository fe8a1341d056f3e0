#include "pipeline/frame/lens_resampler.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/matrix.hpp>

#include "core/limits.h"
#include "mapping/lens_model.h"
#include "pipeline/camera/pinholes.h"
#include "pipeline/frame/fill_by_batches.h"
#include "pipeline/tile/aov_outputs.h"
#include "texture/filter/sampler.h"

namespace weft::detail {
namespace {

/// Pinhole pixels for each pixel of the lens, on each axis, so that resampling does not soften the
/// picture.
constexpr double kPinholeFineness = 2;

/// The four pixels around a point.
struct Cell {
  glm::ivec2 first, nearest;
  glm::vec2 fraction;
  bool one_face;
};

void resample(const Image& from, const Cell& cell, float* to) {
  const int channels = from.format().channels;
  for (int c = 0; c < channels; ++c) {
    const auto at = [&](glm::ivec2 p) { return from.row<float>(p.y)[p.x * channels + c]; };
    const auto along = [&](int row) {
      return glm::mix(at(cell.first + glm::ivec2(0, row)), at(cell.first + glm::ivec2(1, row)),
                      cell.fraction.x);
    };
    to[c] = cell.one_face ? glm::mix(along(0), along(1), cell.fraction.y) : at(cell.nearest);
  }
}

}  // namespace

std::span<const LensResampler::Pinhole> LensResampler::prepare(const ResolvedCamera& camera,
                                                               const Region& wanted,
                                                               const Workers& workers) {
  const std::vector<ResolvedCamera> views = pinholes_of(camera, kPinholeFineness);
  if (camera.size != size_ || camera.lens != lens_ || wanted.x != wanted_.x ||
      wanted.y != wanted_.y || wanted.size != wanted_.size) {
    size_ = {};
    wanted_ = wanted;
    find_source_points(camera, workers);
    find_regions(views);
    size_ = camera.size;
    lens_ = camera.lens;
  }
  pinholes_.clear();
  for (std::size_t k = 0; k < views.size(); ++k) pinholes_.push_back({views[k], regions_[k]});
  return pinholes_;
}

void LensResampler::find_regions(std::span<const ResolvedCamera> views) {
  std::vector lows(views.size(), glm::vec2(HUGE_VALF));
  std::vector highs(views.size(), glm::vec2(-HUGE_VALF));
  for (int y = wanted_.y; y < wanted_.y + wanted_.size.height; ++y) {
    for (int x = wanted_.x; x < wanted_.x + wanted_.size.width; ++x) {
      const SourcePoint& here = source_of(x, y);
      if (here.pinhole < 0) continue;
      // As far as the filter reads.
      glm::vec2 radius(3);
      for (const SourcePoint& next : {source_of(x + 1, y), source_of(x, y + 1)})
        radius += next.pinhole == here.pinhole ? glm::abs(next.at - here.at) : glm::vec2(0);
      lows[here.pinhole] = glm::min(lows[here.pinhole], here.at - radius);
      highs[here.pinhole] = glm::max(highs[here.pinhole], here.at + radius);
    }
  }
  regions_.clear();
  for (std::size_t k = 0; k < views.size(); ++k) {
    const glm::vec2 size = extent(views[k].size);
    const glm::ivec2 first = glm::clamp(lows[k], glm::vec2(0), size - 3.0F);
    const glm::ivec2 end = glm::clamp(highs[k] + 1.0F, glm::vec2(first + 3), size);
    regions_.push_back({first.x, first.y, {end.x - first.x, end.y - first.y}});
  }
}

void LensResampler::find_source_points(const ResolvedCamera& camera, const Workers& workers) {
  const int width = wanted_.size.width + 1;
  source_points_.assign(static_cast<std::size_t>(width) * (wanted_.size.height + 1), {});
  // The source points must not depend on where the camera looks, even in their rounding.
  ResolvedCamera level = camera;
  level.axes = level.heading = CameraAxes(Camera{});
  const std::vector<ResolvedCamera> views = pinholes_of(level, kPinholeFineness);
  std::vector<glm::dmat3> to_pixels;
  for (const ResolvedCamera& view : views) {
    const glm::dmat4 rows = glm::transpose(view.to_clip());
    to_pixels.push_back(glm::transpose(glm::dmat3(rows)) * level.axes.matrix());
  }
  const LensModel model(camera.lens);
  workers.run(wanted_.size.height + 1, [&](std::size_t y, int) {
    for (int x = 0; x < width; ++x) {
      const std::optional ray = model.ray({wanted_.x + x, wanted_.y + y});
      // The pinhole that looks most nearly that way.
      double nearest = 0;
      for (int k = 0; ray && k < std::ssize(views); ++k) {
        const glm::dvec3 seen = to_pixels[k] * *ray;
        if (seen.z <= nearest) continue;
        nearest = seen.z;
        source_points_[y * width + x] = {glm::dvec2(seen) / seen.z, k};
      }
    }
  });
}

void LensResampler::resample_color(std::span<const Frame> drawn, const glm::vec4& background,
                                   const ImageSpan& target, const Workers& workers) const {
  std::vector<Pyramid> pyramids;
  pyramids.reserve(drawn.size());
  // Coarser levels would need the whole picture.
  for (const Frame& frame : drawn) pyramids.emplace_back(frame.color, kImageInPlace, workers);
  fill_by_batches(target, wanted_, workers, [&](int left, int y, int count, Colors& colors) {
    for (int first = 0, end = 0; first < count; first = end) {
      const int pinhole = source_of(left + first, y).pinhole;
      Footprints at{};
      for (; end < count && source_of(left + end, y).pinhole == pinhole; ++end) {
        const glm::vec2 here = source_of(left + end, y).at;
        // Bilinear taps of the finer picture already span most of a pixel.
        const auto step = [&](const SourcePoint& next) {
          return next.pinhole != pinhole ? glm::vec2(0)
                                         : (next.at - here) / float{kPinholeFineness};
        };
        const glm::vec2 dx = step(source_of(left + end + 1, y));
        const glm::vec2 dy = step(source_of(left + end, y + 1));
        const int i = end - first;
        at.u[i] = here.x + 0.5F;
        at.v[i] = here.y + 0.5F;
        at.du_dx[i] = dx.x;
        at.dv_dx[i] = dx.y;
        at.du_dy[i] = dy.x;
        at.dv_dy[i] = dy.y;
      }
      Colors sampled;
      if (pinhole >= 0)
        Sampler(pyramids[pinhole], {.filter = Filter::aniso}, workers.execution())
            .sample(at, end - first, sampled);
      for (int c = 0; c < 4; ++c) {
        for (int i = first; i < end; ++i)
          colors[c][i] = pinhole >= 0 ? sampled[c][i - first] : background[c];
      }
    }
  });
}

void LensResampler::resample_outputs(std::span<const Frame> drawn, const AovTargets& targets,
                                     const Workers& workers) const {
  const Outputs outputs = targets.outputs();
  workers.run(wanted_.size.height, [&](std::size_t row, int) {
    const int y = wanted_.y + static_cast<int>(row);
    blank(targets, {wanted_.x, y, {wanted_.size.width, 1}});
    for (int x = wanted_.x; x < wanted_.x + wanted_.size.width; ++x) {
      const auto& [in_whole, pinhole] = source_of(x, y);
      if (pinhole < 0) continue;
      const Frame& from = drawn[pinhole];
      const auto& [view, region] = pinholes_[pinhole];
      const auto face_at = [&](glm::ivec2 p) {
        return std::pair(from.object_ids.at(p.x, p.y), from.face_ids.at(p.x, p.y));
      };
      const glm::vec2 last(view.size.width - 1, view.size.height - 1);
      const glm::vec2 at = glm::clamp(in_whole, glm::vec2(0), last);
      const glm::vec2 first = glm::min(glm::floor(at), last - 1.0F);
      const glm::vec2 origin(region.x, region.y);
      Cell cell{first - origin, glm::round(at) - origin, at - first, true};
      for (int k = 0; k < 4; ++k)
        cell.one_face &= face_at(cell.first + glm::ivec2(k % 2, k / 2)) == face_at(cell.nearest);
      const auto floats = [&](const ImageSpan& image) { return targets.at<float>(image, x, y); };
      if (outputs.depth) resample(from.depth, cell, floats(targets.depth));
      if (outputs.depth && view.axes.forward != view.heading.forward)
        *floats(targets.depth) *=
            static_cast<float>(glm::dot(view.unproject(at, 1), view.heading.forward));
      if (outputs.normals) resample(from.normals, cell, floats(targets.normals));
      if (outputs.barycentrics) resample(from.barycentrics, cell, floats(targets.barycentrics));
      if (outputs.unseen)
        *targets.at(targets.unseen, x, y) = from.unseen.row(cell.nearest.y)[cell.nearest.x];
      if (outputs.object_ids)
        *targets.at<std::int32_t>(targets.object_ids, x, y) = face_at(cell.nearest).first;
      if (outputs.face_ids)
        *targets.at<std::int32_t>(targets.face_ids, x, y) = face_at(cell.nearest).second;
    }
  });
}

}  // namespace weft::detail
