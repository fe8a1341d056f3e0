#include "survey/heights.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "core/limits.h"
#include "core/progress.h"
#include "core/workers.h"
#include "weft/error.h"

namespace weft::detail {

Heights::Heights(const ImageSource& source, const TileCache& cache)
    : cells_({source.size, source.format, source.read, {kTileSide, kTileSide}}, cache),
      to_cells_(source.metadata.georeference->to_world.inverse()),
      last_(extent(cells_.size(0)) - 1.0),
      bounds_{glm::dvec3(HUGE_VAL), glm::dvec3(-HUGE_VAL)} {
  const Affine& to_world = source.metadata.georeference->to_world;
  find_tops();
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

void Heights::find_tops() {
  const Size size = cells_.size(0);
  const auto squares = [&](int shift) {
    const Size count{((size.width - 1) >> shift) + 1, ((size.height - 1) >> shift) + 1};
    return Tops{shift, count,
                std::vector<Extremes>(static_cast<std::size_t>(count.width) * count.height)};
  };
  constexpr std::int64_t kMostSquares = 1 << 23;
  int shift = 2;
  while (std::int64_t{size.width >> shift} * (size.height >> shift) > kMostSquares) ++shift;
  tops_.push_back(squares(shift));
  for (int top = 0; top < size.height; top += kTileSide) {
    for (int left = 0; left < size.width; left += kTileSide) {
      report_progress(top, size.height);
      const Size part{std::min(kTileSide, size.width - left) + 1,
                      std::min(kTileSide, size.height - top) + 1};
      include_tile(cells_.read(0, {left, top, part}), {left, top});
    }
  }
  while (tops_.back().values.size() > 1) {
    Tops coarser = squares(tops_.back().shift + 1);
    const Tops& finer = tops_.back();
    for (int i = 0; i < std::ssize(finer.values); ++i) {
      coarser.values[i / finer.size.width / 2 * coarser.size.width + i % finer.size.width / 2]
          .include(finer.values[i]);
    }
    tops_.push_back(std::move(coarser));
  }
  bounds_.max.z = tops_.back().values.front().top;
}

void Heights::include_tile(const Image& tile, glm::ivec2 corner) {
  Tops& finest = tops_.front();
  float lowest = HUGE_VALF;
  for (int y = 0; y + 1 < tile.height(); ++y) {
    const float* above = tile.row<float>(y);
    const float* below = tile.row<float>(y + 1);
    Extremes* squares = &finest.values[((corner.y + y) >> finest.shift) * finest.size.width];
    for (int x = 0; x + 1 < tile.width(); ++x) {
      const glm::vec4 z(above[x], above[x + 1], below[x], below[x + 1]);
      const float across = std::max(std::abs(z[1] - z[0]), std::abs(z[3] - z[2]));
      const float down = std::max(std::abs(z[2] - z[0]), std::abs(z[3] - z[1]));
      const bool whole = !std::isnan(z[0] + z[1] + z[2] + z[3]);
      // A NaN in second place is ignored.
      lowest = std::min(lowest, z[0]);
      float top = -HUGE_VALF;
      for (int k = 0; k < 4; ++k) top = std::max(top, z[k]);
      squares[(corner.x + x) >> finest.shift].include(
          {top, whole ? across * across + down * down : HUGE_VALF});
    }
  }
  bounds_.min.z = std::min<double>(bounds_.min.z, lowest);
}

Heights::Extremes Heights::extremes_in(glm::dvec2 low, glm::dvec2 high) const {
  constexpr int kMostAcross = 4;
  const glm::ivec2 first = glm::clamp(low, glm::dvec2(0), glm::dvec2(last_));
  const glm::ivec2 last = glm::clamp(high, glm::dvec2(0), glm::dvec2(last_));
  const Tops* tops = tops_.data();
  while (std::max(last.x - first.x, last.y - first.y) >> tops->shift >= kMostAcross) ++tops;
  Extremes found;
  for (int y = first.y >> tops->shift; y <= last.y >> tops->shift; ++y) {
    for (int x = first.x >> tops->shift; x <= last.x >> tops->shift; ++x)
      found.include(tops->values[y * tops->size.width + x]);
  }
  return found;
}

// Rays need be followed only until they are above all the ground on their way. If none of that is
// as steep as they are, it cannot rise to meet them.
std::optional<double> Heights::highest_obstacle(const Bounds& box, const glm::dvec3& eye) const {
  if (eye.z <= box.max.z) return bounds_.max.z;
  const glm::dvec2 middle = to_cells_(box.center());
  const glm::dvec2 half = (box.max - box.min) / 2.0;
  const glm::dvec2 spread =
      glm::abs(to_cells_.linear[0]) * half.x + glm::abs(to_cells_.linear[1]) * half.y;
  const glm::dvec2 way = to_cells_(eye) - middle;
  const double rise = (eye.z - box.max.z) / glm::length(glm::abs(way) + spread);
  double ceiling = bounds_.max.z;
  for (int look = 0; look < 3; ++look) {
    const glm::dvec2 end =
        middle + way * std::clamp((ceiling - box.min.z) / (eye.z - box.min.z), 0.0, 1.0);
    const Extremes found =
        extremes_in(glm::min(middle, end) - spread, glm::max(middle, end) + spread);
    if (found.steepness2 < rise * rise) return {};
    ceiling = found.top;
  }
  return ceiling;
}

float Heights::Reader::cell_at(int x, int y) {
  const glm::ivec2 origin(x / kTileSide * kTileSide, y / kTileSide * kTileSide);
  if (origin != tile_origin_) {
    tile_ = heights_.cells_.tile(0, x / kTileSide, y / kTileSide);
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

void Heights::Reader::on_lattice(glm::dvec2 first, double step, Lattice& found) {
  const glm::dvec2 start = heights_.to_cells_(first);
  const glm::dvec2 east = heights_.to_cells_.linear[0] * step;
  const glm::dvec2 south = heights_.to_cells_.linear[1] * -step;
  const glm::dvec2 end = start + (east + south) * (kLatticeSide - 1.0);
  between_cells(start);
  // Nearly always they are all in the tile that this has just read, and along its rows.
  const glm::dvec2 low = glm::min(start, end) - glm::dvec2(tile_origin_);
  const glm::dvec2 high = glm::max(start, end) - glm::dvec2(tile_origin_);
  if (!(tile_ && east.y == 0 && south.x == 0 && low.x >= 0 && low.y >= 0 &&
        high.x < tile_->width() - 1 && high.y < tile_->height() - 1)) {
    for (int y = 0; y < kLatticeSide; ++y) {
      for (int x = 0; x < kLatticeSide; ++x)
        found[y][x] = between_cells(start + east * (1.0 * x) + south * (1.0 * y));
    }
    return;
  }

  using Row = Lattice::value_type;
  std::array<int, kLatticeSide> lefts;
  Row across;
  for (int x = 0; x < kLatticeSide; ++x) {
    const double column = start.x + east.x * x - tile_origin_.x;
    lefts[x] = static_cast<int>(column);
    across[x] = static_cast<float>(column - lefts[x]);
  }
  const auto along = [&](int row) {
    const float* cells = tile_->row<float>(row);
    Row values;
    for (int x = 0; x < kLatticeSide; ++x) {
      const float left = cells[lefts[x]];
      values[x] = across[x] > 0 ? left + (cells[lefts[x] + 1] - left) * across[x] : left;
    }
    return values;
  };
  Row above{}, below{};
  for (int y = 0, held = -2; y < kLatticeSide; ++y) {
    const double place = start.y + south.y * y - tile_origin_.y;
    const int row = static_cast<int>(place);
    if (row != held) {
      above = row == held + 1 ? below : along(row);
      below = along(row + 1);
      held = row;
    }
    const auto down = static_cast<float>(place - row);
    for (int x = 0; x < kLatticeSide; ++x) found[y][x] = above[x] + (below[x] - above[x]) * down;
    if (down == 0) found[y] = above;
  }
}

// It steps a quarter of a cell at a time, and leaps over the squares that are all below the ray.
bool Heights::Reader::hides(const glm::dvec3& point, const glm::dvec3& eye, double ceiling) {
  const glm::dvec2 start = heights_.to_cells_(point);
  const glm::dvec2 way = heights_.to_cells_(eye) - start;
  const double steps = 4 * glm::length(way);
  const glm::dvec2 step = way / steps;
  const glm::dvec2 steps_a_cell = 1.0 / glm::abs(step);
  const double rise = (eye.z - point.z) / steps;
  const double end = rise > 0 ? std::min(steps, (ceiling - point.z) / rise) : steps;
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
        tops.values[square.y * tops.size.width + square.x].top) {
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
