#pragma once

#include <memory>
#include <span>
#include <vector>

#include "stream/pictures.h"
#include "texture/filter/separable.h"
#include "texture/paging/tiled_mipmap.h"
#include "warp/resampling.h"

namespace weft::detail {

/// One of the pictures of a warp's source, in memory or read on demand.
class WarpInput {
 public:
  /// Whether sources that are not in memory are better read whole first. That is faster, and the
  /// result differs only by the rounding of coarse levels, which on demand keep the source's depth.
  static bool worth_holding(std::span<const ImageSource> sources);

  /// Without a cache, they are in memory.
  static std::vector<WarpInput> pictures(const ImageSource& source, Holes holes,
                                         const Resampling& resampling, const TileCache* cache,
                                         const Workers& workers);

  /// Its pixels are null if it is read on demand.
  [[nodiscard]] const ImageView& view() const { return view_; }
  /// Ready for the texture unit.
  [[nodiscard]] Pyramid pyramid(const Resampling& resampling, const Workers& workers) const;
  /// For the separable filter: one of the source's own levels.
  [[nodiscard]] RowBands rows(int level) const;

 private:
  ImageView view_;
  std::shared_ptr<const Image> copy_;
  std::shared_ptr<const TiledMipmap> tiles_;
};

/// An image in memory, ready for the filter. Level 0 is read in place where that is cheaper.
Pyramid source_pyramid(const ImageView& source, const Resampling& resampling,
                       const Workers& workers);

}  // namespace weft::detail
