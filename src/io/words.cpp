#include "io/words.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "io/text.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

bool is_blank(char c) {
  return static_cast<std::uint8_t>(c) <= ' ';
}

void skip_blanks(std::string_view& text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
}

std::optional<double> plain_real(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (end != word.data() + word.size() || error == std::errc::invalid_argument) return {};
  if (error == std::errc()) return value;
  return word.find('-', 1) != std::string_view::npos ? 0 : HUGE_VAL;
}

}  // namespace

std::string_view take_word(std::string_view& text) {
  skip_blanks(text);
  std::size_t length = 0;
  while (length < text.size() && !is_blank(text[length])) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  skip_blanks(text);
  return word;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (skip_blanks(text); !text.empty();) words.push_back(take_word(text));
  return words;
}

std::string_view take_line(std::string_view& text) {
  std::size_t length = 0;
  while (length < text.size() && text[length] != '\n' && text[length] != '\r') ++length;
  const std::string_view line = text.substr(0, length);
  text.remove_prefix(length);
  text.remove_prefix(text.starts_with("\r\n") ? 2 : text.empty() ? 0 : 1);
  return line;
}

std::optional<double> parse_real(std::string_view word) {
  if (const std::optional value = plain_real(word)) return value;
  // Visual C++ once wrote 1.#QNAN, -1.#IND and 1.#INF.
  if (word.find("1.#") < 2) return NAN;
  if (word.ends_with(',')) word.remove_suffix(1);
  std::string pointed(word);
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  return plain_real(pointed);
}

std::string format_real(double value) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::optional<std::int64_t> parse_integer(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && end == word.data() + word.size() ? std::optional(value)
                                                                  : std::nullopt;
}

bool is_word(std::string_view word, std::string_view lower) {
  return std::equal(word.begin(), word.end(), lower.begin(), lower.end(), [](char a, char b) {
    return (a >= 'A' && a <= 'Z' ? a + ('a' - 'A') : a) == b;
  });
}

Lines::Lines(std::string_view bytes, std::int64_t before)
    : rest_(decode_text(bytes, converted_)), number_(before) {}

bool Lines::next() {
  for (line = {}; line.empty() && !rest_.empty(); ++number_) line = trim(take_line(rest_));
  return !line.empty();
}

void Lines::fail(const std::string& cause) const {
  throw Error("line " + std::to_string(number_) + ": " + cause);
}

double Lines::real(std::string_view word) const {
  const std::optional value = parse_real(word);
  if (!value) fail(word.empty() ? "a number is missing" : in_quotes(word) + " is not a number");
  return *value;
}

}  // namespace weft::detail
