#pragma once

// The quality path's two steps for one source: forward to find what each new pixel sees, and then
// backward to find its colour.

#include <cstdint>
#include <span>

#include "morph/source.h"
#include "texture/filter/sampler.h"

namespace weft::detail {

/// A nearness as bits that order surfaces from far to near, after guesses, after 0 for nothing.
/// The top bit is set for a surface.
using Rank = std::uint32_t;

/// Draws a row of the source's pixels, each as a small quadrilateral, keeping the highest rank.
/// Rows may be drawn at once, in any order.
using SpreadKernel = void(const Source& source, const Transfer& transfer, int y, Size size,
                          Rank* ranks);
extern const PerIsa<SpreadKernel> spread_row;

/// One source's view of a run of new pixels.
struct Seen {
  /// Negative for a guess, and 0 for nothing.
  Floats nearness;
  /// From 0 to 1.
  Floats trust;
  Colors colors;
};

/// Finds where the pixels from `start` on lie in the source, and all of `seen` but its colours.
/// Unless the source is `soft`, no pixel's colour is filtered across a silhouette.
using TraceKernel = void(const Source& source, const Transfer& transfer, bool soft,
                         const Rank* ranks, glm::ivec2 start, int count, Footprints& at,
                         Seen& seen);
extern const PerIsa<TraceKernel> trace_back;

/// Blends the sources that show the nearest surface into `result`. Nearnesses within `slack`, or a
/// small share of themselves, are the same surface.
using BlendKernel = void(std::span<const Seen> seen, std::span<const Share> shares, float slack,
                         int count, Seen& result);
extern const PerIsa<BlendKernel> blend_seen;

}  // namespace weft::detail
