#pragma once

// The flags that say what an image's values are, and what lies behind it.

#include <glm/vec4.hpp>
#include <optional>
#include <string>

#include "common/command_line.h"
#include "weft/io.h"

namespace weft::cli {

/// Unless it is over the limit on pixels.
Image read_whole(const ImageSource& source, const std::string& path, const LoadOptions& options);

class ValueFlags {
 public:
  void declare(Flags& flags, const std::string& default_background);

  [[nodiscard]] ImageSource open(const std::string& path, LoadOptions options) const;
  /// As the library wants it, for an image from open().
  [[nodiscard]] std::optional<glm::vec4> background(PixelFormat format) const;

 private:
  std::string background_;
  bool linear_ = false;
  bool data_ = false;
};

}  // namespace weft::cli
