#pragma once

// The ways of warping. The inverse method draws any part of the output, and the others all of it.

#include "core/work.h"
#include "core/workers.h"
#include "texture/filter/sampler.h"
#include "warp/homography.h"
#include "warp/input.h"
#include "warp/output.h"
#include "warp/point_map.h"
#include "warp/tile.h"

namespace weft::detail {

struct WarpJob {
  WarpJob(const ImageView& picture, const Resampling& how, const WarpOutput& to,
          const Workers& with)
      : source(picture),
        resampling(how),
        sampling(how.sampling),
        wrap(how.wrap),
        output(to),
        workers(with) {}

  /// The inverse method reads it through a Sampler or RowBands, so its pixels may be null.
  ImageView source;
  const Resampling& resampling;
  Sampling sampling;
  Wrap wrap;
  const WarpOutput& output;
  const Workers& workers;
};

void warp_inverse(const WarpJob& job, const Homography& homography, const Sampler& sampler,
                  const Tile& part);
/// The sampler's texture starts at `origin` in the source.
void warp_inverse(const WarpJob& job, const PointMap& map, const Sampler& sampler,
                  glm::ivec2 origin, const Tile& part);
/// The part of the source that such a warp needs a pyramid of.
Tile part_read(const Resampling& resampling, const PointMap& map, const Workers& workers);
/// There must be a sampler unless the share's weight is 1.
void warp_along_axes(const WarpJob& job, const Homography& homography, const SeparableShare& share,
                     const RowBands& rows, const Sampler* sampler, const Tile& part);
void warp_pp(const WarpJob& job, const Homography& homography);
void warp_pp_corrected(const WarpJob& job, const Homography& homography);
void warp_splat(const WarpJob& job, const Homography& homography);
void warp_two_pass(const WarpJob& job, const Homography& homography);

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
