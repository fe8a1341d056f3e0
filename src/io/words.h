#pragma once

// Reading the lines, words and numbers of text formats, in any locale.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace weft::detail {

/// Takes the first word off a text, and the blanks around it.
std::string_view take_word(std::string_view& text);

std::vector<std::string_view> split_words(std::string_view text);

/// Takes the first line off a text, with its end: LF, CR or both.
std::string_view take_line(std::string_view& text);

/// With a point or a decimal comma. NaN and infinity count, as any C library prints them.
std::optional<double> parse_real(std::string_view word);

/// The shortest text that parse_real() reads back exactly.
std::string format_real(double value);
std::optional<std::int64_t> parse_integer(std::string_view word);

/// Whether a word is `lower`, in any case.
bool is_word(std::string_view word, std::string_view lower);

/// A file's lines that are not blank, as people save them.
class Lines {
 public:
  /// The bytes must outlive it. `before` lines of the file came before them.
  explicit Lines(std::string_view bytes, std::int64_t before = 0);
  Lines(const Lines&) = delete;
  Lines& operator=(const Lines&) = delete;

  /// Moves on, or returns false at the end.
  bool next();

  /// Throws Error, naming the line.
  [[noreturn]] void fail(const std::string& cause) const;
  /// Fails unless the word is a number.
  [[nodiscard]] double real(std::string_view word) const;
  [[nodiscard]] std::size_t bytes_left() const { return line.size() + rest_.size(); }

  /// Without the blanks around it. Words may be taken off it.
  std::string_view line;

 private:
  std::string converted_;
  std::string_view rest_;
  std::int64_t number_;
};

}  // namespace weft::detail
