#include "reference/trilinear.h"

#include <algorithm>

#include "reference/footprint.h"

namespace weft::test {

glm::dvec4 sample_lod(const Mipmap& mipmap, glm::dvec2 uv, double lod) {
  const int finer = static_cast<int>(lod);
  return glm::mix(mipmap.bilinear(finer, uv), mipmap.bilinear(finer + 1, uv), lod - finer);
}

glm::dvec4 sample_trilinear(const Mipmap& mipmap, const Footprint& footprint) {
  // A magnified texture is read at level 0, so no side counts as shorter than a texel.
  const glm::dmat2 sides = texel_jacobian(footprint, mipmap.level(0).size);
  const double longer2 =
      std::max({glm::dot(sides[0], sides[0]), glm::dot(sides[1], sides[1]), 1.0});
  return sample_lod(mipmap, footprint.uv, level_of_detail(longer2));
}

}  // namespace weft::test
