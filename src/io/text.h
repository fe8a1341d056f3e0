#pragma once

#include <string>
#include <string_view>

namespace weft::detail {

/// Text as people save it (UTF-8 or UTF-16, with or without a mark, or Windows-1252), as UTF-8.
std::string decode_text(std::string_view bytes);
/// The same, as a view of the bytes if they need no change, and otherwise of `converted`.
std::string_view decode_text(std::string_view bytes, std::string& converted);

/// For ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

std::string_view trim(std::string_view text);

/// Without double quotes around it.
std::string_view without_quotes(std::string_view text);

/// A URI's path as a plain name.
std::string percent_decoded(std::string_view uri);

/// With control characters replaced, so that a name from a file stays one line of plain text.
std::string printable(std::string_view text);

/// In single quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);

}  // namespace weft::detail
