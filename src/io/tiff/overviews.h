#pragma once

#include <array>
#include <functional>
#include <glm/vec2.hpp>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "weft/image.h"

namespace weft::detail {

/// A tile's pixels, and a byte for each that is 0 if it is missing.
struct MaskedTile {
  Image pixels, mask;
};

/// Makes an image's halvings from its tiles as they come, so that none is read twice. Each pixel is
/// the mean of those under it that are not missing. Tiles are kOutputBlock square.
class Overviews {
 public:
  /// Gets each tile of a halving when it is whole, by its level, column and row, on any thread.
  using Take = std::function<void(int level, glm::ivec2 place, const MaskedTile& tile)>;

  /// The whole image's size, and then each halving's, down to one tile.
  static std::vector<Size> sizes_for(Size image);

  /// `no_data`, and then NaN too, marks a value as missing in its channel alone.
  Overviews(std::vector<Size> sizes, std::optional<double> no_data, Take take)
      : sizes_(std::move(sizes)), no_data_(no_data), take_(std::move(take)) {}

  /// From any thread, once for each tile of level 0.
  void add(glm::ivec2 place, const MaskedTile& tile, int level = 0);

 private:
  struct Parent;
  std::shared_ptr<Parent> parent_of(int level, glm::ivec2 place, PixelFormat format);

  std::vector<Size> sizes_;
  std::optional<double> no_data_;
  Take take_;
  std::mutex mutex_;
  /// Tiles that only some of their four have asked for, by level, column and row.
  std::map<std::array<int, 3>, std::shared_ptr<Parent>> begun_;
};

}  // namespace weft::detail
