#pragma once

// How an inverse warp is filtered. It follows from the options, the mapping and the sizes alone, so
// it is the same whether the source is in memory or read on demand, and whatever takes the result.

#include <optional>

#include "warp/homography.h"
#include "weft/warp.h"

namespace weft::detail {

struct Resampling {
  Size source, output;
  Sampling sampling;
  Wrap wrap;
  /// Set if the mapping is projective.
  std::optional<Homography> homography;
};

/// The method's own filter, unless the options name one.
Sampling sampling_for(const WarpOptions& options);

/// How many levels of a pyramid, with the first, are worth reading.
int levels_needed(const Resampling& resampling);

/// A mapping that only scales, mirrors and shifts is filtered in two short passes, which is faster
/// than EWA, and sharper where it shrinks. So that no small change to a mapping makes a large one
/// to the picture, the two are blended as it leaves the axes, and as it outgrows the passes.
struct SeparableShare {
  /// `levels` is how many the source has of its own.
  SeparableShare(const Resampling& resampling, int levels);

  /// From 0 to 1. The texture unit has the rest.
  float weight = 0;
  /// The source's level that the passes read.
  int level = 0;
  /// Off the axes, each square of this side is taken to lie along them. 0 if the whole does.
  int cell = 0;
};

}  // namespace weft::detail
