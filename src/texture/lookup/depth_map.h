#pragma once

// Shadow maps: what is nearest to a light, and whether a point is behind it.

#include <glm/mat4x4.hpp>
#include <glm/vec3.hpp>
#include <span>

#include "core/memory.h"
#include "simd/dispatch.h"
#include "simd/vectors.h"
#include "weft/image.h"

namespace weft::detail {

/// Points closer than this to a map's edge are left to the next one.
inline constexpr int kDepthMapMargin = 3;

/// One float a texel, which copies share. Rows are padded, or those of a power-of-two map would
/// share their cache sets.
class DepthTexels {
 public:
  /// The texels are then unspecified.
  void resize(Size size) {
    if (size != size_)
      texels_ = allocate_pixels(sizeof(float) * (size.width + kPadding) * size.height);
    size_ = size;
  }

  [[nodiscard]] Size size() const { return size_; }
  /// In floats.
  [[nodiscard]] int stride() const { return size_.width + kPadding; }
  [[nodiscard]] float* row(int y) const {
    return reinterpret_cast<float*>(texels_.get()) + static_cast<std::size_t>(y) * stride();
  }
  [[nodiscard]] ImageSpan span() {
    return {row(0), size_, PixelFormat::floats(1), sizeof(float) * stride()};
  }

 private:
  static constexpr int kPadding = 16;

  Size size_;
  std::shared_ptr<std::byte> texels_;
};

/// Its geometry is in the coordinates of the points that are looked up in it.
struct DepthMap {
  /// 1 / z, or -z if orthographic. Both are linear across a plane, and larger is
  /// nearer.
  DepthTexels texels;
  bool orthographic = false;
  /// To homogeneous texel coordinates in x, y and w, with z the distance along the axis.
  glm::mat4 to_map{1.0F};
  glm::vec3 origin{0.0F};
  glm::vec3 forward{0.0F};
  /// How a texel's ray changes from one column, and one row, to the next: its start if
  /// orthographic, and otherwise its direction.
  glm::vec3 per_column{0.0F}, per_row{0.0F};

  /// Points will now be measured from this one.
  void move_origin(const glm::dvec3& to) {
    to_map[3] = glm::dmat4(to_map) * glm::dvec4(to, 1);
    origin = glm::dvec3(origin) - to;
  }
};

/// Percentage-closer filtering over 4 x 4 texels, in the first map that holds each point. A point
/// in none is in view. `faces` are the unit normals of the planes that the points lie in.
using DepthCompareKernel = void(std::span<const DepthMap> maps, const Vectors& positions,
                                const Vectors& faces, int count, Floats& visibility);
extern const PerIsa<DepthCompareKernel> compare_depths;
/// The mean of that over all the maps.
extern const PerIsa<DepthCompareKernel> average_depth_tests;

/// The share of the nearest 2 x 2 texels that lie in each point's plane, to within its tolerance
/// along the map's axis. A point in no map gets 1.
using DepthMatchKernel = void(std::span<const DepthMap> maps, const Vectors& positions,
                              const Vectors& faces, const Floats& tolerances, int count,
                              Floats& shares);
extern const PerIsa<DepthMatchKernel> match_depths;

}  // namespace weft::detail
