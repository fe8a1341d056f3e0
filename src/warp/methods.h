#pragma once

// The ways of warping. Each fills the whole output.

#include <functional>

#include "core/work.h"
#include "core/workers.h"
#include "texture/filter/sampler.h"
#include "warp/homography.h"
#include "warp/output.h"
#include "warp/point_map.h"
#include "warp/tile.h"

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
/// Does what the first does, where lies_along_axes() says so.
void warp_along_axes(const WarpJob& job, const Homography& homography);
bool lies_along_axes(const WarpJob& job, const Homography& homography);
void warp_pp(const WarpJob& job, const Homography& homography);
void warp_pp_corrected(const WarpJob& job, const Homography& homography);
void warp_splat(const WarpJob& job, const Homography& homography);
void warp_two_pass(const WarpJob& job, const Homography& homography);

/// The source, ready for the job's filter. Level 0 is read in place where that is cheaper, and
/// levels that the homography (if there is one) has no use for are not built.
Pyramid source_pyramid(const WarpJob& job, const Homography* homography);

/// One tile of an inverse warp, on this thread. Of the job's source, only the size counts.
void warp_tile(const WarpJob& job, const Homography& homography, const Sampler& sampler,
               const Tile& tile);
void warp_tile(const WarpJob& job, const PointMap& map, const Sampler& sampler, const Tile& tile);

/// Lays a line's colours over the background, by the source's alpha and outline. `whole` is as in
/// Reach.
void composite_line(const WarpJob& job, const Homography& homography, const Scanline& line,
                    bool whole, bool opaque, Colors& colors);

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
