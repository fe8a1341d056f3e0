#include "stream/tiled_image.h"

#include <algorithm>

#include "core/access.h"
#include "core/limits.h"
#include "core/regions.h"
#include "stream/generator.h"

namespace weft::detail {
namespace {

/// Where the places along one axis of a rectangle get their pixels.
struct AxisPlan {
  AxisPlan(int first, int length, int size, Wrap wrap) {
    for (int i = 0; i < length; ++i) {
      const int from = wrap_index(first + i, size, wrap);
      if (from != first + i && from >= first && from < first + length) {
        repeats.push_back({i, from - first, 1});
      } else if (!runs.empty() && runs.back().to + runs.back().length == i &&
                 runs.back().from + runs.back().length == from) {
        ++runs.back().length;
      } else {
        runs.push_back({i, from, 1});
      }
    }
  }

  struct Run {
    int to, from, length;
  };
  /// From the level, and from other places of the rectangle.
  std::vector<Run> runs, repeats;
};

}  // namespace

TiledImage::TiledImage(ImageSource source, const TileCache& cache)
    : source_(std::move(source)), store_(Access::store(cache)), owner_(store_->new_owner()) {
  check_source(source_);
  source_.tile = intersection({.size = source_.tile}, {.size = source_.size}).size;
  levels_.push_back({source_.size, source_.tile, glm::dvec2(1)});
  while (levels() < source_.levels && levels_.back().size != Size{1, 1}) {
    const Size size = halved(levels_.back().size);
    levels_.push_back({size, source_.tile, extent(size) / extent(source_.size)});
  }
}

Image TiledImage::read(int level, const Region& part, Wrap wrap_u, Wrap wrap_v) const {
  Image image(part.size, source_.format);
  const AxisPlan across(part.x, part.size.width, size(level).width, wrap_u);
  const AxisPlan down(part.y, part.size.height, size(level).height, wrap_v);
  const auto in_image = [&](const Region& place) { return part_of(image.span(), place); };
  for (const AxisPlan::Run& y : down.runs) {
    for (const AxisPlan::Run& x : across.runs)
      copy(level, {x.from, y.from, {x.length, y.length}},
           in_image({x.to, y.to, {x.length, y.length}}));
    for (const AxisPlan::Run& x : across.repeats)
      copy_pixels(in_image({x.from, y.to, {1, y.length}}), in_image({x.to, y.to, {1, y.length}}));
  }
  for (const AxisPlan::Run& y : down.repeats)
    copy_pixels(in_image({0, y.from, {part.size.width, 1}}),
                in_image({0, y.to, {part.size.width, 1}}));
  return image;
}

Region TiledImage::place_of(int level, int x, int y) const {
  const Size tile = levels_[level].tile;
  return intersection({x * tile.width, y * tile.height, tile}, {.size = size(level)});
}

void TiledImage::copy(int level, const Region& part, const ImageSpan& to) const {
  const Size side = levels_[level].tile;
  const auto area = [](const Region& region) {
    return std::int64_t{region.size.width} * region.size.height;
  };
  for (int y = part.y / side.height; y * side.height < part.y + part.size.height; ++y) {
    for (int x = part.x / side.width; x * side.width < part.x + part.size.width; ++x) {
      const Region place = place_of(level, x, y);
      const Region piece = intersection(place, part);
      const ImageSpan target = part_of(to, relative_to(part, piece));
      // If every margin brought in its whole tile, a small cache would make the work grow
      // sixteenfold with each level.
      const bool margin = level >= source_.levels && 2 * area(piece) < area(place);
      const std::shared_ptr<const Image> held =
          margin ? std::static_pointer_cast<const Image>(store_->find({owner_, level, x, y}))
                 : tile(level, x, y);
      if (held) {
        copy_pixels(part_of(ImageView(*held), relative_to(place, piece)), target);
      } else {
        copy_pixels(make(level, piece), target);
      }
    }
  }
}

std::shared_ptr<const Image> TiledImage::tile(int level, int x, int y) const {
  const Region place = place_of(level, x, y);
  const auto make_tile = [&] { return std::make_shared<Image>(make(level, place)); };
  // From the other end to the thread that is making it.
  const auto help = [&] {
    for (int k = 3; level > source_.levels && k >= 0; --k) {
      const Size part = place_of(level - 1, 2 * x + k % 2, 2 * y + k / 2).size;
      if (part.width > 0 && part.height > 0) (void)tile(level - 1, 2 * x + k % 2, 2 * y + k / 2);
    }
  };
  return std::static_pointer_cast<const Image>(store_->get(
      {owner_, level, x, y}, {source_.format.pixel_bytes() * place.size.width * place.size.height,
                              std::clamp(level - source_.levels + 2, 1, TileStore::kRanks - 1),
                              std::cref(make_tile), std::cref(help)}));
}

Image TiledImage::make(int level, const Region& part) const {
  return read_tile(source_, level, part);
}

}  // namespace weft::detail
