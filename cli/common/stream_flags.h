#pragma once

// Whether a warp or a mosaic is made a tile at a time, and writing it if so.

#include <optional>
#include <span>
#include <string>

#include "common/command_line.h"
#include "io/image/opened.h"
#include "warp/streamed.h"

namespace weft::cli {

/// It is if any of its files is a TIFF.
bool is_streamed(std::span<const std::string> inputs, const std::string& output,
                 const LoadOptions& options);

class StreamFlags {
 public:
  void declare(Flags& flags);

  /// Only a TIFF need not be held whole.
  void save(const std::string& path, const detail::StreamedPicture& picture,
            const detail::OpenedImage& first_source, const LoadOptions& options) const;

  [[nodiscard]] const SaveOptions& saving() const { return saving_; }

 private:
  SaveOptions saving_;
  std::optional<bool> compressed_;
};

}  // namespace weft::cli
