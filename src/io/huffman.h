#pragma once

#include <optional>

#include "io/files.h"

namespace weft::detail {

/// A zlib stream that codes each byte alone, or nothing unless the bytes are noisy enough for that
/// to be nearly as short as a search for repeats would make them.
std::optional<Bytes> huffman_coded(ByteSpan plain);

}  // namespace weft::detail
