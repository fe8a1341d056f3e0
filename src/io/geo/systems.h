#pragma once

// Coordinate systems. All but checked_system() need GDAL, which is opened when they are first
// called, and throw Error without it.

#include <functional>
#include <glm/vec3.hpp>
#include <string>
#include <variant>

#include "io/metadata/geotiff.h"
#include "io/text.h"

namespace weft::detail {

/// Text is WKT, a PROJ string, or a code such as EPSG:32633.
using System = std::variant<std::string, GeoKeys>;

/// A file's text for a system, unless it could make PROJ read what `options` do not allow.
inline std::string checked_system(std::string_view text, const LoadOptions& options) {
  for (const char* word : {"init", "grids", "file"}) {
    if (!options.confine_to.empty() && lower_case(text).find(word) != std::string::npos)
      throw Error(ErrorKind::denied, "may name other files, and reading is confined");
  }
  return std::string(trim(text));
}

GeoKeys geo_keys_of(const std::string& system);
bool is_geographic(const std::string& system);

/// Takes x east and y north. Heights change only their unit, which is taken to be that of x and y.
using Reprojection = std::function<glm::dvec3(const glm::dvec3&)>;
/// Empty if the systems are the same.
Reprojection reprojection(const System& from, const System& to);

}  // namespace weft::detail
