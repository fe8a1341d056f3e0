#pragma once

// Whole zlib streams, through libdeflate if the build has it, as that is about twice as fast as
// zlib itself.

#include <optional>

#include "io/files.h"

namespace weft::detail {

/// Room enough for deflate_into() to put this many bytes in.
std::size_t deflate_bound(std::size_t bytes);

/// At the fastest level. Returns how much of `to` it filled.
std::size_t deflate_into(ByteSpan from, std::span<std::uint8_t> to);
Bytes deflated(ByteSpan from);

/// The Adler-32 with which a stream of these bytes ends.
std::uint32_t adler_checksum(ByteSpan plain);

/// Returns how much of `to` it filled, or nothing if the stream is corrupt or does not fit.
std::optional<std::size_t> inflate_into(ByteSpan from, std::span<std::uint8_t> to);

}  // namespace weft::detail
