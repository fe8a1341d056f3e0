#pragma once

#include <glm/common.hpp>
#include <glm/vec2.hpp>

#include "core/workers.h"
#include "weft/image.h"

namespace weft::detail {

/// Pixels from `first` up to, but not including, `end`.
struct Tile {
  static Tile of(const Region& region) {
    return {{region.x, region.y}, {region.x + region.size.width, region.y + region.size.height}};
  }

  glm::ivec2 first, end;

  [[nodiscard]] int width() const { return end.x - first.x; }
  [[nodiscard]] int height() const { return end.y - first.y; }
  [[nodiscard]] Region region() const { return {first.x, first.y, {width(), height()}}; }
  friend bool operator==(const Tile&, const Tile&) = default;
};

/// Calls work(tile, worker) for what a part holds of each tile of a grid that starts at the origin,
/// and reports its progress.
template <class Work>
void for_each_tile(const Tile& part, Size tile, const Workers& workers, const Work& work) {
  const glm::ivec2 side(tile.width, tile.height);
  const glm::ivec2 corner = part.first / side;
  const glm::ivec2 count = (part.end + side - 1) / side - corner;
  const std::size_t across = count.x;
  workers.run_reporting(across * count.y, [&](std::size_t index, int worker) {
    const glm::ivec2 first = (corner + glm::ivec2(index % across, index / across)) * side;
    work(Tile{glm::max(first, part.first), glm::min(first + side, part.end)}, worker);
  });
}

template <class Work>
void for_each_tile(Size size, Size tile, const Workers& workers, const Work& work) {
  for_each_tile(Tile::of({.size = size}), tile, workers, work);
}

}  // namespace weft::detail
