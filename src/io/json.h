#pragma once

#include <nlohmann/json.hpp>

#include "io/files.h"

namespace weft::detail {

using Json = nlohmann::json;

/// Takes any of decode_text()'s encodings, and comments. Errors give the line and the cause.
Json parse_json(ByteSpan bytes, const Limits& limits);

}  // namespace weft::detail
