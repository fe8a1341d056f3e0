#pragma once

#include "records.h"

namespace weft::python {

/// What weft.ImageSource holds. Warps of it keep their tiles in its cache.
struct LazyImage {
  ImageSource source;
  TileCache cache;
};

}  // namespace weft::python
