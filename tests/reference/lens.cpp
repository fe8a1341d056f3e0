#include "reference/lens.h"

#include <cmath>
#include <vector>

namespace weft::test {

glm::dvec2 as_opencv(const Lens& lens, const glm::dvec3& point) {
  std::vector<double> d = lens.distortion();
  d.resize(14);
  const auto in_pixels = [&](glm::dvec2 p) {
    return p * lens.focal + glm::dvec2(lens.skew * p.y, 0) + lens.center;
  };
  if (lens.fisheye) {
    const double angle = std::acos(point.z / glm::length(point));
    double bent = angle;
    for (int i = 0; i < 4; ++i) bent += d[i] * std::pow(angle, 2 * i + 3);
    return in_pixels(glm::normalize(glm::dvec2(point)) * bent);
  }
  const double x = point.x / point.z;
  const double y = point.y / point.z;
  const double s = x * x + y * y;
  const double radial = (1 + d[0] * s + d[1] * s * s + d[4] * s * s * s) /
                        (1 + d[5] * s + d[6] * s * s + d[7] * s * s * s);
  const glm::dvec3 bent(
      x * radial + 2 * d[2] * x * y + d[3] * (s + 2 * x * x) + d[8] * s + d[9] * s * s,
      y * radial + d[2] * (s + 2 * y * y) + 2 * d[3] * x * y + d[10] * s + d[11] * s * s, 1);
  const glm::dmat3 turn =
      glm::rotate(glm::rotate(glm::dmat4(1), -d[13], {0, 1, 0}), -d[12], {1, 0, 0});
  const glm::dvec3 tilted =
      glm::dmat3(turn[2][2], 0, 0, 0, turn[2][2], 0, -turn[2][0], -turn[2][1], 1) * turn * bent;
  return in_pixels(glm::dvec2(tilted) / tilted.z);
}

}  // namespace weft::test
