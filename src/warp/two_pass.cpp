// A homography as two passes of one-dimensional resampling (Catmull and Smith, "The Simple
// Rectangle").
//
// The first moves each source row's pixels to their final x, and the second moves each column of
// that picture to its final y. Columns do not depend on each other, so both passes are made one
// strip at a time, and the picture between them never leaves the cache.

#include <algorithm>
#include <cmath>
#include <glm/matrix.hpp>
#include <vector>

#include "texture/filter/kernel_radius.h"
#include "texture/filter/line_filter.h"
#include "warp/methods.h"
#include "warp/scanline_order.h"

namespace weft::detail {
namespace {

constexpr int kStripWidth = 64;
constexpr PixelFormat kBetweenFormat = PixelFormat::floats(4);
/// No kernel reaches further, in pixels.
constexpr double kReach = radius_of(Kernel::lanczos);

/// Only what lands in the output counts.
ScanlineOrder choose_order(const Homography& homography, Size output) {
  constexpr int kSteps = 32;
  const Projective to_source(homography.to_source());
  OrderChooser chooser;
  for (int row = 0; row < output.height; row += std::max(output.height / 256, 1)) {
    const Scanline line{{0, row}, {1, 0}, output.width};
    const Homography::Reach reach = homography.reach(line);
    const double length = reach.end - reach.first;
    for (int step = 0; step < kSteps && length > 0; ++step) {
      const glm::dmat2 back =
          to_source.jacobian({reach.first - 0.5 + length * (step + 0.5) / kSteps, row});
      chooser.add(glm::inverse(back), std::abs(glm::determinant(back)) * length);
    }
  }
  return chooser.best();
}

class TwoPass {
 public:
  TwoPass(const WarpJob& job, const Homography& homography, ScanlineOrder order)
      : job_(job),
        isa_(job.workers.isa()),
        order_(order),
        homography_(homography.transposed(order.along_columns, order.y_first)),
        output_(job.output.transposed(order.y_first)),
        source_size_(order.along_columns ? Size{job.source.size.height, job.source.size.width}
                                         : job.source.size),
        source_(job.source, kImageInPlace, job.workers) {}

  void run() const {
    std::vector<std::vector<glm::vec4>> memory(job_.workers.count());
    for_each_tile(output_.size(), {kStripWidth, output_.size().height}, job_.workers,
                  [&](const Tile& strip, int worker) {
                    const auto [first, end] = rows_needed(strip);
                    memory[worker].resize(static_cast<std::size_t>(kStripWidth) * (end - first));
                    const ImageSpan between{
                        memory[worker].data(), {kStripWidth, end - first}, kBetweenFormat};
                    first_pass(strip, first, between);
                    second_pass(strip, first, between);
                  });
  }

 private:
  [[nodiscard]] static Scanline row_of(const Tile& strip, int y) {
    return {{strip.first.x, y}, {1, 0}, strip.width()};
  }

  /// At least one.
  [[nodiscard]] std::pair<int, int> rows_needed(const Tile& strip) const {
    const Projective to_source(homography_.to_source());
    double low = source_size_.height - 1;
    double high = 0;
    for (int y = 0; y < strip.end.y; ++y) {
      const Homography::Reach reach = homography_.reach(row_of(strip, y));
      if (reach.first == reach.end) continue;
      for (const int i : {reach.first, reach.end - 1}) {
        const glm::dvec2 pixel = row_of(strip, y).at(i);
        const double margin =
            (kReach + 1) * std::max(std::abs(to_source.jacobian(pixel)[1].y), 1.0);
        low = std::min(low, to_source(pixel).y - margin);
        high = std::max(high, to_source(pixel).y + margin);
      }
    }
    const int first = static_cast<int>(std::max(low, 0.0));
    return {first, static_cast<int>(std::clamp<double>(high, first + 1, source_size_.height))};
  }

  void first_pass(const Tile& strip, int first_row, const ImageSpan& between) const {
    // x (g u + h v + i) = a u + b v + c, so down a column both u and du/dx are linear in v.
    const glm::dmat3& m = homography_.to_output();
    std::array<glm::dvec2, kStripWidth> position{};
    std::array<glm::dvec2, kStripWidth> slope{};
    for (int i = 0; i < kStripWidth; ++i) {
      const double x = strip.first.x + i;
      const double inverse = 1 / (m[0].x - x * m[0].z);
      position[i] = glm::dvec2(x * m[2].z - m[2].x, x * m[1].z - m[1].x) * inverse;
      slope[i] = (position[i] * m[0].z + glm::dvec2(m[2].z, m[1].z)) * inverse;
    }
    LineFootprints at{};
    Colors colors;
    const auto length = static_cast<float>(source_size_.width);
    for (int row = 0; row < between.size.height; ++row) {
      const double v = first_row + row + 0.5;
      for (int i = 0; i < kStripWidth; ++i) {
        const auto u = static_cast<float>(position[i].x + position[i].y * v);
        const auto width = static_cast<float>(std::abs(slope[i].x + slope[i].y * v));
        // Well outside the source, the colour of its edge will do.
        const bool near = std::abs(u - length / 2) <
                          length / 2 + static_cast<float>(kReach) * std::min(width, length);
        at.along[i] = u;
        at.across[i] = static_cast<float>(v);
        at.width[i] = near ? width : 1;
      }
      count_texel_reads(
          job_.workers.work(),
          filter_lines[isa_](source_.levels().front(),
                             order_.along_columns ? Scanlines::columns : Scanlines::rows,
                             job_.sampling.kernel, at, kStripWidth, colors));
      encode_pixels[isa_](colors, kStripWidth, kBetweenFormat, between.row(row));
    }
  }

  void second_pass(const Tile& strip, int first_row, const ImageSpan& between) const {
    const Pyramid columns(between, kImageInPlace, job_.workers);
    Footprints footprints;
    LineFootprints at{};
    Floats coverage;
    Colors colors;
    for (int y = 0; y < strip.end.y; ++y) {
      const Homography::Reach reach = homography_.reach(row_of(strip, y));
      output_.fill(reach.first, {strip.first.x, y});
      output_.fill(strip.width() - reach.end, {strip.first.x + reach.end, y});
      const Scanline line = row_of(strip, y).part(reach.first, reach.end);
      if (line.count == 0) continue;
      homography_.trace(line, Homography::Divisions::each_pixel, true, isa_, footprints);
      at.width.fill(1);
      for (int i = 0; i < line.count; ++i) {
        at.along[i] = footprints.v[i] - static_cast<float>(first_row);
        at.across[i] = static_cast<float>(reach.first + i);
        at.width[i] = std::abs(footprints.dv_dy[i]);
      }
      count_divisions(job_.workers.work(), line.count);
      count_texel_reads(job_.workers.work(),
                        filter_lines[isa_](columns.levels().front(), Scanlines::columns,
                                           job_.sampling.kernel, at, line.count, colors));
      homography_.cover(line, false, isa_, coverage);
      output_.composite(&coverage, line.count, colors);
      output_.write(colors, line.count, line.start);
    }
  }

  const WarpJob& job_;
  Isa isa_;
  ScanlineOrder order_;
  /// These three are turned so that the first pass is along rows, and puts x in place.
  Homography homography_;
  WarpOutput output_;
  Size source_size_;
  Pyramid source_;
};

}  // namespace

void warp_two_pass(const WarpJob& job, const Homography& homography) {
  TwoPass(job, homography, choose_order(homography, job.output.size())).run();
}

}  // namespace weft::detail
