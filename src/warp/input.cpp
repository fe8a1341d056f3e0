#include "warp/input.h"

#include <algorithm>

#include "core/progress.h"
#include "texture/paging/pages.h"

namespace weft::detail {
namespace {

double area_of(Size size) {
  return static_cast<double>(size.width) * size.height;
}

/// The outline is antialiased apart from the colour, which therefore just carries on past it.
TextureOptions wrapping_for(const Resampling& resampling) {
  const Wrap wrap = resampling.wrap == Wrap::border ? Wrap::clamp : resampling.wrap;
  return {wrap, wrap};
}

}  // namespace

bool WarpInput::worth_holding(std::span<const ImageSource> sources) {
  // With its pyramid, a pixel takes about 14 bytes. An image that is decoded whole takes a good
  // part of that in any case.
  constexpr double kMostTiled = 1 << 22;
  constexpr double kMostWhole = 1 << 25;
  double share = 0;
  for (const ImageSource& source : sources) {
    if (pixels_in_memory(source)) continue;
    if (source.levels > 1) return false;
    const bool whole =
        source.tile.width >= source.size.width && source.tile.height >= source.size.height;
    share += area_of(source.size) * ceil_div(source.format.channels, 4) /
             (whole ? kMostWhole : kMostTiled);
  }
  return share <= 1;
}

std::vector<WarpInput> WarpInput::pictures(const ImageSource& source, Holes holes,
                                           const Resampling& resampling, const TileCache* cache,
                                           const Workers& workers) {
  const PictureSplit split(source.format, holes, source.metadata.no_data);
  std::vector<WarpInput> inputs(split.count());
  std::optional<ImageView> pixels = pixels_in_memory(source);
  if (cache != nullptr && !pixels) {
    const MipmapOptions levels{wrapping_for(resampling), true, levels_needed(resampling)};
    WarpInput* input = inputs.data();
    for (const ImageSource& picture : pictures_of(source, holes, *cache)) {
      input->view_ = {.size = picture.size, .format = picture.format};
      input++->tiles_ = std::make_shared<TiledMipmap>(picture, *cache, levels, workers.isa());
    }
    return inputs;
  }

  std::shared_ptr<const Image> copy;
  if (!pixels)
    pixels = *(copy = std::make_shared<Image>(read_image(source, {}, workers.execution())));
  if (split.is_whole()) {
    inputs[0].view_ = {pixels->pixels, source.size, split.format(), pixels->stride};
    inputs[0].copy_ = copy;
    return inputs;
  }
  const auto& mask = (copy ? copy->metadata() : source.metadata).mask;
  const ImageSource masked{.metadata = {.mask = mask}};
  for (int k = 0; k < split.count(); ++k) {
    const auto picture = std::make_shared<Image>(source.size, split.format());
    workers.run_in_steps(source.size.height, 64, [&](std::size_t first, std::size_t end) {
      const Region rows{
          0, static_cast<int>(first), {source.size.width, static_cast<int>(end - first)}};
      split.extract(k, part_of(*pixels, rows), mask ? read_mask(masked, 0, rows) : Image(),
                    part_of(picture->span(), rows));
    });
    inputs[k].view_ = *picture;
    inputs[k].copy_ = picture;
  }
  return inputs;
}

Pyramid WarpInput::pyramid(const Resampling& resampling, const Workers& workers) const {
  return tiles_ ? pyramid_of(std::make_shared<Pages>(tiles_))
                : source_pyramid(view_, resampling, workers);
}

RowBands WarpInput::rows(int level) const {
  if (!tiles_) return RowBands::in_memory(view_);
  return {tiles_->size(level), view_.format,
          [this, level](const Region& band) { return tiles_->read(level, band); }};
}

Pyramid source_pyramid(const ImageView& source, const Resampling& resampling,
                       const Workers& workers) {
  // EWA reads each texel a dozen times or more. Decoding them once is cheaper, unless most are
  // never read at full size.
  const PixelFormat format = source.format;
  const bool copy = resampling.sampling.filter == Filter::ewa &&
                    format.type != ComponentType::f32 && format.encoding == Encoding::srgb &&
                    !format.has_alpha() && area_of(source.size) <= 4 * area_of(resampling.output);
  return {source,
          {.texture = wrapping_for(resampling),
           .in_place = !copy,
           .max_levels = levels_needed(resampling)},
          workers};
}

}  // namespace weft::detail
