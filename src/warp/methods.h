#pragma once

// The ways of warping. Each fills the whole output.

#include <functional>

#include "core/work.h"
#include "core/workers.h"
#include "texture/sampler.h"
#include "warp/homography.h"
#include "warp/output.h"
#include "warp/point_map.h"

namespace weft::detail {

struct WarpJob {
  ImageView source;
  Sampling sampling;
  Wrap wrap;
  const WarpOutput& output;
  const Workers& workers;
};

void warp_inverse(const WarpJob& job, const Homography& homography);
void warp_inverse(const WarpJob& job, const PointMap& map);
void warp_pp(const WarpJob& job, const Homography& homography);
void warp_pp_corrected(const WarpJob& job, const Homography& homography);
void warp_splat(const WarpJob& job, const Homography& homography);
void warp_two_pass(const WarpJob& job, const Homography& homography);

/// The source, ready for the job's filter. Level 0 is read in place where that is cheaper, and
/// levels that the homography (if there is one) has no use for are not built.
Pyramid source_pyramid(const WarpJob& job, const Homography* homography);

/// Pixels from `first` up to, but not including, `end`.
struct Tile {
  glm::ivec2 first, end;

  [[nodiscard]] int width() const { return end.x - first.x; }
  [[nodiscard]] int height() const { return end.y - first.y; }
};

void for_each_tile(Size size, Size tile, const Workers& workers,
                   const std::function<void(const Tile&, int worker)>& work);

/// One tile of an inverse warp, on this thread. Of the job's source, only the size counts.
void warp_tile(const WarpJob& job, const Homography& homography, const Sampler& sampler,
               const Tile& tile);
void warp_tile(const WarpJob& job, const PointMap& map, const Sampler& sampler, const Tile& tile);

/// Filters the part of a line that the source touches into `colors`, composited, and returns that
/// part.
struct LineSampler {
  Homography::Reach sample(const Scanline& line, Homography::Divisions divisions,
                           Colors& colors) const;
  /// Filters all of a line, with no regard to the source's outline.
  void filter(const Scanline& line, Homography::Divisions divisions, Colors& colors) const;

  const Homography& homography;
  const Sampler& sampler;
  const WarpJob& job;
};

}  // namespace weft::detail
