#pragma once

#include "stream/tiled_image.h"

namespace weft::detail {

struct MipmapOptions {
  /// Its wraps say what the coarser levels find beyond the edges.
  TextureOptions texture{};
  /// Each level spans the same area, as a Pyramid's do, which those of a texture that repeats or
  /// mirrors always must. Otherwise a level is exactly half as fine as the last, and so may reach a
  /// little past it.
  bool same_area = false;
  int max_levels = 32;
};

/// A source and its halvings down to one pixel, each made a tile at a time when it is needed. Every
/// level is in the source's format, which must fit colours.
class TiledMipmap final : public TiledImage {
 public:
  /// The side of the tiles that are made here.
  static constexpr int kSide = 256;

  /// The instruction set must have been resolved.
  TiledMipmap(ImageSource source, const TileCache& cache, const MipmapOptions& options, Isa isa);

  [[nodiscard]] const TextureOptions& options() const { return options_; }
  /// Whether a part of a level can be halved alone, in place of reading the next level.
  [[nodiscard]] bool halves_alone(int level) const;
  [[nodiscard]] Isa isa() const { return isa_; }

 private:
  [[nodiscard]] Image make(int level, const Region& part) const override;

  TextureOptions options_;
  glm::bvec2 same_area_;
  Isa isa_;
};

}  // namespace weft::detail
