// A mapping given by a grid of control points.

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <string>
#include <vector>

#include "core/lazy.h"
#include "core/limits.h"
#include "warp/point_map.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// A smooth mesh is cut into this many bilinear cells along each side of one of its own.
constexpr int kSubdivisions = 12;

struct ControlGrid {
  Size size;
  std::vector<glm::dvec2> points;

  [[nodiscard]] glm::dvec2 at(int column, int row) const {
    return points[static_cast<std::size_t>(row) * size.width + column];
  }
  [[nodiscard]] Bilinear cell(int column, int row) const {
    const glm::dvec2 corner = at(column, row);
    const glm::dvec2 per_u = at(column + 1, row) - corner;
    return {corner, per_u, at(column, row + 1) - corner,
            at(column + 1, row + 1) - at(column, row + 1) - per_u};
  }
};

/// Catmull-Rom along each row, with straight ends. The result is transposed, so twice does both
/// axes.
ControlGrid refined_and_transposed(const ControlGrid& grid) {
  const int last = grid.size.width - 1;
  ControlGrid result{{grid.size.height, last * kSubdivisions + 1}, {}};
  for (int step = 0; step < result.size.height; ++step) {
    const int k = std::min(step / kSubdivisions, last - 1);
    const double t = static_cast<double>(step) / kSubdivisions - k;
    for (int row = 0; row < grid.size.height; ++row) {
      const glm::dvec2 from = grid.at(k, row);
      const glm::dvec2 chord = grid.at(k + 1, row) - from;
      const glm::dvec2 start = k > 0 ? (grid.at(k + 1, row) - grid.at(k - 1, row)) / 2.0 : chord;
      const glm::dvec2 end = k + 1 < last ? (grid.at(k + 2, row) - from) / 2.0 : chord;
      result.points.push_back(from + t * chord +
                              t * (1 - t) * ((1 - t) * (start - chord) - t * (end - chord)));
    }
  }
  return result;
}

/// Finds the cell that holds a point, through buckets that list the cells near them.
class CellFinder {
 public:
  explicit CellFinder(const ControlGrid& grid)
      : grid_(grid),
        buckets_(std::min(2 * grid_.size.width, 512), std::min(2 * grid_.size.height, 512)) {
    for (const glm::dvec2 p : grid_.points) {
      low_ = glm::min(low_, p - kOverhang);
      high_ = glm::max(high_, p + kOverhang);
    }
    cells_.resize(static_cast<std::size_t>(buckets_.x) * buckets_.y);
    for (int row = 0; row + 1 < grid_.size.height; ++row) {
      check_cancelled();
      for (int column = 0; column + 1 < grid_.size.width; ++column) add_cell(column, row);
    }
  }

  /// The point of `other` that has the same place in its cell. Where cells overlap, the last is on
  /// top.
  [[nodiscard]] glm::dvec2 carry(glm::dvec2 point, const ControlGrid& other) const {
    if (!(point.x >= low_.x && point.y >= low_.y && point.x <= high_.x && point.y <= high_.y))
      return kNowhere;
    const glm::ivec2 bucket = bucket_of(point);
    glm::dvec2 best = kNowhere;
    double least_outside = kOverhang;
    for (const glm::ivec2 index : cells_[bucket.y * buckets_.x + bucket.x]) {
      const Bilinear cell = grid_.cell(index.x, index.y);
      const std::optional place = cell.invert(point, {0.5, 0.5});
      if (!place) continue;
      const glm::dvec2 nearest = glm::clamp(*place, 0.0, 1.0);
      const double outside = nearest == *place ? 0 : glm::distance(cell(nearest), point);
      if (outside > least_outside) continue;
      least_outside = outside;
      best = other.cell(index.x, index.y)(*place);
    }
    return best;
  }

 private:
  /// The grid goes on this many pixels past its rim. One through the centres of an image's outer
  /// pixels then holds all of them, with room to antialias its outline.
  static constexpr double kOverhang = 1.5;

  [[nodiscard]] glm::ivec2 bucket_of(glm::dvec2 point) const {
    return glm::clamp((point - low_) / (high_ - low_) * glm::dvec2(buckets_), glm::dvec2(0),
                      glm::dvec2(buckets_ - 1));
  }

  void add_cell(int column, int row) {
    glm::ivec2 first = buckets_;
    glm::ivec2 last(0);
    for (int corner = 0; corner < 4; ++corner) {
      const glm::dvec2 p = grid_.at(column + corner % 2, row + corner / 2);
      first = glm::min(first, bucket_of(p - kOverhang));
      last = glm::max(last, bucket_of(p + kOverhang));
    }
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) cells_[y * buckets_.x + x].emplace_back(column, row);
    }
  }

  const ControlGrid& grid_;
  glm::ivec2 buckets_;
  glm::dvec2 low_{HUGE_VAL};
  glm::dvec2 high_{-HUGE_VAL};
  std::vector<std::vector<glm::ivec2>> cells_;
};

class MeshMap final : public PointMap {
 public:
  MeshMap(ControlGrid from, ControlGrid to) : from_(std::move(from)), to_(std::move(to)) {}

  void to_source(std::span<glm::dvec2> points) const override {
    const CellFinder& finder = in_output_.get([&] { return CellFinder(to_); });
    for (glm::dvec2& p : points) p = finder.carry(p, from_);
  }
  void to_output(std::span<glm::dvec2> points) const override {
    const CellFinder& finder = in_source_.get([&] { return CellFinder(from_); });
    for (glm::dvec2& p : points) p = finder.carry(p, to_);
  }

 private:
  ControlGrid from_, to_;
  /// A fine mesh's take seconds to make, and a warp needs only one.
  Lazy<CellFinder> in_source_, in_output_;
};

ControlGrid make_grid(Size size, Points points, bool smooth, const std::string& role) {
  if (size.width < 2 || size.height < 2)
    throw Error("the mesh is " + to_string(size) + " points, but needs at least 2x2");
  if (points.size() != static_cast<std::size_t>(size.width) * size.height) {
    throw Error("the mesh is " + to_string(size) + " points, but has " +
                std::to_string(points.size()) + " " + role + " points");
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!std::isfinite(points[i].x + points[i].y))
      throw Error(role + " point " + std::to_string(i + 1) + " is not finite");
  }
  ControlGrid grid{size, {points.begin(), points.end()}};
  return smooth ? refined_and_transposed(refined_and_transposed(grid)) : grid;
}

}  // namespace

std::shared_ptr<const PointMap> make_mesh_map(Size grid, Points from, Points to, bool smooth) {
  ControlGrid source = make_grid(grid, from, smooth, "source");
  return std::make_shared<MeshMap>(std::move(source), make_grid(grid, to, smooth, "destination"));
}

}  // namespace weft::detail
