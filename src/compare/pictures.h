#pragma once

// Pictures for people to read: false colours, and sheets of labelled images.

#include <span>
#include <string>

#include "weft/image.h"

namespace weft::compare {

/// Near is bright and warm, far is dark and cold, and nothing is black.
Image depth_preview(const Image& depth);

/// Black where two images agree, and brightest from 64 levels apart.
Image error_map(const ImageView& a, const ImageView& b);

struct Labelled {
  Image image;
  /// ASCII.
  std::string label;
};

/// In cells of the first image's size.
Image contact_sheet(std::span<const Labelled> pictures, int columns);

}  // namespace weft::compare
