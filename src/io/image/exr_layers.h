#pragma once

// Which of an EXR's many channels a person means.

#include <string>
#include <vector>

namespace weft::detail {

/// One of the images in a file, with its channels' full names.
struct ExrPart {
  std::string name;
  std::vector<std::string> channels;
};

struct ExrChoice {
  enum class Kind { color, luminance_chroma, data };

  int part = 0;
  /// In the order of the image's.
  std::vector<std::string> channels{};
  Kind kind = Kind::color;
  /// Empty if nothing is left out.
  std::string warning{};
};

/// `wanted` is as LoadOptions::layer. Throws Error, listing the layers, if there is no such thing.
ExrChoice choose_exr_layer(const std::vector<ExrPart>& parts, const std::string& wanted);

}  // namespace weft::detail
