// Inverse mapping for the warps that only scale, mirror and shift, or very nearly.

#include <cmath>

#include "core/limits.h"
#include "warp/methods.h"

namespace weft::detail {
namespace {

struct AxisWarp {
  /// The lattice that fits the mapping best over the cell that holds this pixel.
  [[nodiscard]] Lattice lattice_at(glm::ivec2 pixel) const {
    const Projective to_source(homography.to_source());
    const glm::dvec2 middle =
        share.cell == 0 ? glm::dvec2(0)
                        : glm::dvec2(pixel / share.cell * share.cell) + (share.cell - 1) / 2.0;
    const glm::dmat3& m = to_source.matrix;
    const glm::dmat2 jacobian =
        share.cell == 0 ? glm::dmat2(m) / m[2].z : to_source.jacobian(middle);
    const glm::dvec2 step(jacobian[0].x, jacobian[1].y);
    const glm::dvec2 scale = extent(rows.size) / extent(job.source.size);
    return {(to_source(middle) - step * middle) * scale, step * scale, {}};
  }

  /// Fills what the source does not touch with the background, and returns the rest.
  [[nodiscard]] Tile fill_around(const Tile& tile) const {
    Tile inside{tile.end, tile.first};
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      const Homography::Reach reach = homography.reach({{tile.first.x, y}, {1, 0}, tile.width()});
      job.output.fill(reach.first, {tile.first.x, y});
      job.output.fill(tile.width() - reach.end, {tile.first.x + reach.end, y});
      if (reach.first == reach.end) continue;
      inside = {glm::min(inside.first, {tile.first.x + reach.first, y}),
                glm::max(inside.end, {tile.first.x + reach.end, y + 1})};
    }
    return inside;
  }

  void mix_in_sampled(const Scanline& line, Colors& colors) const {
    Colors sampled;
    LineSampler{homography, *sampler, job}.filter(line, Homography::Divisions::each_pixel, sampled);
    for (int c = 0; c < 4; ++c) {
      for (int i = 0; i < line.count; ++i)
        colors[c][i] += (sampled[c][i] - colors[c][i]) * (1 - share.weight);
    }
  }

  void draw(const Tile& tile) const {
    const Tile inside = fill_around(tile);
    if (inside.height() <= 0) return;
    const auto write = [&](int row, Colors& colors) {
      const int y = inside.first.y + row;
      const Homography::Reach reach = homography.reach({{tile.first.x, y}, {1, 0}, tile.width()});
      const Scanline line{{tile.first.x + reach.first, y}, {1, 0}, reach.end - reach.first};
      if (line.count == 0) return;
      // Off the axes, a row may start later than those beside it.
      const int late = tile.first.x + reach.first - inside.first.x;
      for (int c = 0; late > 0 && c < 4; ++c)
        std::copy_n(&colors[c][late], line.count, colors[c].begin());
      if (share.weight < 1) mix_in_sampled(line, colors);
      composite_line(job, homography, line, reach.whole, !job.source.format.has_alpha(), colors);
      job.output.write(colors, line.count, line.start);
    };
    Lattice lattice = lattice_at(tile.first);
    lattice.part = inside.region();
    count_texel_reads(job.workers.work(), filter_separably[job.workers.isa()](
                                              rows, job.wrap, job.sampling, lattice, write));
  }

  const WarpJob& job;
  const Homography& homography;
  const SeparableShare& share;
  const RowBands& rows;
  const Sampler* sampler;
};

}  // namespace

void warp_along_axes(const WarpJob& job, const Homography& homography, const SeparableShare& share,
                     const RowBands& rows, const Sampler* sampler, const Tile& part) {
  // Neighbouring tiles both filter a few rows across, so they are as tall as keeps the threads
  // busy.
  const int bands = job.workers.count() == 1
                        ? 1
                        : ceil_div(4 * job.workers.count(), ceil_div(part.width(), kBatch));
  const Size tile = share.cell > 0
                        ? Size{share.cell, std::min(share.cell, 128)}
                        : Size{kBatch, std::clamp(ceil_div(part.height(), bands), 32, 128)};
  const AxisWarp warp{job, homography, share, rows, sampler};
  for_each_tile(part, tile, job.workers, [&](const Tile& each, int) { warp.draw(each); });
}

}  // namespace weft::detail
