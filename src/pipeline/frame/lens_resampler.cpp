#include "pipeline/frame/lens_resampler.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>

#include "pipeline/frame/runs.h"
#include "pipeline/tile/surface_outputs.h"
#include "texture/sampler.h"

namespace weft::detail {
namespace {

/// Pinhole pixels to one of the lens's, so that resampling does not soften the picture.
constexpr double kPinholeFineness = 2;

/// The four pixels around a place.
struct Cell {
  glm::ivec2 first, nearest;
  glm::vec2 share;
  bool one_face;
};

void resample(const Image& from, const Cell& cell, int x, int y, Image& to) {
  if (to.empty()) return;
  const int channels = to.format().channels;
  for (int c = 0; c < channels; ++c) {
    const auto at = [&](glm::ivec2 p) { return from.row<float>(p.y)[p.x * channels + c]; };
    const auto along = [&](int row) {
      return glm::mix(at(cell.first + glm::ivec2(0, row)), at(cell.first + glm::ivec2(1, row)),
                      cell.share.x);
    };
    to.row<float>(y)[x * channels + c] =
        cell.one_face ? glm::mix(along(0), along(1), cell.share.y) : at(cell.nearest);
  }
}

}  // namespace

ResolvedCamera LensResampler::prepare(const ResolvedCamera& camera, const Workers& workers) {
  const ResolvedCamera pinhole = camera.pinhole(kPinholeFineness, kMaxFrameSide);
  if (camera.size == size_ && camera.lens == lens_) return pinhole;
  size_ = {};
  const int width = camera.size.width + 1;
  places_.resize(static_cast<std::size_t>(width) * (camera.size.height + 1));
  const glm::dvec2 scale = pinhole.lens.focal / camera.lens.focal;
  workers.run(camera.size.height + 1, [&](std::size_t y, int) {
    for (int x = 0; x < width; ++x) {
      const glm::dvec2 ideal = camera.lens.undistort({x, y}).value_or(glm::dvec2(NAN));
      places_[y * width + x] = (ideal - camera.lens.center) * scale + pinhole.lens.center;
    }
  });
  size_ = camera.size;
  lens_ = camera.lens;
  return pinhole;
}

void LensResampler::resample_color(const ImageView& drawn, const glm::vec4& background,
                                   const ImageSpan& target, const Workers& workers) const {
  const Pyramid pyramid(drawn, {.texture = {Wrap::clamp, Wrap::clamp}, .in_place = true}, workers);
  const Sampler sampler(pyramid, {.filter = Filter::aniso}, workers.execution());
  fill_by_runs(target, {}, workers, [&](int left, int y, int count, Colors& colors) {
    Footprints at{};
    for (int i = 0; i < count; ++i) {
      const glm::vec2 here = place(left + i, y);
      // Bilinear taps of the finer picture already span most of a pixel.
      const auto step = [&](glm::vec2 next) {
        return std::isnan(next.x - here.x) ? glm::vec2(0) : (next - here) / float{kPinholeFineness};
      };
      const glm::vec2 dx = step(place(left + i + 1, y));
      const glm::vec2 dy = step(place(left + i, y + 1));
      at.u[i] = here.x + 0.5F;
      at.v[i] = here.y + 0.5F;
      at.du_dx[i] = dx.x;
      at.dv_dx[i] = dx.y;
      at.du_dy[i] = dy.x;
      at.dv_dy[i] = dy.y;
    }
    sampler.sample(at, count, colors);
    for (int i = 0; i < count; ++i) {
      for (int c = 0; c < 4 && std::isnan(at.u[i]); ++c) colors[c][i] = background[c];
    }
  });
}

Frame LensResampler::resample_outputs(const Frame& drawn, const Outputs& outputs,
                                      const Workers& workers) const {
  Frame frame = blank_outputs(outputs, size_);
  if (drawn.face_ids.ids.empty()) return frame;
  const glm::vec2 last(drawn.face_ids.size.width - 1, drawn.face_ids.size.height - 1);
  const auto face_at = [&](glm::ivec2 p) {
    return std::pair(drawn.object_ids.at(p.x, p.y), drawn.face_ids.at(p.x, p.y));
  };
  workers.run(size_.height, [&](std::size_t row, int) {
    const int y = static_cast<int>(row);
    for (int x = 0; x < size_.width; ++x) {
      if (std::isnan(place(x, y).x)) continue;
      const glm::vec2 at = glm::clamp(place(x, y), glm::vec2(0), last);
      const glm::vec2 first = glm::min(glm::floor(at), last - 1.0F);
      Cell cell{first, glm::round(at), at - first, true};
      for (int k = 0; k < 4; ++k)
        cell.one_face &= face_at(cell.first + glm::ivec2(k % 2, k / 2)) == face_at(cell.nearest);
      resample(drawn.depth, cell, x, y, frame.depth);
      resample(drawn.normals, cell, x, y, frame.normals);
      resample(drawn.barycentrics, cell, x, y, frame.barycentrics);
      if (outputs.unseen) frame.unseen.row(y)[x] = drawn.unseen.row(cell.nearest.y)[cell.nearest.x];
      if (outputs.object_ids)
        frame.object_ids.ids[row * size_.width + x] = face_at(cell.nearest).first;
      if (outputs.face_ids)
        frame.face_ids.ids[row * size_.width + x] = face_at(cell.nearest).second;
    }
  });
  return frame;
}

}  // namespace weft::detail
