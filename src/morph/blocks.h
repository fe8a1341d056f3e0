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
  /// Where the block is in each view of the cell: its top left pixel's x and y, and its nearness.
  std::array<glm::vec3, kMaxBlendedViews> positions;
  std::int32_t x, y;
  /// Each is one more than the block's true size where its surface continues, which covers cracks.
  std::uint8_t width, height;
  /// The index in the cell of the view that the pixels come from.
  std::uint8_t view;
  /// False if the pixels have no depth, so that their nearness is a guess.
  bool surface;
};

/// Makes the blocks of view number `view` of a cell, which is the two or three views being
/// interpolated. For any view but the first, it keeps only the blocks with a surface that the first
/// view does not see. Their area is added to `pixels`.
std::vector<Block> make_blocks(std::span<SourceView* const> cell, int view, float threshold,
                               const Workers& workers, std::size_t& pixels);

}  // namespace weft::detail
