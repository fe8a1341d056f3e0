#pragma once

// Pulling all of a lazy image's pixels, a block at a time, on all threads.

#include <functional>

#include "stream/generator.h"

namespace weft::detail {

/// Hands a finished block on, as to a file.
using Delivery = std::function<void()>;
/// Fills memory of the block's size with its pixels.
using FillBlock = std::function<void(const MaskedSpan& to)>;

/// Calls `take` for each block, on all threads, and then what that returns, one at a time and
/// always in the same order. Blocks are kOutputBlock square, or as wide as the image. It reports
/// its progress.
void for_each_block(
    const ImageSource& source, Size block, const Workers& workers,
    const std::function<Delivery(const Region& block, const FillBlock& fill)>& take);

/// Reads any part of a source into memory of that size. It reports its progress.
void read_into(const MaskedSpan& to, const ImageSource& source, const Region& part,
               const Workers& workers);

}  // namespace weft::detail
