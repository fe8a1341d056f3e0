// Inverse mapping for the warps that only scale, mirror and shift.

#include <cmath>

#include "texture/filter/separable.h"
#include "warp/methods.h"

namespace weft::detail {
namespace {

Lattice lattice_of(const Homography& homography, glm::ivec2 first, Size size) {
  const glm::dmat3& m = homography.to_source();
  const glm::dvec2 step = glm::dvec2(m[0].x, m[1].y) / m[2].z;
  return {glm::dvec2(m[2]) / m[2].z + step * glm::dvec2(first), step, size};
}

void scale_tile(const WarpJob& job, const Homography& homography, const Tile& tile) {
  const auto row_at = [&](int y) { return Scanline{{tile.first.x, y}, {1, 0}, tile.width()}; };
  // The source's outline is a rectangle.
  Tile inside{tile.end, tile.first};
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    const Homography::Reach reach = homography.reach(row_at(y));
    job.output.fill(reach.first, {tile.first.x, y});
    job.output.fill(tile.width() - reach.end, {tile.first.x + reach.end, y});
    if (reach.first == reach.end) continue;
    inside = {{tile.first.x + reach.first, std::min(inside.first.y, y)},
              {tile.first.x + reach.end, y + 1}};
  }
  if (inside.height() <= 0) return;
  const auto write = [&](int row, Colors& colors) {
    const glm::ivec2 start = inside.first + glm::ivec2(0, row);
    const Scanline line{start, {1, 0}, inside.width()};
    composite_line(job, homography, line, homography.reach(line).whole,
                   !job.source.format.has_alpha(), colors);
    job.output.write(colors, line.count, start);
  };
  const Lattice lattice = lattice_of(homography, inside.first, {inside.width(), inside.height()});
  count_texel_reads(job.workers.work(), filter_separably[job.workers.isa()](
                                            job.source, job.wrap, job.sampling, lattice, write));
}

}  // namespace

bool lies_along_axes(const WarpJob& job, const Homography& homography) {
  const glm::dmat3& m = homography.to_source();
  const Lattice lattice = lattice_of(homography, {0, 0}, job.output.size());
  // A fitted matrix is a rounding error away from having its zeros. This is in texels.
  const double extent = std::max(lattice.size.width, lattice.size.height);
  const double far = std::abs(lattice.first.x) + std::abs(lattice.first.y) +
                     extent * (std::abs(lattice.step.x) + std::abs(lattice.step.y));
  const double stray =
      extent * (std::abs(m[0].y) + std::abs(m[1].x) + far * (std::abs(m[0].z) + std::abs(m[1].z)));
  return stray < 1e-6 * m[2].z && far < 1e9 && is_separable(job.sampling, lattice.step);
}

void warp_along_axes(const WarpJob& job, const Homography& homography) {
  // Neighbouring tiles both filter a few rows across, so they are as tall as keeps the threads
  // busy.
  const Size size = job.output.size();
  const int bands = ceil_div(4 * job.workers.count(), ceil_div(size.width, kBatch));
  for_each_tile(size, {kBatch, std::clamp(ceil_div(size.height, bands), 32, 128)}, job.workers,
                [&](const Tile& tile, int) { scale_tile(job, homography, tile); });
}

}  // namespace weft::detail
