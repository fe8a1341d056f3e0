#pragma once

#include <array>
#include <cmath>
#include <glm/mat2x2.hpp>

namespace weft::detail {

/// One of the four ways to make two passes: the first runs along the source's rows or its columns,
/// and puts either x or y in place.
struct ScanlineOrder {
  bool along_columns = false;
  bool y_first = false;
};

/// Catmull and Smith's cure for the bottleneck: take the order whose picture between the passes is
/// largest, and so has lost least. Its area is the integral of |dx/du| over the source.
class OrderChooser {
 public:
  /// `jacobian` is from source to output, at a place that stands for this much of the source.
  void add(const glm::dmat2& jacobian, double source_area) {
    for (int k = 0; k < 4; ++k) {
      const double area = std::abs(jacobian[k / 2][k % 2]) * source_area;
      if (std::isfinite(area)) areas_[k] += area;
    }
  }

  [[nodiscard]] ScanlineOrder best() const {
    int best = 0;
    // Rows are cheaper to read and write, so another order must be clearly better.
    for (int k = 1; k < 4; ++k) best = areas_[k] > 1.01 * areas_[best] ? k : best;
    return {best / 2 == 1, best % 2 == 1};
  }

 private:
  std::array<double, 4> areas_{};
};

}  // namespace weft::detail
