#include "ortho/heights.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "core/dispatch.h"
#include "core/limits.h"
#include "core/progress.h"
#include "core/workers.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr int kHeightTile = TiledImage::kSide;

ImageSource in_square_tiles(ImageSource source) {
  if (source.format.channels != 1 || source.format.type != ComponentType::f32)
    throw Error("heights must be one float a cell");
  source.tile = {kHeightTile, kHeightTile};
  return source;
}

}  // namespace

Heights::Heights(ImageSource source, const Affine& to_world, const TileCache& cache,
                 const ProgressFunction& progress)
    : cells_(in_square_tiles(std::move(source)), cache, resolve(Isa::best)),
      to_cells_(to_world.inverse()),
      last_(extent(cells_.size(0)) - 1.0),
      bounds_{glm::dvec3(HUGE_VAL), glm::dvec3(-HUGE_VAL)} {
  find_tops(progress);
  if (bounds_.min.z > bounds_.max.z) throw Error("the heights hold nothing but no-data");
  for (int k = 0; k < 4; ++k) {
    const glm::dvec3 corner(to_world(extent(cells_.size(0)) * glm::dvec2(k % 2, k >> 1) - 0.5),
                            bounds_.min.z);
    bounds_ = {glm::min(bounds_.min, corner), glm::max(bounds_.max, corner)};
  }
}

double Heights::cell_size() const {
  return 1 / std::max(glm::length(to_cells_.linear[0]), glm::length(to_cells_.linear[1]));
}

void Heights::find_tops(const ProgressFunction& progress) {
  const Size size = cells_.size(0);
  const auto squares = [&](int shift) {
    const Size count{((size.width - 1) >> shift) + 1, ((size.height - 1) >> shift) + 1};
    return Tops{shift, count,
                std::vector(static_cast<std::size_t>(count.width) * count.height, -HUGE_VALF)};
  };
  constexpr std::int64_t kMostSquares = 1 << 23;
  int shift = 2;
  while (std::int64_t{size.width >> shift} * (size.height >> shift) > kMostSquares) ++shift;
  Tops& finest = tops_.emplace_back(squares(shift));
  ProgressMeter meter(progress);
  for (int top = 0; top < size.height; top += kHeightTile) {
    for (int left = 0; left < size.width; left += kHeightTile) {
      meter.report(static_cast<double>(top) / size.height);
      const std::shared_ptr<const Image> tile =
          cells_.tile(0, left / kHeightTile, top / kHeightTile);
      for (int y = top; y < top + tile->height(); ++y) {
        for (int x = left; x < left + tile->width(); ++x) {
          const float z = tile->row<float>(y - top)[x - left];
          if (!std::isfinite(z)) continue;
          bounds_.min.z = std::min<double>(bounds_.min.z, z);
          bounds_.max.z = std::max<double>(bounds_.max.z, z);
          // A cell also lifts the ground in the squares before it.
          for (const int row : {std::max(y - 1, 0) >> shift, y >> shift}) {
            for (const int column : {std::max(x - 1, 0) >> shift, x >> shift}) {
              float& highest = finest.values[row * finest.size.width + column];
              highest = std::max(highest, z);
            }
          }
        }
      }
    }
  }
  while (tops_.back().values.size() > 1) {
    Tops coarser = squares(tops_.back().shift + 1);
    const Tops& finer = tops_.back();
    for (int i = 0; i < std::ssize(finer.values); ++i) {
      float& highest =
          coarser.values[i / finer.size.width / 2 * coarser.size.width + i % finer.size.width / 2];
      highest = std::max(highest, finer.values[i]);
    }
    tops_.push_back(std::move(coarser));
  }
}

float Heights::Reader::cell_at(int x, int y) {
  const glm::ivec2 origin(x / kHeightTile * kHeightTile, y / kHeightTile * kHeightTile);
  if (origin != tile_origin_) {
    tile_ = heights_.cells_.tile(0, x / kHeightTile, y / kHeightTile);
    tile_origin_ = origin;
  }
  return tile_->row<float>(y - origin.y)[x - origin.x];
}

float Heights::Reader::between_cells(glm::dvec2 cell) {
  const glm::ivec2 last = heights_.last_;
  if (!(cell.x >= -0.5 && cell.y >= -0.5 && cell.x <= last.x + 0.5 && cell.y <= last.y + 0.5))
    return NAN;
  cell = glm::clamp(cell, glm::dvec2(0), glm::dvec2(last));
  const glm::ivec2 first(cell);
  const glm::vec2 share = cell - glm::dvec2(first);
  const auto along = [&](int y) {
    const float left = cell_at(first.x, y);
    return share.x > 0 ? left + (cell_at(first.x + 1, y) - left) * share.x : left;
  };
  const float above = along(first.y);
  return share.y > 0 ? above + (along(first.y + 1) - above) * share.y : above;
}

void Heights::Reader::along_row(glm::dvec2 first, double step, std::span<float> found) {
  const glm::dvec2 start = heights_.to_cells_(first);
  const glm::dvec2 change = heights_.to_cells_.linear[0] * step;
  const glm::dvec2 end = start + change * static_cast<double>(found.size() - 1);
  found[0] = between_cells(start);
  // Nearly always they are all in the tile that this has just read, and in one row of it.
  const glm::dvec2 low = glm::min(start, end) - glm::dvec2(tile_origin_);
  const glm::dvec2 high = glm::max(start, end) - glm::dvec2(tile_origin_);
  const bool inside = tile_ && change.y == 0 && low.x >= 0 && low.y >= 0 &&
                      high.x < tile_->width() - 1 && high.y < tile_->height() - 1;
  for (std::size_t i = 1; !inside && i < found.size(); ++i)
    found[i] = between_cells(start + change * static_cast<double>(i));
  if (!inside) return;
  const int row = static_cast<int>(low.y);
  const float* above = tile_->row<float>(row);
  const auto down = static_cast<float>(low.y - row);
  const float* below = tile_->row<float>(down > 0 ? row + 1 : row);
  for (int i = 1; i < std::ssize(found); ++i) {
    const double x = start.x + change.x * i - tile_origin_.x;
    const int left = static_cast<int>(x);
    const auto across = static_cast<float>(x - left);
    const int right = across > 0 ? left + 1 : left;
    const float top = above[left] + (above[right] - above[left]) * across;
    found[i] = top + (below[left] + (below[right] - below[left]) * across - top) * down;
  }
}

// It steps a quarter of a cell at a time, and leaps over the squares that are all below the ray.
bool Heights::Reader::hides(const glm::dvec3& point, const glm::dvec3& eye) {
  const glm::dvec2 start = heights_.to_cells_(point);
  const glm::dvec2 way = heights_.to_cells_(eye) - start;
  const double steps = 4 * glm::length(way);
  const glm::dvec2 step = way / steps;
  const glm::dvec2 steps_a_cell = 1.0 / glm::abs(step);
  const double rise = (eye.z - point.z) / steps;
  const double end = rise > 0 ? std::min(steps, (heights_.bounds_.max.z - point.z) / rise) : steps;
  std::size_t level = 0;
  for (double k = 1; k < end;) {
    const glm::dvec2 at = start + step * k;
    if (at != glm::clamp(at, glm::dvec2(0), glm::dvec2(heights_.last_))) return false;
    const Tops& tops = heights_.tops_[level];
    const glm::ivec2 square = glm::ivec2(at) >> tops.shift;
    const glm::dvec2 far_side = (square + glm::ivec2(step.x >= 0, step.y >= 0)) << tops.shift;
    const glm::dvec2 left = glm::abs(far_side - at) * steps_a_cell;
    const double leap = std::floor(std::min(left.x, left.y));
    if (point.z + rise * (rise > 0 ? k : k + leap) >=
        tops.values[square.y * tops.size.width + square.x]) {
      k += leap + 1;
      level = std::min(level + 1, heights_.tops_.size() - 1);
    } else if (level > 0) {
      --level;
    } else if (between_cells(at) > point.z + rise * k++) {
      return true;
    }
  }
  return false;
}

}  // namespace weft::detail
