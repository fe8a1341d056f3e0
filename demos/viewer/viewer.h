#pragma once

// The real-time window.

#include <functional>
#include <string>
#include <variant>

#include "weft/io.h"

namespace weft::viewer {

/// A scene, whose first camera is where to start, or an image to warp.
using Content = std::variant<SceneFile, Image>;

struct Start {
  std::string input;
  /// Opens that input, and any that is dropped on the window or chosen in it.
  std::function<Content(const std::string& input)> open{};
  Size size{};
  Execution execution{};
  /// Draws this many frames and ends. 0 goes on until the window is closed.
  int frames = 0;
  /// Where the window's last picture goes, if anywhere.
  std::string screenshot{};
  /// Enlarges the panel. 0 suits the display.
  float panel_scale = 0;
};

/// Throws Error if there is no display.
void run(const Start& start);

}  // namespace weft::viewer
