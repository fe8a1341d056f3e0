#pragma once

// Morphological antialiasing for a new view's silhouettes. The sources hold one sample a pixel, so
// more samples of them would show only their stairs. Instead a curve is fitted to the stairs in the
// new view's depth. Each pixel that the curve crosses mixes in the other side's colour, by the area
// on that side.

#include <array>
#include <cstdint>
#include <functional>
#include <glm/vec2.hpp>
#include <span>
#include <vector>

#include "core/workers.h"
#include "weft/image.h"

namespace weft::detail {

/// A step in depth below this fraction of the nearness is no silhouette.
inline constexpr float kLeastStep = 0.01F;

/// What the sources' silhouettes are like.
struct SourceEdges {
  /// How many of the new view's pixels one source pixel spans.
  float grain = 1;
  /// As in SourceView::is_soft().
  bool soft = false;
  /// A surface ends between the pixel `rim` and the next pixel `outward`. Returns the mean offset,
  /// over the sources, from the middle of those pixels' border to where the surface ends.
  std::function<glm::vec2(glm::ivec2 rim, glm::ivec2 outward)> locate{};
};

/// Antialiases silhouettes. It keeps its memory from one view to the next.
class Silhouettes {
 public:
  /// `nearness` has a number for each pixel. A pixel whose number is 0, or negated, can be behind a
  /// silhouette but has no silhouette of its own.
  void smooth(Image& color, std::span<const float> nearness, const SourceEdges& edges,
              const Workers& workers);

  /// The area of a pixel that belongs to the surface at the pixel `other`.
  struct Coverage {
    std::uint32_t other = 0;
    float area = 0;
    /// Higher for a longer and more level curve.
    float confidence = 0;
  };
  /// The coverage that one fitted curve gives to one pixel.
  struct EdgeSample {
    std::uint32_t pixel;
    /// Where the other pixel lies: above, below, left or right.
    int side;
    Coverage coverage;
  };

 private:
  struct Mixed {
    std::uint32_t pixel;
    std::array<Coverage, 4> sides{};
  };

  void gather_edge_samples();
  void mix(Image& color, const Workers& workers);

  std::vector<std::uint8_t> marks_;
  /// For each band of rows.
  std::vector<std::vector<EdgeSample>> edge_samples_;
  std::vector<Mixed> mixed_;
  std::vector<std::uint32_t> slots_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace weft::detail
