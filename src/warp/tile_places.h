#pragma once

// Where a curved mapping takes the output's pixels from, a tile at a time.

#include <cmath>
#include <functional>
#include <glm/vec2.hpp>
#include <memory>
#include <vector>

#include "core/workers.h"
#include "simd/batch.h"
#include "warp/point_map.h"
#include "warp/tile.h"

namespace weft::detail {

/// The places of a tile's pixels and of one more on every side, in the units of Footprints. NaN is
/// nowhere.
class TilePlaces {
 public:
  /// Rows of a tile read the same source lines again and again, at whatever angle they cross them.
  static constexpr Size kSize{kBatch, 32};

  TilePlaces() = default;
  /// fill(y, points) sets a row of points, from the column before the tile's first.
  TilePlaces(const Tile& tile, const std::function<void(int y, std::span<glm::dvec2>)>& fill);
  TilePlaces(const Tile& tile, const PointMap& map);

  [[nodiscard]] const Tile& tile() const { return tile_; }
  /// Of the first pixel of a row of the output: its u or its v. A whole vector may be read at any
  /// pixel.
  [[nodiscard]] const float* row(int axis, int y) const {
    return &places_[(2 * (y - tile_.first.y + 1) + axis) * stride_ + 1];
  }
  /// Whether all are in a source of this size.
  [[nodiscard]] bool within(Size source) const;

 private:
  Tile tile_{};
  int stride_ = 0;
  std::vector<float> places_;
  /// NaN if any place is.
  glm::vec2 low_{HUGE_VALF}, high_{-HUGE_VALF};
};

/// See Mapping::prepared() and Mapping::coordinates().
std::shared_ptr<const PointMap> make_prepared_map(std::shared_ptr<const PointMap> map, Size output,
                                                  const Workers& workers);
std::shared_ptr<const PointMap> make_coordinate_map(const ImageView& map);

}  // namespace weft::detail
