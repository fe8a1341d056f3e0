#include "io/text.h"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstring>

namespace weft::detail {
namespace {

void append_utf8(char32_t code, std::string& text) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>((0xFF80 >> following) | (code >> (6 * following))));
  for (int k = following - 1; k >= 0; --k) {
    text.push_back(static_cast<char>(0x80 | ((code >> (6 * k)) & 0x3F)));
  }
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t i) -> char32_t {
    return static_cast<std::uint8_t>(bytes[i + (big_endian ? 0 : 1)]) << 8 |
           static_cast<std::uint8_t>(bytes[i + (big_endian ? 1 : 0)]);
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if (code >> 10 == 0x36 && i + 3 < bytes.size() && unit(i + 2) >> 10 == 0x37) {
      i += 2;
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(i) & 0x3FF);
    }
    append_utf8(code >> 11 == 0x1B ? 0xFFFD : code, text);
  }
  return text;
}

bool is_utf8(std::string_view bytes) {
  for (std::uint64_t word = 0; bytes.size() >= sizeof(word); bytes.remove_prefix(sizeof(word))) {
    std::memcpy(&word, bytes.data(), sizeof(word));
    if ((word & 0x8080808080808080U) != 0) break;
  }
  int following = 0;
  for (const char c : bytes) {
    const auto byte = static_cast<std::uint8_t>(c);
    if (byte < 0x80 && following == 0) continue;
    if ((byte >> 6 == 2) != (following > 0) || byte > 0xF4) return false;
    following = following > 0 ? following - 1 : byte >= 0xF0 ? 3 : byte >= 0xE0 ? 2 : 1;
  }
  return following == 0;
}

std::string from_windows_1252(std::string_view bytes) {
  // Where it differs from Latin-1: the bytes from 0x80 to 0x9F.
  constexpr std::u32string_view kHigh = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž\?\?‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  for (const char c : bytes) {
    const auto byte = static_cast<std::uint8_t>(c);
    append_utf8(byte >> 5 == 4 ? kHigh[byte - 0x80] : byte, text);
  }
  return text;
}

}  // namespace

std::string_view decode_text(std::string_view bytes, std::string& converted) {
  if (bytes.starts_with("\xFF\xFE")) return converted = from_utf16(bytes.substr(2), false);
  if (bytes.starts_with("\xFE\xFF")) return converted = from_utf16(bytes.substr(2), true);
  // Every format that we read starts with ASCII, which gives unmarked UTF-16 away.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return converted = from_utf16(bytes, bytes[0] == 0);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return is_utf8(bytes) ? bytes : converted = from_windows_1252(bytes);
}

std::string decode_text(std::string_view bytes) {
  std::string converted;
  return std::string(decode_text(bytes, converted));
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string_view trim(std::string_view text) {
  const auto blank = [](char c) { return static_cast<std::uint8_t>(c) <= ' '; };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string percent_decoded(std::string_view uri) {
  std::string name;
  for (std::size_t i = 0; i < uri.size(); ++i) {
    std::uint8_t code = 0;
    const char* digits = uri.data() + i + 1;
    const bool escaped = uri[i] == '%' && i + 2 < uri.size() &&
                         std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2 &&
                         code != 0;
    name += escaped ? static_cast<char>(code) : uri[i];
    if (escaped) i += 2;
  }
  return name;
}

std::string_view without_quotes(std::string_view text) {
  const bool quoted = text.size() > 2 && text.starts_with('"') && text.ends_with('"');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

std::string printable(std::string_view text) {
  std::string line(text);
  std::replace_if(
      line.begin(), line.end(),
      [](char c) { return static_cast<std::uint8_t>(c) < ' ' || c == 0x7F; }, ' ');
  return line;
}

std::string in_quotes(std::string_view text) {
  std::size_t end = 120;
  if (text.size() <= end) return printable(std::string("'").append(text).append("'"));
  while (end > 0 && static_cast<std::uint8_t>(text[end]) >> 6 == 2) --end;
  return printable(std::string("'").append(text.substr(0, end)).append("...'"));
}

}  // namespace weft::detail
