#pragma once

#include "io/files.h"

namespace weft::cli {

/// A zlib stream, made for speed.
detail::Bytes deflated(detail::ByteSpan plain);

}  // namespace weft::cli
