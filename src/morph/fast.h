#pragma once

#include <span>
#include <vector>

#include "morph/blocks.h"

namespace weft::detail {

/// The fast path between the two or three views of a cell, for places nearest to the first view. It
/// has all of the first view's blocks, and those blocks of the other views that add something.
class FastPath {
 public:
  FastPath(std::vector<SourceView*> cell, float threshold, const Workers& workers);

  [[nodiscard]] bool serves(const std::vector<SourceView*>& cell, float threshold) const {
    return cell == cell_ && threshold == threshold_;
  }
  /// `weights` go with the cell's views.
  [[nodiscard]] Morphed morph(const glm::vec3& weights, const MorphOptions& options,
                              const Workers& workers) const;

 private:
  /// `nearness` gets the nearness of the block that is drawn last at each of the band's pixels.
  void draw_band(int band, const glm::vec3& weights, const MorphOptions& options, Image& color,
                 std::vector<float>& nearness) const;
  /// Where the first view has no surface, fills holes with that view's own colour.
  void keep_sky(int y, std::uint32_t* row) const;

  std::vector<SourceView*> cell_;
  float threshold_;
  /// No single back-to-front order holds between views that are more than 90 degrees apart.
  bool needs_z_buffer_ = false;
  std::array<const std::uint32_t*, kMaxBlendedViews> pixels_{};
  /// For each band of rows, the blocks that can pass through it, from back to front.
  std::vector<std::vector<Block>> bands_;
  std::size_t blocks_ = 0;
  std::size_t block_pixels_ = 0;
};

}  // namespace weft::detail
