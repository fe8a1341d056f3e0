#pragma once

// The bytes of one tile or strip. libtiff would make them on one thread.

#include "io/files.h"

namespace weft::detail {

struct TiffPacking {
  /// Of a tile or a strip. A tile at the image's edge is filled out with zeros.
  Size chunk;
  bool tiled;
  /// By deflate, after TIFF's predictor of this number.
  bool compressed;
  int predictor;

  [[nodiscard]] Bytes pack(const Image& pixels) const;
  /// From a byte a pixel to a bit, with no predictor.
  [[nodiscard]] Bytes pack_mask(const Image& mask) const;
};

}  // namespace weft::detail
