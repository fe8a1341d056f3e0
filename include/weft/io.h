#pragma once

// Reading and writing files. Link weft::io.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>

#include "weft/execution.h"
#include "weft/image.h"
#include "weft/scene.h"

namespace weft {

/// A file that asks for more than this is refused before anything is allocated for it.
struct Limits {
  /// In one image.
  std::int64_t pixels = 400'000'000;
  /// Triangles, lines and points in a scene, counting every instance.
  std::int64_t primitives = 1'000'000'000;
  /// Nodes in a scene, counting every instance.
  std::int64_t instances = 2'000'000;
  int node_depth = 1024;
  int json_depth = 128;
};

struct LoadOptions {
  /// Hears of faults that still leave something to draw, such as a missing texture. It is called on
  /// the loading thread.
  std::function<void(const std::string&)> warn{};
  /// If set, no file outside this folder is read, whatever names or links lead there.
  std::filesystem::path confine_to{};
  /// Lets a glTF file take raw buffers from outside its own folder. Any file's bytes can be read as
  /// geometry, so a stranger's model could otherwise draw a picture of a private file.
  bool allow_outside_buffers = false;
  /// Turns photographs upright as their EXIF data says. A calibrated camera needs the raw pixels.
  /// Models' textures are never turned.
  bool exif_orientation = true;
  Limits limits{};
  Execution execution{};
};

/// Reads a glTF, GLB or OBJ model with its materials and textures.
Scene load_scene(const std::filesystem::path& path, const LoadOptions& options = {});

/// Reads PNG, JPEG, WebP, TGA, BMP, HDR, EXR, PFM or NumPy data, known by its content. The image
/// keeps its channels and depth; 8- and 16-bit ones are marked as sRGB.
Image load_image(const std::filesystem::path& path, const LoadOptions& options = {});

/// Writes .png, .jpg, .webp, .exr, .pfm or .npy, as the extension says, converting only what the
/// format cannot hold. An existing file is replaced only once the new one is whole.
void save_image(const std::filesystem::path& path, const ImageView& image);

}  // namespace weft
