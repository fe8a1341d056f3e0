#include "reference/aniso.h"

#include <algorithm>
#include <cmath>

#include "reference/footprint.h"
#include "reference/trilinear.h"

namespace weft::test {

glm::dvec4 sample_aniso(const Mipmap& mipmap, const Footprint& footprint) {
  const glm::dvec2 size = mipmap.level(0).size;
  const FootprintEllipse ellipse = ellipse_of(footprint, size);

  // A probe is as wide as the minor axis, but at least a texel, and a twelfth of the major axis.
  const double width2 = std::max({ellipse.minor2, 1.0, ellipse.major2 / (12 * 12)});
  // Variances add under convolution, so the row need only supply the rest of the major axis.
  const double length = 2 * std::sqrt(std::max(ellipse.major2 - width2, 0.0));
  // Probes are a little less than their own width apart, until there are 16.
  const int probes = static_cast<int>(std::min(std::ceil(length / std::sqrt(width2) + 0.3), 16.0));

  glm::dvec4 sum(0);
  double total = 0;
  for (int k = 0; k < probes; ++k) {
    // The row runs from t = -1 to 1, under a biweight (quartic) window.
    const double t = (2 * k + 1.0) / probes - 1;
    const double weight = std::pow(1 - t * t, 2);
    const glm::dvec2 uv = glm::dvec2(footprint.uv) + ellipse.major_axis * (t * length / 2) / size;
    sum += weight * sample_lod(mipmap, uv, level_of_detail(width2));
    total += weight;
  }
  return sum / total;
}

}  // namespace weft::test
