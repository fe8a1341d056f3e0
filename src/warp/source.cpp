// Sampling a warp's source through the texture unit.

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "texture/filter/kernel_radius.h"
#include "warp/methods.h"

namespace weft::detail {
namespace {

constexpr int kAllLevels = 32;

/// How many texels a pixel spans along its footprint's longer and shorter axes.
glm::dvec2 axes_of(const glm::dmat2& j) {
  const double turning = std::hypot(j[0].x + j[1].y, j[0].y - j[1].x);
  const double mirroring = std::hypot(j[0].x - j[1].y, j[0].y + j[1].x);
  return glm::dvec2(turning + mirroring, std::abs(turning - mirroring)) / 2.0;
}

/// The most texels that a pixel spans along its footprint's longer and shorter axes. Both grow
/// toward the horizon and away from the line's middle, so the ends of some lines show them.
glm::dvec2 largest_footprint(const Homography& homography, Size output) {
  const Projective to_source(homography.to_source());
  glm::dvec2 largest(0);
  for (const bool columns : {false, true}) {
    const int lines = columns ? output.width : output.height;
    for (int step = 0; step <= 64; ++step) {
      const double at = std::round((lines - 1) * step / 64.0);
      const Scanline line = columns ? Scanline{{at, 0}, {0, 1}, output.height}
                                    : Scanline{{0, at}, {1, 0}, output.width};
      const Homography::Reach reach = homography.reach(line);
      if (reach.first == reach.end) continue;
      for (const int i : {reach.first, reach.end - 1})
        largest = glm::max(largest, axes_of(to_source.jacobian(line.at(i))));
    }
  }
  return largest;
}

/// EWA is right on any level, and a coarser one only saves it reads. This is about how many the
/// level would save over the one before, in the whole output.
double reads_saved(int level, const WarpJob& job, const Homography& homography) {
  constexpr int kSteps = 32;
  const Size output = job.output.size();
  const Projective to_source(homography.to_source());

  const double texel = std::ldexp(1.0, level);
  double saved = 0;
  for (int row = 0; row < kSteps; ++row) {
    const Scanline line{
        {0, std::floor((row + 0.5) * output.height / kSteps)}, {1, 0}, output.width};
    const Homography::Reach reach = homography.reach(line);
    const int length = reach.end - reach.first;
    for (int step = 0; step < kSteps && length > 0; ++step) {
      const glm::dvec2 axes =
          axes_of(to_source.jacobian(line.at(reach.first + length * step / kSteps)));
      const double minor = std::max(axes.y, axes.x / 16);
      if (minor >= texel) saved += 3 * axes.x * minor / (texel * texel) * length;
    }
  }
  const double taps = std::pow(2 * radius_of(job.sampling.kernel), 2);
  return saved * taps * output.height / (kSteps * kSteps);
}

/// `minor` is the largest of the ellipses' shorter axes.
int levels_worth_building(double minor, const WarpJob& job, const Homography& homography) {
  // Halving costs about as much as this many reads for each texel that goes into it.
  constexpr double kHalving = 3.5;
  double cost = kHalving * job.source.size.width * job.source.size.height;
  int levels = 1;
  // The filter takes an ellipse of up to four of its last level's texels, and cuts a wider one.
  for (; levels < kAllLevels; ++levels, cost /= 4) {
    if (minor < std::ldexp(1.75, levels) && reads_saved(levels, job, homography) < cost) break;
  }
  return levels;
}

int levels_needed(const WarpJob& job, const Homography* homography) {
  if (!uses_pyramid(job.sampling.filter)) return 1;
  if (homography == nullptr) return kAllLevels;
  const glm::dvec2 axes = largest_footprint(*homography, job.output.size());
  // A source so small that it slipped between the lines.
  if (axes.x == 0) return kAllLevels;
  if (job.sampling.filter == Filter::ewa)
    return levels_worth_building(std::max(axes.y, axes.x / 16), job, *homography);
  return axes.x <= 1 + 1e-9 ? 1 : kAllLevels;
}

}  // namespace

Pyramid source_pyramid(const WarpJob& job, const Homography* homography) {
  // The outline is antialiased apart from the colour, which therefore just carries on past it.
  const Wrap wrap = job.wrap == Wrap::border ? Wrap::clamp : job.wrap;
  // EWA reads each texel a dozen times or more. Decoding them once is cheaper, unless most are
  // never read at full size.
  const PixelFormat format = job.source.format;
  const auto area = [](Size size) { return static_cast<double>(size.width) * size.height; };
  const bool copy = job.sampling.filter == Filter::ewa && format.type != ComponentType::f32 &&
                    format.encoding == Encoding::srgb && !format.has_alpha() &&
                    area(job.source.size) <= 4 * area(job.output.size());
  return {
      job.source,
      {.texture = {wrap, wrap}, .in_place = !copy, .max_levels = levels_needed(job, homography)},
      job.workers};
}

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
