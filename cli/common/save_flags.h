#pragma once

// The flags that say how a warp or a mosaic is written.

#include <optional>
#include <string>

#include "common/command_line.h"
#include "weft/io.h"

namespace weft::cli {

/// Whether an output of this name is written a tile at a time.
bool has_tiff_name(const std::string& path);

/// With progress on a terminal, and stopping cleanly on Ctrl-C. It makes the folder if it is
/// missing.
void save_with_progress(const std::string& path, const ImageSource& image, SaveOptions options);

class SaveFlags {
 public:
  void declare(Flags& flags);
  void save(const std::string& path, const ImageSource& image, const LoadOptions& options) const;
  /// Without what --strip leaves out, so that no warning speaks of that.
  [[nodiscard]] ImageSource stripped(ImageSource image) const;

 private:
  SaveOptions saving_;
  std::optional<bool> compress_;
  bool strip_ = false;
};

}  // namespace weft::cli
