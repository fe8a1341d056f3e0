#pragma once

#include <memory>
#include <string>
#include <vector>

#include "weft/metadata.h"

namespace weft::detail {

/// What an Image and its copies share, and its views point to.
struct CarriedMetadata : std::enable_shared_from_this<CarriedMetadata> {
  CarriedMetadata(Size described, Metadata all) : size(described), metadata(std::move(all)) {}

  /// A view that has been given another size, as a crop is, has none of it.
  Size size;
  Metadata metadata;
};

/// Empty unless it is the whole of an Image.
const Metadata& metadata_of(const ImageView& view);

bool is_empty(const Metadata& metadata);
inline bool has_holes(const Metadata& metadata) {
  return metadata.no_data || metadata.mask;
}

/// For Metadata::mask.
decltype(Metadata::mask) mask_holding(Image mask);

/// That of an image whose pixels have been moved. The mask is the caller's to move.
Metadata moved(Metadata metadata, const Affine& to_new_pixels);

/// What some metadata has, as a sentence would list it: "its georeference and its EXIF".
std::string list_contents(const Metadata& metadata);

}  // namespace weft::detail
