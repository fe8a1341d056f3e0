#include "warp/result.h"

#include <cmath>
#include <utility>

#include "core/channels.h"
#include "core/metadata.h"
#include "core/progress.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

bool is_data(PixelFormat format) {
  return format.encoding == Encoding::data;
}

bool has_nan(const std::optional<glm::vec4>& color) {
  return color && std::isnan(color->r + color->g + color->b + color->a);
}

bool keeps_holes(PixelFormat source, Holes holes, bool marked,
                 const std::optional<glm::vec4>& background,
                 const std::optional<PixelFormat>& target) {
  if (holes == Holes::none) return false;
  if (is_data(source)) return true;
  if (source.has_alpha() || (target && target->channels != source.channels)) return false;
  // One channel is most likely heights, whatever it is called.
  if (source.channels == 1 && (marked || source.type == ComponentType::f32))
    return !background || format_holding(source, *background) == source;
  return marked && !background;
}

/// Nothing unless the mapping is affine, to within the rounding of a fit.
std::optional<Affine> as_affine(const std::optional<Projective>& mapping, Size source) {
  if (!mapping) return {};
  const glm::dmat3& m = mapping->matrix;
  if (!(std::abs(m[0].z) * source.width + std::abs(m[1].z) * source.height <
        1e-9 * std::abs(m[2].z)))
    return {};
  return Affine{glm::dmat2(m) / m[2].z, glm::dvec2(m[2]) / m[2].z};
}

}  // namespace

WarpResult::WarpResult(PixelFormat source, Holes holes, std::optional<double> no_data,
                       const std::optional<glm::vec4>& background,
                       const std::optional<PixelFormat>& target)
    : source_(source),
      format_(target.value_or(source)),
      keeps_holes_(keeps_holes(source, holes, no_data.has_value(), background, target)),
      background_(background),
      split_(source, Holes::none, {}) {
  if (is_data(source) && format_.channels != source.channels) {
    throw Error("the source is data of " + std::to_string(source.channels) +
                " channels, but the output has " + std::to_string(format_.channels));
  }
  const bool floats = format_.type == ComponentType::f32;
  if (keeps_holes_) {
    if (floats || no_data) no_data_ = floats ? NAN : format_.type == source.type ? *no_data : 0;
    if (has_nan(background) || (is_data(source) && background == glm::vec4(no_data.value_or(NAN))))
      background_.reset();
  } else if (is_data(source)) {
    if (floats && has_nan(background)) no_data_ = NAN;
    background_ = background.value_or(glm::vec4(0));
  } else {
    background_ = holes != Holes::none ? background.value_or(glm::vec4(0))
                                       : background_for(source, background);
    if (!target) format_ = format_holding(source, *background_);
  }
  PixelFormat drawn = format_;
  if (is_data(source)) drawn.encoding = Encoding::data;
  split_ = PictureSplit(drawn, keeps_holes_ ? holes : Holes::none, no_data_);
}

ImageSource WarpResult::outline(const ImageSource& source, Size size,
                                const std::optional<Projective>& mapping,
                                const Execution& execution) const {
  const std::optional<Affine> affine = as_affine(mapping, source.size);
  ImageSource result{.size = size,
                     .format = format_,
                     .tile = {kOutputBlock, kOutputBlock},
                     .metadata = affine ? moved(source.metadata, *affine) : source.metadata};
  Metadata& metadata = result.metadata;
  if (!affine) {
    const std::string lost =
        list_contents({.georeference = std::exchange(metadata.georeference, {}),
                       .resolution = std::exchange(metadata.resolution, {})});
    if (!lost.empty()) warn(execution, "the mapping is not affine, so the result loses " + lost);
  }
  metadata.no_data = no_data_;
  if ((format_.channels > 2) == (source.format.channels > 2)) {
    result.profile = source.profile;
    if (!metadata.bands.empty()) metadata.bands.resize(format_.channels);
  } else if (!std::exchange(metadata.bands, {}).empty()) {
    warn(execution, "the result is in colour, so it loses the band's name and scale");
  }
  return result;
}

glm::vec4 WarpResult::background_of(int picture) const {
  if (!background_) return glm::vec4(0);
  if (!is_data(source_)) return *background_;
  const auto stored = [&](int k) {
    return (*background_)[std::min(split_.first_channel(picture) + k, 3)] / white_of(source_.type);
  };
  return {stored(0), stored(1), stored(2), 1};
}

void WarpResult::draw(const MaskedSpan& to, glm::ivec2 origin, Isa isa,
                      const std::function<void(int, const WarpOutput&)>& draw_picture) const {
  if (direct()) {
    const ImageSpan target{to.pixels.pixels, to.pixels.size, split_.format(), to.pixels.stride};
    return draw_picture(0, WarpOutput(target, background_of(0), isa, origin));
  }
  Image drawn(to.pixels.size, split_.format());
  for (int picture = 0; picture < split_.count(); ++picture) {
    draw_picture(picture,
                 WarpOutput(drawn.span(), background_of(picture), isa, origin,
                            keeps_holes_ ? WarpOutput::Alpha::known : WarpOutput::Alpha::opacity));
    split_.insert(picture, drawn, to);
  }
}

}  // namespace weft::detail
