#pragma once

// The flags that say what an image's values are, and what lies behind it.

#include <glm/vec4.hpp>
#include <optional>
#include <string>

#include "common/command_line.h"
#include "io/image/opened.h"
#include "weft/io.h"

namespace weft::cli {

class ValueFlags {
 public:
  void declare(Flags& flags, const std::string& default_background);

  [[nodiscard]] Image load(const std::string& path, LoadOptions options) const;
  /// The same, to be read as it is needed.
  [[nodiscard]] detail::OpenedImage open(const std::string& path, LoadOptions options) const;
  /// As the library wants it, for an image from load().
  [[nodiscard]] std::optional<glm::vec4> background(PixelFormat format) const;

 private:
  std::string background_;
  bool linear_ = false;
  bool data_ = false;
};

}  // namespace weft::cli
