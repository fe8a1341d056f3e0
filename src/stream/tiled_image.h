#pragma once

#include <glm/vec2.hpp>
#include <memory>
#include <vector>

#include "stream/tile_store.h"
#include "weft/source.h"
#include "weft/texture.h"

namespace weft::detail {

/// Any rectangle of a source's levels, through a cache of its tiles.
class TiledImage {
 public:
  /// Throws Error for a source that cannot be.
  TiledImage(ImageSource source, const TileCache& cache);
  TiledImage(const TiledImage&) = delete;
  TiledImage& operator=(const TiledImage&) = delete;
  virtual ~TiledImage() { store_->forget(owner_); }

  [[nodiscard]] const ImageSource& source() const { return source_; }
  [[nodiscard]] int levels() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] Size size(int level) const { return levels_[level].size; }
  /// A level's pixels to one of the first's.
  [[nodiscard]] glm::dvec2 scale(int level) const { return levels_[level].scale; }

  /// Any rectangle, inside the level or not.
  [[nodiscard]] Image read(int level, const Region& part, Wrap wrap_u = Wrap::clamp,
                           Wrap wrap_v = Wrap::clamp) const;
  /// The part is inside the level.
  void copy(int level, const Region& part, const ImageSpan& to) const;
  /// By its column and row.
  [[nodiscard]] std::shared_ptr<const Image> tile(int level, int x, int y) const;

  /// For keeping other things with its tiles, under kinds below 0.
  [[nodiscard]] TileStore& store() const { return *store_; }
  [[nodiscard]] std::uint64_t owner() const { return owner_; }

 protected:
  struct Layer {
    Size size, tile;
    glm::dvec2 scale;
  };
  /// The source's own, and then any that a derived class adds.
  std::vector<Layer> levels_;

 private:
  /// A derived class makes any part of its own levels here, each from the one before.
  [[nodiscard]] virtual Image make(int level, const Region& part) const;
  [[nodiscard]] Region place_of(int level, int x, int y) const;

  ImageSource source_;
  std::shared_ptr<TileStore> store_;
  std::uint64_t owner_;
};

}  // namespace weft::detail
