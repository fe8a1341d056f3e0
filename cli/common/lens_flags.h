#pragma once

// The flags that add or remove a lens's distortion.

#include <optional>
#include <string>

#include "common/command_line.h"
#include "weft/io.h"
#include "weft/warp.h"

namespace weft::cli {

class LensFlags {
 public:
  void declare(Flags& flags);

  [[nodiscard]] bool given() const { return !undistort_.empty() || !distort_.empty(); }
  [[nodiscard]] std::optional<Mapping> mapping(Size source, const LoadOptions& options) const;

 private:
  std::string undistort_, distort_, intrinsics_;
  bool fisheye_ = false;
};

}  // namespace weft::cli
