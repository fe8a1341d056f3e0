#pragma once

#include <glm/vec2.hpp>
#include <memory>
#include <vector>

#include "stream/tile_store.h"
#include "weft/texture.h"

namespace weft::detail {

/// A source and its halvings, a tile at a time, through a cache. Every level is in the source's
/// format. A level that is made here is exactly half as fine as the last, and so may reach a little
/// past it.
class TiledImage {
 public:
  /// The side of the tiles that are made here.
  static constexpr int kSide = 256;

  /// Throws Error for a source that cannot be. The instruction set must have been resolved.
  TiledImage(ImageSource source, const TileCache& cache, Isa isa);
  TiledImage(const TiledImage&) = delete;
  TiledImage& operator=(const TiledImage&) = delete;
  ~TiledImage() { store_->forget(owner_); }

  [[nodiscard]] const ImageSource& source() const { return source_; }
  [[nodiscard]] Isa isa() const { return isa_; }
  /// Down to one pixel.
  [[nodiscard]] int levels() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] Size size(int level) const { return levels_[level].size; }
  /// A level's pixels to one of the first's.
  [[nodiscard]] glm::dvec2 scale(int level) const { return levels_[level].scale; }

  /// Any rectangle, inside the level or not.
  [[nodiscard]] Image read(int level, const Region& part, Wrap wrap_u = Wrap::clamp,
                           Wrap wrap_v = Wrap::clamp) const;
  /// By its column and row.
  [[nodiscard]] std::shared_ptr<const Image> tile(int level, int x, int y) const;

  /// For keeping other things with its tiles, under kinds below 0.
  [[nodiscard]] TileStore& store() const { return *store_; }
  [[nodiscard]] std::uint64_t owner() const { return owner_; }

 private:
  struct Layer {
    Size size, tile;
    glm::dvec2 scale;
  };

  [[nodiscard]] Region place_of(int level, int x, int y) const;
  /// The part is inside the level.
  void copy(int level, const Region& part, const ImageSpan& to) const;
  [[nodiscard]] Image from_source(int level, const Region& part) const;
  [[nodiscard]] Image from_finer(int level, const Region& part) const;

  ImageSource source_;
  std::shared_ptr<TileStore> store_;
  std::uint64_t owner_;
  Isa isa_;
  std::vector<Layer> levels_;
};

/// The source as pictures that the kernels can take: itself, or for data each three of its
/// channels.
std::vector<ImageSource> pictures_of(ImageSource source, const TileCache& cache);

/// A source whose tiles are change(those of another), in `format`.
ImageSource changed_source(ImageSource source, PixelFormat format,
                           const std::function<Image(Image)>& change);

/// One that reads from an image that it keeps.
ImageSource source_holding(Image image);

}  // namespace weft::detail
