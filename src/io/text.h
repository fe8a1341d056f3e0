#pragma once

#include <string>
#include <string_view>

namespace weft::detail {

/// Text as people save it (UTF-8 or UTF-16, with or without a mark, or Windows-1252), as UTF-8.
std::string decode_text(std::string_view bytes);

/// For ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

std::string_view trim(std::string_view text);

/// With control characters replaced, so that a name from a file stays one line of plain text.
std::string printable(std::string_view text);

/// In single quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);

}  // namespace weft::detail
