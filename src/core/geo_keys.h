#pragma once

// What Weft itself needs to know of a coordinate system.

#include "weft/metadata.h"

namespace weft::detail {

using GeoKeys = decltype(Georeference::system);

inline bool key_is(const GeoKeys& system, int key, int value) {
  const auto found = system.find(key);
  return found != system.end() && found->second == GeoKeys::mapped_type(value);
}

/// Whether its x and y are longitude and latitude.
inline bool is_in_degrees(const GeoKeys& system) {
  constexpr int kModelType = 1024, kGeographic = 2;
  return key_is(system, kModelType, kGeographic);
}

/// Without what it says of heights.
inline GeoKeys horizontal_part(GeoKeys system) {
  constexpr int kFirstVertical = 4096, kLastVertical = 4099;
  system.erase(system.lower_bound(kFirstVertical), system.upper_bound(kLastVertical));
  return system;
}

}  // namespace weft::detail
