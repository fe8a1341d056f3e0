#include "warp/tile_places.h"

#include <cmath>

#include "core/limits.h"

namespace weft::detail {
namespace {

/// The places of every tile of an output.
class PlaceTable : public PointMap {
 public:
  PlaceTable(Size size, const Workers& workers, const std::function<TilePlaces(const Tile&)>& make)
      : size_(size), across_(ceil_div(size.width, TilePlaces::kSize.width)) {
    tiles_.resize(index_of({size.width - 1, size.height - 1}) + 1);
    for_each_tile(size, TilePlaces::kSize, workers,
                  [&](const Tile& tile, int) { tiles_[index_of(tile.first)] = make(tile); });
  }

  [[nodiscard]] const TilePlaces* kept(const Tile& tile) const override {
    if (tile.end.x > size_.width || tile.end.y > size_.height) return nullptr;
    const TilePlaces& places = tiles_[index_of(tile.first)];
    return places.tile() == tile ? &places : nullptr;
  }

 protected:
  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] glm::dvec2 at(glm::ivec2 pixel) const {
    const TilePlaces& places = tiles_[index_of(pixel)];
    const int x = pixel.x - places.tile().first.x;
    return glm::dvec2(places.row(0, pixel.y)[x], places.row(1, pixel.y)[x]) - 0.5;
  }

 private:
  [[nodiscard]] std::size_t index_of(glm::ivec2 pixel) const {
    return across_ * (pixel.y / TilePlaces::kSize.height) + pixel.x / TilePlaces::kSize.width;
  }

  Size size_;
  std::size_t across_;
  std::vector<TilePlaces> tiles_;
};

class PreparedMap final : public PlaceTable {
 public:
  PreparedMap(std::shared_ptr<const PointMap> map, Size size, const Workers& workers)
      : PlaceTable(size, workers,
                   [&](const Tile& tile) {
                     const TilePlaces* known = map->kept(tile);
                     return known != nullptr ? *known : TilePlaces(tile, *map);
                   }),
        map_(std::move(map)) {}

  void to_source(std::span<glm::dvec2> points) const override { map_->to_source(points); }
  void to_output(std::span<glm::dvec2> points) const override { map_->to_output(points); }

 private:
  std::shared_ptr<const PointMap> map_;
};

/// One step past its edges, the map goes straight on.
glm::dvec2 entry_of(const ImageView& map, glm::ivec2 pixel) {
  const auto entry = [&](glm::ivec2 at) {
    at = glm::clamp(at, {0, 0}, {map.size.width - 1, map.size.height - 1});
    const float* p = map.row<float>(at.y) + static_cast<std::size_t>(at.x) * map.format.channels;
    return glm::dvec2(p[0], p[1]);
  };
  const glm::ivec2 edge = glm::clamp(pixel, {0, 0}, {map.size.width - 1, map.size.height - 1});
  return edge == pixel ? entry(pixel) : 2.0 * entry(edge) - entry(2 * edge - pixel);
}

class CoordinateMap final : public PlaceTable {
 public:
  explicit CoordinateMap(const ImageView& map)
      : PlaceTable(map.size, Workers({.threads = 1}), [&](const Tile& tile) {
          return TilePlaces(tile, [&](int y, std::span<glm::dvec2> points) {
            glm::ivec2 pixel(tile.first.x - 1, y);
            for (glm::dvec2& point : points) {
              point = entry_of(map, pixel);
              ++pixel.x;
            }
          });
        }) {}

  void to_source(std::span<glm::dvec2> points) const override {
    for (glm::dvec2& point : points) point = look_up(point);
  }

 private:
  /// Linear between entries. An entry with no weight is not looked at, since it may be NaN.
  [[nodiscard]] glm::dvec2 look_up(glm::dvec2 point) const {
    const glm::dvec2 last = extent(size()) - 1.0;
    if (!(point.x >= -0.5 && point.y >= -0.5 && point.x <= last.x + 0.5 && point.y <= last.y + 0.5))
      return kNowhere;
    point = glm::clamp(point, glm::dvec2(0), last);
    const glm::ivec2 cell(point);
    const glm::dvec2 f = point - glm::dvec2(cell);
    const auto along_row = [&](int y) {
      return f.x > 0 ? glm::mix(at({cell.x, y}), at({cell.x + 1, y}), f.x) : at({cell.x, y});
    };
    return f.y > 0 ? glm::mix(along_row(cell.y), along_row(cell.y + 1), f.y) : along_row(cell.y);
  }
};

}  // namespace

TilePlaces::TilePlaces(const Tile& tile,
                       const std::function<void(int, std::span<glm::dvec2>)>& fill)
    : tile_(tile),
      stride_(tile.width() + 2),
      places_(std::size_t{2} * stride_ * (tile.height() + 2) + kMaxLanes) {
  std::vector<glm::dvec2> points(stride_);
  float* u = places_.data();
  glm::vec2 low = low_;
  glm::vec2 high = high_;
  bool nowhere = false;
  for (int y = tile.first.y - 1; y <= tile.end.y; ++y, u += stride_) {
    fill(y, points);
    for (const glm::dvec2 point : points) {
      const glm::vec2 place = point + 0.5;
      u[stride_] = place.y;
      *u++ = place.x;
      low = glm::min(low, place);
      high = glm::max(high, place);
      nowhere |= std::isnan(place.x + place.y);
    }
  }
  low_ = nowhere ? glm::vec2(NAN) : low;
  high_ = high;
}

TilePlaces::TilePlaces(const Tile& tile, const PointMap& map)
    : TilePlaces(tile, [&](int y, std::span<glm::dvec2> points) {
        int x = tile.first.x - 1;
        for (glm::dvec2& point : points) point = {x++, y};
        map.to_source(points);
      }) {}

bool TilePlaces::within(Size source) const {
  return low_.x >= 0 && low_.y >= 0 && high_.x <= static_cast<float>(source.width) &&
         high_.y <= static_cast<float>(source.height);
}

std::shared_ptr<const PointMap> make_prepared_map(std::shared_ptr<const PointMap> map, Size output,
                                                  const Workers& workers) {
  check_image("the output", output, {});
  return std::make_shared<PreparedMap>(std::move(map), output, workers);
}

std::shared_ptr<const PointMap> make_coordinate_map(const ImageView& map) {
  check_image("the coordinate map", map);
  return std::make_shared<CoordinateMap>(map);
}

}  // namespace weft::detail
