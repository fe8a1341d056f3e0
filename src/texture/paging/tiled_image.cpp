#include "texture/paging/tiled_image.h"

#include <algorithm>

#include "core/access.h"
#include "core/channels.h"
#include "core/limits.h"
#include "core/pixels.h"
#include "core/regions.h"
#include "simd/dispatch.h"
#include "texture/storage/pyramid.h"
#include "weft/error.h"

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

/// Encodes a part of one of a pyramid's own levels.
Image encoded(const Level& level, const Region& part, PixelFormat format, Isa isa) {
  Image image(part.size, format);
  Colors colors{};
  for (int y = 0; y < part.size.height; ++y) {
    const auto take = [&]<class T>(const T* texels, float scale) {
      const T* row = texels + (part.y + y) * level.stride + 4 * part.x;
      for (int x = 0; x < part.size.width; ++x) {
        for (int c = 0; c < 4; ++c) colors[c][x] = static_cast<float>(row[4 * x + c]) * scale;
      }
    };
    level.format.type == ComponentType::f32
        ? take(static_cast<const float*>(level.texels), 1)
        : take(static_cast<const std::int16_t*>(level.texels), 1 / kFixedOne);
    encode_pixels[isa](colors, part.size.width, format, image.row(y));
  }
  return image;
}

}  // namespace

TiledImage::TiledImage(ImageSource source, const TileCache& cache, Isa isa)
    : source_(std::move(source)),
      store_(Access::store(cache)),
      owner_(store_->new_owner()),
      isa_(isa) {
  check_sides("the source", source_.size, source_.format);
  source_.tile = intersection({.size = source_.tile}, {.size = source_.size}).size;
  check_image("the source's tile", source_.tile, source_.format);
  if (!source_.read || source_.levels < 1)
    throw Error("the source needs a function to read with, and at least one level");
  levels_.push_back({source_.size, source_.tile, glm::dvec2(1)});
  while (levels_.back().size != Size{1, 1}) {
    const Layer last = levels_.back();
    const Size size{ceil_div(last.size.width, 2), ceil_div(last.size.height, 2)};
    levels_.push_back(levels() < source_.levels
                          ? Layer{size, source_.tile, extent(size) / extent(source_.size)}
                          : Layer{size, {kSide, kSide}, last.scale / 2.0});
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
      const ImageSpan target = part_of(to, {piece.x - part.x, piece.y - part.y, piece.size});
      // If every margin brought in its whole tile, a small cache would make the work grow
      // sixteenfold with each level.
      const bool margin = level >= source_.levels && 2 * area(piece) < area(place);
      const std::shared_ptr<const Image> held =
          margin ? std::static_pointer_cast<const Image>(store_->find({owner_, level, x, y}))
                 : tile(level, x, y);
      if (held) {
        copy_pixels(part_of(ImageView(*held), {piece.x - place.x, piece.y - place.y, piece.size}),
                    target);
      } else {
        copy_pixels(from_finer(level, piece), target);
      }
    }
  }
}

std::shared_ptr<const Image> TiledImage::tile(int level, int x, int y) const {
  const Region place = place_of(level, x, y);
  const bool given = level < source_.levels;
  const auto make = [&] {
    return std::make_shared<Image>(given ? from_source(level, place) : from_finer(level, place));
  };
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
                              std::cref(make), std::cref(help)}));
}

Image TiledImage::from_source(int level, const Region& part) const {
  Image image = source_.read(level, part);
  const PixelFormat format = image.format();
  if (image.size() != part.size || format.channels != source_.format.channels ||
      format.type != source_.format.type) {
    throw Error("the source was asked for " + to_string(part.size) + " pixels, but gave " +
                (image.size() != part.size ? to_string(image.size()) : "them in another format"));
  }
  return image;
}

// A pixel's value does not depend on the part that it is made in, so neither does it on the cache.
Image TiledImage::from_finer(int level, const Region& part) const {
  // How far the halving filter reaches, in its own pixels.
  constexpr int kReach = 2;
  static_assert(kSide <= kBatch);
  const Image finer =
      read(level - 1, {2 * (part.x - kReach),
                       2 * (part.y - kReach),
                       {2 * (part.size.width + 2 * kReach), 2 * (part.size.height + 2 * kReach)}});
  const Pyramid pyramid(finer,
                        {.texture = {Wrap::clamp, Wrap::clamp}, .in_place = true, .max_levels = 2},
                        Workers({1, isa_}));
  return encoded(pyramid.levels().back(), {kReach, kReach, part.size}, source_.format, isa_);
}

std::vector<ImageSource> pictures_of(ImageSource source, const TileCache& cache) {
  if (fits_colors(source.format)) {
    if (source.format.encoding == Encoding::data) source.format.encoding = Encoding::linear;
    return {std::move(source)};
  }
  const auto all = std::make_shared<const TiledImage>(std::move(source), cache, resolve(Isa::best));
  const ImageSource& data = all->source();
  std::vector<ImageSource> pictures;
  for (int first = 0; first < data.format.channels; first += 3) {
    pictures.push_back({.size = data.size,
                        .format = {3, data.format.type, Encoding::linear},
                        .read =
                            [all, first](int level, const Region& part) {
                              return three_channels(all->read(level, part), first);
                            },
                        .levels = data.levels});
  }
  return pictures;
}

ImageSource changed_source(ImageSource source, PixelFormat format,
                           const std::function<Image(Image)>& change) {
  source.format = format;
  source.read = [read = std::move(source.read), change](int level, const Region& part) {
    return change(read(level, part));
  };
  return source;
}

ImageSource source_holding(Image image) {
  const auto held = std::make_shared<const Image>(std::move(image));
  return {
      .size = held->size(),
      .format = held->format(),
      .read = [held](int, const Region& part) { return Image(part_of(ImageView(*held), part)); },
      .profile = {held->profile().begin(), held->profile().end()}};
}

}  // namespace weft::detail
