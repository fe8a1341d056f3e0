#pragma once

#include <algorithm>

#include "core/pixels.h"
#include "core/workers.h"
#include "weft/renderer.h"

namespace weft::detail {

/// Fills a region of the target, at most one batch of a row at a time. The colours come from
/// make(x, y, count, colors).
template <class Make>
void fill_by_batches(const ImageSpan& target, const std::optional<Region>& region,
                     const Workers& workers, const Make& make) {
  const Region area = region.value_or(Region{.size = target.size});
  workers.run(area.size.height, [&](std::size_t row, int) {
    const int y = area.y + static_cast<int>(row);
    Colors colors{};
    for (int x = area.x; x < area.x + area.size.width; x += kBatch) {
      const int count = std::min(kBatch, area.x + area.size.width - x);
      make(x, y, count, colors);
      encode_pixels[workers.isa()](colors, count, target.format,
                                   target.row(y) + x * target.format.pixel_bytes());
    }
  });
}

}  // namespace weft::detail
