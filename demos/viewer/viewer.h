#pragma once

// The real-time window.

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "weft/io.h"

namespace weft::viewer {

/// An image of any size.
struct Imagery {
  ImageSource source;
  TileCache cache;
};

struct Model {
  /// An antialiasing of 0 leaves that to the window.
  SceneFile file;
  /// Where to start. Several are key frames, to morph between.
  std::vector<Camera> cameras;
  /// By name or number: the clip to play at once, if any, and the variant that it has.
  std::string clip{}, variant{};
  std::function<SceneFile(std::size_t variant)> with_variant{};
};

/// A scene, an image to warp, or one to roam.
using Content = std::variant<Model, Image, Imagery>;

struct Start {
  std::string input;
  /// Opens that input, and any that is dropped on the window or chosen in it.
  std::function<Content(const std::string& input)> open{};
  /// For a panorama.
  std::function<Image(const std::string& path)> load_image{};
  Size size{};
  Execution execution{};
  /// Draws this many frames and ends. 0 goes on until the window is closed.
  int frames = 0;
  /// Flies over an image that is roamed.
  bool tour = false;
  /// Where the window's last picture goes, if anywhere.
  std::string screenshot{};
  /// Enlarges the panel. 0 suits the display.
  float panel_scale = 0;
};

/// How the frames went, if their number was given.
struct Pace {
  /// From each to the next, with the panel and the copy to the display.
  std::vector<double> milliseconds;
  /// How many had stand-ins for what was not ready.
  int coarse = 0;
};

/// Throws Error if there is no display.
Pace run(const Start& start);

}  // namespace weft::viewer
