#include "texture/paging/tiled_mipmap.h"

#include <glm/common.hpp>
#include <glm/vector_relational.hpp>

#include "core/limits.h"
#include "core/pixels.h"
#include "stream/generator.h"
#include "texture/storage/pyramid.h"

namespace weft::detail {
namespace {

bool is_periodic(Wrap wrap) {
  return wrap == Wrap::repeat || wrap == Wrap::mirror;
}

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

TiledMipmap::TiledMipmap(ImageSource source, const TileCache& cache, const MipmapOptions& options,
                         Isa isa)
    : TiledImage(std::move(source), cache),
      options_(options.texture),
      same_area_(options.same_area || is_periodic(options_.wrap_u),
                 options.same_area || is_periodic(options_.wrap_v)),
      isa_(isa) {
  while (levels() < options.max_levels && levels_.back().size != Size{1, 1}) {
    const Layer last = levels_.back();
    const Size next = halved(last.size);
    const glm::dvec2 spanning = extent(next) / extent(size(0));
    levels_.push_back({next, {kSide, kSide}, glm::mix(last.scale / 2.0, spanning, same_area_)});
  }
}

bool TiledMipmap::halves_alone(int level) const {
  const glm::bvec2 odd(size(level).width % 2 != 0, size(level).height % 2 != 0);
  return level + 1 < source().levels || !glm::any(odd && same_area_);
}

// A pixel's value does not depend on the part that it is made in, so neither does it on the cache.
Image TiledMipmap::make(int level, const Region& part) const {
  if (level < source().levels) return read_tile(source(), level, part);
  // How far the halving filter reaches, in its own pixels.
  constexpr int kReach = 2;
  static_assert(kSide <= kBatch);
  const glm::ivec2 first(part.x - kReach, part.y - kReach);
  const Image finer =
      read(level - 1,
           {2 * first.x,
            2 * first.y,
            {2 * (part.size.width + 2 * kReach), 2 * (part.size.height + 2 * kReach)}},
           options_.wrap_u, options_.wrap_v);
  const Size to = size(level);
  const Size from{same_area_.x ? size(level - 1).width : 2 * to.width,
                  same_area_.y ? size(level - 1).height : 2 * to.height};
  const Pyramid pyramid(finer,
                        {.texture = {Wrap::clamp, Wrap::clamp},
                         .in_place = true,
                         .max_levels = 2,
                         .window = HalvedWindow{from, to, first}},
                        Workers({1, isa_}));
  return encoded(pyramid.levels().back(), {kReach, kReach, part.size}, source().format, isa_);
}

}  // namespace weft::detail
