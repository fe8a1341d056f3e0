#pragma once

// Making a picture that need not fit in memory, a square block at a time.

#include <functional>

#include "core/workers.h"
#include "weft/image.h"

namespace weft::detail {

inline constexpr int kOutputBlock = 256;

/// Hands a finished block on, as to a file.
using Delivery = std::function<void()>;

/// Calls `make` for each block, on all threads, and then what that returns, one at a time and
/// always in the same order. The blocks go down the picture in strips of `strip` pixels, so that
/// what they read stays in a cache.
/// One thread calls `look_ahead` with blocks that are soon to come, while the others go on.
void for_each_block(Size size, int strip, const Workers& workers, const ProgressFunction& progress,
                    const std::function<Delivery(const Region& block)>& make,
                    const std::function<void(const Region& block)>& look_ahead = {});

}  // namespace weft::detail
