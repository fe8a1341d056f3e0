#pragma once

#include <span>
#include <string_view>

namespace weft::detail {

/// Of some words, at least one, that which a mistyped one most likely means.
std::string_view nearest_spelling(std::string_view typed, std::span<const std::string_view> known);

}  // namespace weft::detail
