#pragma once

#include <vector>

#include "weft/scene.h"

namespace weft::demos {

/// Filters anisotropically the colour maps that ask for trilinear, so that they stay sharp at a
/// grazing angle. EWA looks the same on most, at over twice the cost of the frame.
inline void sharpen_color_maps(std::vector<Material>& materials, Filter filter = Filter::aniso) {
  for (Material& material : materials) {
    for (TextureMap* map : {&material.base_map, &material.emissive_map}) {
      if (map->sampling.filter == Filter::trilinear) map->sampling.filter = filter;
    }
  }
}

}  // namespace weft::demos
