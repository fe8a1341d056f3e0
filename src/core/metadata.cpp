#include "core/metadata.h"

#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "core/regions.h"

namespace weft::detail {
namespace {

/// Programs that know of no resolution write one of these, so losing it is not worth a word.
bool is_placeholder(glm::dvec2 resolution) {
  return resolution == glm::dvec2(72) || resolution == glm::dvec2(96);
}

}  // namespace

const Metadata& metadata_of(const ImageView& view) {
  static const Metadata none;
  return view.carried != nullptr && view.carried->size == view.size ? view.carried->metadata : none;
}

bool is_empty(const Metadata& metadata) {
  return !metadata.georeference && !has_holes(metadata) && metadata.bands.empty() &&
         !metadata.resolution && metadata.exif.empty() && metadata.xmp.empty() &&
         !metadata.uncompressed;
}

decltype(Metadata::mask) mask_holding(Image mask) {
  return [held = std::make_shared<const Image>(std::move(mask))](int, const Region& part) {
    return Image(part_of(ImageView(*held), part));
  };
}

Metadata moved(Metadata metadata, const Affine& to_new_pixels) {
  const glm::dmat2 back = glm::inverse(to_new_pixels.linear);
  if (metadata.georeference) {
    Affine& to_world = metadata.georeference->to_world;
    to_world.linear = to_world.linear * back;
    to_world.offset -= to_world.linear * to_new_pixels.offset;
  }
  if (const std::optional old = metadata.resolution) {
    // The picture keeps its size on paper. Rounding spares a turn's 300 from becoming 299.99.
    const auto along = [&](int axis) {
      return std::round(1e6 / glm::length(back[axis] / *old)) / 1e6;
    };
    metadata.resolution = {along(0), along(1)};
  }
  return metadata;
}

std::string list_contents(const Metadata& metadata) {
  std::vector<std::string> names;
  if (metadata.georeference) names.emplace_back("georeference");
  if (metadata.no_data) names.emplace_back("no-data value");
  if (metadata.mask) names.emplace_back("mask");
  if (!metadata.bands.empty()) names.emplace_back("bands' names and scales");
  if (metadata.resolution && !is_placeholder(*metadata.resolution))
    names.emplace_back("resolution (dpi)");
  if (!metadata.exif.empty()) names.emplace_back("EXIF");
  if (!metadata.xmp.empty()) names.emplace_back("XMP");
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i)
    text += (i == 0 ? "the " : i + 1 < names.size() ? ", the " : " and the ") + names[i];
  return text;
}

}  // namespace weft::detail
