#pragma once

#include <glm/common.hpp>
#include <glm/vec2.hpp>

#include "core/workers.h"
#include "weft/image.h"

namespace weft::detail {

/// Pixels from `first` up to, but not including, `end`.
struct Tile {
  glm::ivec2 first, end;

  [[nodiscard]] int width() const { return end.x - first.x; }
  [[nodiscard]] int height() const { return end.y - first.y; }
  friend bool operator==(const Tile&, const Tile&) = default;
};

template <class Work>
void for_each_tile(Size size, Size tile, const Workers& workers, const Work& work) {
  const std::size_t across = ceil_div(size.width, tile.width);
  const std::size_t tiles = across * ceil_div(size.height, tile.height);
  workers.run(tiles, [&](std::size_t index, int worker) {
    const glm::ivec2 first(index % across * tile.width, index / across * tile.height);
    const glm::ivec2 end = first + glm::ivec2(tile.width, tile.height);
    work(Tile{first, glm::min(end, {size.width, size.height})}, worker);
  });
}

}  // namespace weft::detail
