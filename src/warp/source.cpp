// Sampling a warp's source through the texture unit.

#include "warp/methods.h"

namespace weft::detail {
void composite_line(const WarpJob& job, const Homography& homography, const Scanline& line,
                    bool whole, bool opaque, Colors& colors) {
  if (whole && opaque) return;
  Floats coverage;
  if (!whole)
    homography.cover(line, job.sampling.filter == Filter::point, job.workers.isa(), coverage);
  job.output.composite(whole ? nullptr : &coverage, line.count, colors);
}

void LineSampler::filter(const Scanline& line, Homography::Divisions divisions,
                         Colors& colors) const {
  Footprints footprints;
  homography.trace(line, divisions, sampler.needs_derivatives(), job.workers.isa(), footprints);
  count_divisions(job.workers.work(), divisions == Homography::Divisions::once ? 1 : line.count);
  sampler.sample(footprints, line.count, colors);
}

Homography::Reach LineSampler::sample(const Scanline& line, Homography::Divisions divisions,
                                      Colors& colors) const {
  const Homography::Reach reach = homography.reach(line);
  const Scanline part = line.part(reach.first, reach.end);
  if (part.count == 0) return reach;
  filter(part, divisions, colors);
  composite_line(job, homography, part, reach.whole, sampler.pyramid().opaque(), colors);
  return reach;
}

}  // namespace weft::detail
