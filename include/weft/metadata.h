#pragma once

// What an image's file says besides its pixels and their colour profile.

#include <cstdint>
#include <functional>
#include <glm/vec2.hpp>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "weft/image.h"
#include "weft/mapping.h"

namespace weft {

/// Where an image lies on a map.
struct Georeference {
  /// From a column and row, with pixel centres at whole numbers, to the map's x and y.
  Affine to_world{};
  /// The coordinate system, as GeoTIFF's keys by their numbers, or empty if it is not known. Key 0
  /// is the standard's minor revision. EPSG:32633, a projected system, is {{1024, 1}, {3072,
  /// 32633}}.
  std::map<int, std::variant<int, std::vector<double>, std::string>> system{};
};

/// What one channel measures: the stored value times `scale`, plus `offset`, in `unit`.
struct Band {
  std::string name{};
  double scale = 1;
  double offset = 0;
  std::string unit{};

  friend bool operator==(const Band&, const Band&) = default;
};

/// Images carry it from their files, through warps, to the files that they are saved in. Whatever
/// a warp or a format cannot keep is named in a warning to the Observer.
struct Metadata {
  std::optional<Georeference> georeference{};
  /// The stored value that marks a missing one: in all of a colour's channels at once, or in each
  /// channel of data alone. In floats NaN is then missing too, and files' values are read as NaN.
  std::optional<double> no_data{};
  /// If set, gives one byte a pixel, which is 0 where the pixel is missing. It is called as
  /// ImageSource::read is, but for any part of a level.
  std::function<Image(int level, const Region& part)> mask{};
  /// One for each channel, or none.
  std::vector<Band> bands{};
  /// Pixels an inch, across and down.
  std::optional<glm::dvec2> resolution{};
  /// A TIFF structure, as follows "Exif" in a JPEG. Files' are read without their thumbnail and
  /// orientation, which would no longer hold.
  std::vector<std::uint8_t> exif{};
  std::string xmp{};
  /// Its file was a TIFF without compression. Only SaveOptions says how it is saved.
  bool uncompressed = false;
};

}  // namespace weft
