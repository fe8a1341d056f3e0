#pragma once

// Morph maps as quadtree blocks (Chen and Williams, section 2.4.1).

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "morph/source_view.h"

namespace weft::detail {

/// The most views that one new view is made from.
inline constexpr int kMaxBlendedViews = 3;

/// Pixels of one view that move together.
struct Block {
  /// Where it is in each view of the cell: the top left pixel's x and y, and the nearness.
  std::array<glm::vec3, kMaxBlendedViews> positions;
  std::int32_t x, y;
  /// Each is one more than the block's own where its surface goes on, which covers cracks.
  std::uint8_t width, height;
  /// Its view's place in the cell.
  std::uint8_t view;
  /// False for a guess.
  bool surface;
};

/// The blocks of the cell's view number `view`. For any but the first, only those are kept that
/// hold a surface which the first does not see. `pixels` grows by their area.
std::vector<Block> make_blocks(std::span<SourceView* const> cell, int view, float threshold,
                               const Workers& workers, std::size_t& pixels);

}  // namespace weft::detail
