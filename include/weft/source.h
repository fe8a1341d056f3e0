#pragma once

// Lazy images, whose pixels are read or worked out a tile at a time, as they are needed. Files,
// warps, mosaics and orthophotos give them; read_image() and save_image() take all their pixels.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "weft/execution.h"
#include "weft/image.h"
#include "weft/metadata.h"

namespace weft {

/// An image of up to 2^20 pixels a side that need not fit in memory.
struct ImageSource {
  Size size{};
  PixelFormat format{};
  /// Gives one tile of a level, less at the right and bottom edges, in `format`. It is called from
  /// many threads at once, perhaps again for the same tile, and must give the same pixels each
  /// time. What it throws comes out of the call that needed them.
  std::function<Image(int level, const Region& part)> read{};
  /// What it reads most cheaply, which may be the whole image.
  Size tile{256, 256};
  /// How many levels it has. Each is half of the last, rounded up, and spans the same area. Weft
  /// makes any coarser ones.
  int levels = 1;
  /// As in ImageView.
  std::vector<std::uint8_t> profile{};
  Metadata metadata{};

  /// Of pixels in memory, which it and its copies keep.
  static ImageSource holding(Image image);
  /// Of the caller's pixels, which must outlive it and all that is made from it.
  static ImageSource viewing(const ImageView& image);
};

/// Reads a lazy image into memory, or just a part of it, with its profile and metadata.
Image read_image(const ImageSource& source, const std::optional<Region>& part = {},
                 const Execution& execution = {});

namespace detail {
class TileStore;
struct Access;
}  // namespace detail

/// Memory for the tiles of any number of sources. Copies share it. Its size changes only how long
/// work takes, and the few tiles that are in use stay even if they do not fit.
class TileCache {
 public:
  static constexpr std::size_t kDefaultBytes = std::size_t{1} << 30;

  TileCache() : TileCache(kDefaultBytes) {}
  explicit TileCache(std::size_t bytes);
  /// There is no moving, so that none is ever left without its memory.
  TileCache(const TileCache& other) = default;
  TileCache& operator=(const TileCache& other) = default;
  ~TileCache() = default;

  /// How much of it is in use.
  [[nodiscard]] std::size_t bytes_held() const;

 private:
  friend detail::Access;
  std::shared_ptr<detail::TileStore> store_;
};

}  // namespace weft
