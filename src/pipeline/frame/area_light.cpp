// All the maps look the same way from one plane, so a step along a side of the light moves each
// texel along its own row or column, in proportion to the 1 / z that it holds. A row of a map is a
// few straight segments, one for each flat surface. A segment stays straight as it moves, so only
// its ends need to be moved.

#include "pipeline/frame/area_light.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "pipeline/scene/bounds.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// A depth map as straight segments along its rows.
class SegmentMap {
 public:
  /// A segment strays from its texels by at most `tolerance` times their depth.
  SegmentMap(const DepthTexels& texels, float tolerance) {
    for (int y = 0; y < texels.size().height; ++y) {
      const auto* row = texels.row(y);
      for (int x = 0; x < texels.size().width;)
        x = row[x] > 0 ? add(row, x, y, texels.size().width, tolerance) : x + 1;
    }
  }

  /// Draws the segments, moved to the right by `shift` times their 1 / z, where they are nearer
  /// than the texels already there.
  void draw(float shift, DepthTexels& texels) const {
    const auto width = static_cast<float>(texels.size().width);
    for (const Segment& segment : segments_) {
      const float a = segment.left + shift * segment.at_left;
      const float b = segment.right + shift * segment.at_right;
      if (!(std::abs(b - a) > 1e-3F)) continue;
      // The overlap closes cracks between the segments of a curved surface.
      const int first = static_cast<int>(std::clamp(std::min(a, b) + 0.95F, 0.0F, width));
      const int end = static_cast<int>(std::clamp(std::max(a, b) + 1.05F, 0.0F, width));
      const float slope = (segment.at_right - segment.at_left) / (b - a);
      auto* row = texels.row(segment.y);
      const float start = segment.at_left + slope * (static_cast<float>(first) - a);
      for (int x = first; x < end; ++x) {
        const float value = start + slope * static_cast<float>(x - first);
        row[x] = value > row[x] ? value : row[x];
      }
    }
  }

 private:
  struct Segment {
    int y;
    float left, right, at_left, at_right;
  };

  /// Adds the segment that starts at `first`, and returns its end.
  int add(const float* row, int first, int y, int width, float tolerance) {
    const float start = row[first];
    float slope = first + 1 < width ? row[first + 1] - start : 0;
    int end = first + 1;
    while (end < width && std::abs(row[end] - start - slope * static_cast<float>(end - first)) <=
                              tolerance * row[end])
      ++end;
    // Any two texels are in line, even across an edge.
    if (end - first < 3) end = first + 1;
    const auto length = static_cast<float>(end - first);
    slope = end == first + 1 ? 0 : (row[end - 1] - start) / (length - 1);
    const float left = static_cast<float>(first) - 0.5F;
    segments_.push_back(
        {y, left, left + length, start - slope / 2, start + slope * (length - 0.5F)});
    return end;
  }

  std::vector<Segment> segments_;
};

/// Makes the map that is a fraction `at` of the way from `start` to `end`. `travel` is the shift
/// from one of those maps to the other.
void interpolate(const SegmentMap& start, const SegmentMap& end, double travel, double at,
                 DepthTexels& texels) {
  std::fill_n(texels.row(0), texels.stride() * texels.size().height, 0.0F);
  start.draw(static_cast<float>(travel * at), texels);
  end.draw(static_cast<float>(travel * (at - 1)), texels);
}

/// The image must be square.
void transpose(DepthTexels& image) {
  constexpr int kBlock = 8;
  const int side = image.size().width;
  const int stride = image.stride();
  auto* texels = image.row(0);
  for (int top = 0; top < side; top += kBlock) {
    for (int x = top; x < side; ++x) {
      for (int y = top; y < std::min(top + kBlock, x); ++y)
        std::swap(texels[y * stride + x], texels[x * stride + y]);
    }
  }
}

class AreaMaps {
 public:
  AreaMaps(const Scene& scene, const Light& light, std::span<const Receiver> receivers)
      : area_(light.area), center_(central_camera(scene, light)) {
    const bool linear = area_.breadth == 0;
    columns_ = linear ? area_.samples : static_cast<int>(std::ceil(std::sqrt(2.0 * area_.samples)));
    rows_ = std::max((area_.samples + columns_ / 2) / columns_, 1);
    std::vector<glm::dvec3> seen;
    for (const Receiver& receiver : receivers) {
      for (int k = 0; k < 4; ++k) {
        const glm::dvec3 p = receiver.position - offset({k % 2, k / 2});
        if (glm::dot(p - center_.eye, center_.axes.forward) > 0) seen.push_back(p);
      }
    }
    const Size texels = center_.size;
    // With a margin, as the receivers are only samples of what is seen.
    center_ =
        fit_to(center_, seen, texels)
            .cropped(glm::dvec2(-0.04 * texels.width), glm::dvec2(1.04 * texels.width), texels);
  }

  void draw(const Scene& scene, const glm::dvec3& origin, PassRunner& passes,
            std::vector<DepthMap>& maps) const {
    maps.resize(static_cast<std::size_t>(columns_) * rows_);
    if (!area_.interpolate) {
      for (int i = 0; i < columns_ * rows_; ++i)
        passes.depth(scene, camera_at(sample_position(i / rows_, i % rows_)), origin, maps[i]);
      return;
    }
    const auto tolerance = static_cast<float>(center_.pixel_size(1) / 2);
    std::vector<SegmentMap> corners;
    for (int k = 0; k < (area_.breadth == 0 ? 2 : 4); ++k) {
      passes.depth(scene, camera_at({k % 2, k / 2}), origin, maps[0]);
      corners.emplace_back(maps[0].texels, tolerance);
    }
    const glm::dvec2 travel =
        -center_.lens.focal * glm::dvec2(glm::length(area_.side), area_.breadth);
    passes.workers().run(columns_, [&](std::size_t task, int) {
      const int column = static_cast<int>(task);
      const std::span<DepthMap> own = std::span(maps).subspan(task * rows_, rows_);
      for (int row = 0; row < rows_; ++row)
        set_map_camera(camera_at(sample_position(column, row)), origin, own[row]);
      DepthTexels& scratch = own[0].texels;
      if (area_.breadth == 0)
        return interpolate(corners[0], corners[1], travel.x, sample_position(column, 0).x, scratch);

      const auto on_side = [&](int k) {
        interpolate(corners[k], corners[k + 1], travel.x, sample_position(column, 0).x, scratch);
        transpose(scratch);
        return SegmentMap(scratch, tolerance);
      };
      const SegmentMap top = on_side(0);
      const SegmentMap bottom = on_side(2);
      for (int row = 0; row < rows_; ++row) {
        DepthMap& map = own[row];
        interpolate(top, bottom, travel.y, sample_position(column, row).y, map.texels);
        // The map stays transposed, so its axes are swapped to match.
        for (int k = 0; k < 4; ++k) std::swap(map.to_map[k].x, map.to_map[k].y);
        std::swap(map.per_column, map.per_row);
      }
    });
  }

 private:
  static ResolvedCamera central_camera(const Scene& scene, const Light& light) {
    const glm::dvec3 up = glm::cross(light.area.side, light.direction);
    if (!(glm::length(up) > 0 && light.area.breadth >= 0) || light.area.samples < 1 ||
        light.area.samples > 1024) {
      throw Error(
          "an area light needs a side across its direction, a breadth of 0 or more, and 1 to 1024 "
          "samples");
    }
    const double scale = local_scale(light.position, scene);
    const int side = std::max(light.maps.size / 4, 64);
    return {{.eye = light.position,
             .target = light.position + facing_of(light) * scale,
             .up = up,
             .fov = 2 * kAreaOuterAngle,
             .near_plane = 1e-5 * scale},
            {side, side},
            scale};
  }

  /// A sample's position, from 0 to 1 across the light. Staggering the columns gives a penumbra
  /// more steps.
  [[nodiscard]] glm::dvec2 sample_position(int column, int row) const {
    return {(column + 0.5) / columns_,
            (row + glm::fract(0.5 + 0.618034 * (column - columns_ / 2.0))) / rows_};
  }
  [[nodiscard]] glm::dvec3 offset(glm::dvec2 at) const {
    return area_.side * (at.x - 0.5) - center_.axes.up * area_.breadth * (at.y - 0.5);
  }
  [[nodiscard]] ResolvedCamera camera_at(glm::dvec2 at) const {
    ResolvedCamera camera = center_;
    camera.eye += offset(at);
    return camera;
  }

  const Light::Area& area_;
  ResolvedCamera center_;
  int columns_;
  int rows_;
};

}  // namespace

void draw_area_maps(const Scene& scene, const Light& light, std::span<const Receiver> receivers,
                    const glm::dvec3& origin, PassRunner& passes, std::vector<DepthMap>& maps) {
  AreaMaps(scene, light, receivers).draw(scene, origin, passes, maps);
}

}  // namespace weft::detail
