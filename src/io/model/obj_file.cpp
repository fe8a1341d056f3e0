#include "io/model/obj_text.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "io/text.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

std::string_view take_word(std::string_view& text) {
  const std::string_view word = text.substr(0, std::find_if(text.begin(), text.end(), [](char c) {
                                                 return c == ' ' || c == '\t';
                                               }) - text.begin());
  text = trim(text.substr(word.size()));
  return word;
}

/// Reads a text's statements, with continued lines joined.
class Statements {
 public:
  explicit Statements(std::string_view bytes) : text_(decode_text(bytes)), rest_(text_) {}

  bool next() {
    if (rest_.empty()) return false;
    arguments = take_line();
    if (arguments.ends_with('\\') && !arguments.starts_with('#')) {
      joined_ = arguments;
      while (joined_.ends_with('\\')) {
        joined_.back() = ' ';
        joined_ += take_line();
      }
      arguments = trim(joined_);
    }
    keyword = take_word(arguments);
    return true;
  }

  std::string_view keyword;
  std::string_view arguments;
  int line = 0;

 private:
  std::string_view take_line() {
    const std::size_t end =
        std::find_if(rest_.begin(), rest_.end(), [](char c) { return c == '\n' || c == '\r'; }) -
        rest_.begin();
    const std::string_view taken = rest_.substr(0, end);
    rest_.remove_prefix(
        std::min(rest_.size(), end + (rest_.substr(end).starts_with("\r\n") ? 2 : 1)));
    ++line;
    return trim(taken);
  }

  std::string text_;
  std::string_view rest_;
  std::string joined_;
};

std::string_view without_comment(std::string_view arguments) {
  // Visual C++ once wrote NaN as 1.#QNAN.
  std::size_t at = arguments.find('#');
  while (at != std::string_view::npos && at > 0 && arguments[at - 1] == '.')
    at = arguments.find('#', at + 1);
  return trim(arguments.substr(0, at));
}

/// Digits with a point or a decimal comma, and an exponent.
bool is_number(std::string_view word) {
  std::size_t i = 0;
  const auto skip = [&](char a, char b) {
    return i < word.size() && (word[i] == a || word[i] == b) && ++i > 0;
  };
  const auto digits = [&] {
    const std::size_t start = i;
    while (i < word.size() && is_digit(word[i])) ++i;
    return i - start;
  };
  skip('+', '-');
  std::size_t count = digits();
  if (skip('.', ',')) count += digits();
  if (count > 0 && skip('e', 'E')) {
    skip('+', '-');
    if (const std::size_t exponent = digits(); exponent == 0 || exponent > 4) return false;
  }
  return count > 0 && i == word.size();
}

void append_number(std::string_view word, std::string& text) {
  text += ' ';
  const std::size_t start = text.size();
  text += word;
  if (const std::size_t comma = word.find(','); comma != std::string_view::npos)
    text[start + comma] = '.';
}

class ObjCleaner {
 public:
  explicit ObjCleaner(std::string_view bytes) : in_(bytes) { out_.text.reserve(bytes.size()); }

  CleanObj run() {
    while (in_.next()) {
      const std::string_view keyword = in_.keyword;
      if (keyword == "v" || keyword == "vn" || keyword == "vt") {
        copy_vertex();
      } else if (keyword == "f" || keyword == "l" || keyword == "p") {
        copy_element();
      } else if (keyword == "usemtl" && material_ != in_.arguments) {
        material_ = in_.arguments;
        part_open_ = false;
      } else if (keyword == "o" || keyword == "g") {
        object_open_ = part_open_ = false;
      } else if (keyword == "mtllib") {
        out_.libraries.emplace_back(in_.arguments);
      }
    }
    return std::move(out_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Error("line " + std::to_string(in_.line) + ": " + cause);
  }

  void copy_vertex() {
    out_.text += in_.keyword;
    int numbers = 0;
    for (std::string_view rest = without_comment(in_.arguments); !rest.empty(); ++numbers) {
      std::string_view word = take_word(rest);
      if (word.ends_with(',')) word.remove_suffix(1);
      if (!is_number(word)) {
        const std::string lower = lower_case(word);
        const auto has = [&](const char* part) { return lower.find(part) != std::string::npos; };
        if (!has("nan") && !has("inf") && !has("#ind")) fail(in_quotes(word) + " is not a number");
        // tinyobjloader would read these as 0. Out of a float's range, they are never drawn.
        word = "1e300";
      }
      append_number(word, out_.text);
    }
    const int kind = in_.keyword == "v" ? 0 : in_.keyword == "vt" ? 1 : 2;
    if (numbers < (kind == 1 ? 1 : 3)) fail(in_quotes(in_.keyword) + " has too few numbers");
    out_.has_colors |= kind == 0 && numbers >= 6;
    ++counts_[kind];
    out_.text += '\n';
  }

  /// Checks v/vt/vn, and drops the 0 that some exporters write for "none".
  void copy_corner(std::string_view word) {
    std::string_view rest = word;
    std::array<std::string_view, 3> indices;
    for (int kind = 0; kind < 3 && !rest.empty(); ++kind) {
      const std::string_view digits = rest.substr(0, rest.find('/'));
      rest.remove_prefix(std::min(rest.size(), digits.size() + 1));
      if (kind > 0 && (digits.empty() || digits == "0")) continue;
      int index = 0;
      const auto [end, error] = std::from_chars(digits.begin(), digits.end(), index);
      if (error != std::errc() || end != digits.end() || index == 0)
        fail(in_quotes(word) + " is not a vertex; they count from 1");
      if (index < -counts_[kind]) fail(in_quotes(word) + " reaches back before the first vertex");
      indices[kind] = digits;
    }
    out_.text.append(" ").append(indices[0]);
    if (!indices[1].empty() || !indices[2].empty()) out_.text.append("/").append(indices[1]);
    if (!indices[2].empty()) out_.text.append("/").append(indices[2]);
  }

  void copy_element() {
    if (!part_open_) {
      objects_ += object_open_ ? 0 : 1;
      out_.text += "o " + std::to_string(out_.parts.size()) + "\n";
      out_.parts.push_back({material_, objects_ - 1});
      object_open_ = part_open_ = true;
    }
    const std::size_t start = out_.text.size();
    out_.text += in_.keyword;
    std::uint32_t corners = 0;
    for (std::string_view rest = without_comment(in_.arguments); !rest.empty(); ++corners)
      copy_corner(take_word(rest));
    out_.text += '\n';
    if (in_.keyword != "f") return;
    if (corners < 3) return out_.text.resize(start);
    out_.parts.back().face_sizes.push_back(corners);
  }

  Statements in_;
  CleanObj out_;
  std::string material_;
  std::array<int, 3> counts_{};
  int objects_ = 0;
  bool object_open_ = false;
  bool part_open_ = false;
};

/// tinyobjloader's spelling of each statement that we use, by its lower case.
std::string_view mtl_keyword(std::string_view keyword) {
  for (const std::string_view known :
       {"newmtl", "Kd", "Ks", "Ke", "Ns", "d", "Tr", "illum", "Pr", "Pm", "map_Kd", "map_Ks",
        "map_Ke", "map_Ns", "map_d", "map_bump", "bump", "norm"}) {
    if (lower_case(known) == lower_case(keyword)) return known;
  }
  return {};
}

/// Options come before a map's name. tinyobjloader takes three numbers after -s and -o, whether or
/// not they are there.
void append_map(std::string_view arguments, std::string& text) {
  constexpr std::array<std::string_view, 12> kOptions{"-s",      "-o",      "-t",      "-mm",
                                                      "-bm",     "-boost",  "-texres", "-clamp",
                                                      "-blendu", "-blendv", "-cc",     "-imfchan"};
  for (std::string_view rest = arguments;; arguments = rest) {
    const std::string_view option = take_word(rest);
    if (std::find(kOptions.begin(), kOptions.end(), option) == kOptions.end()) break;
    std::vector<std::string_view> values{take_word(rest)};
    for (std::string_view ahead = rest;
         values.size() < 3 && is_number(take_word(ahead)) && !ahead.empty();) {
      values.push_back(take_word(rest));
    }
    if (option == "-s" || option == "-o") {
      values.resize(3, option == "-s" ? "1" : "0");
    } else if (option == "-bm" || option == "-clamp") {
      values.resize(1);
    } else {
      continue;
    }
    text.append(" ").append(option);
    for (const std::string_view value : values) append_number(value, text);
  }
  if (arguments.size() > 2 && arguments.starts_with('"') && arguments.ends_with('"')) {
    arguments = arguments.substr(1, arguments.size() - 2);
  }
  text.append(" ").append(arguments);
}

}  // namespace

CleanObj clean_obj(std::string_view bytes) {
  return ObjCleaner(bytes).run();
}

std::string clean_mtl(std::string_view bytes) {
  std::string text;
  for (Statements in(bytes); in.next();) {
    const std::string_view keyword = mtl_keyword(in.keyword);
    if (keyword.empty() || in.arguments.empty()) continue;
    if (keyword == "newmtl") {
      text.append("newmtl ").append(in.arguments).append("\nKd -1 -1 -1");
    } else if (keyword.starts_with("map_") || keyword == "bump" || keyword == "norm") {
      text += keyword;
      append_map(in.arguments, text);
    } else {
      std::vector<std::string_view> values = split_words(without_comment(in.arguments));
      std::erase_if(values, [](std::string_view word) { return !is_number(word); });
      if (values.empty()) continue;
      // One number stands for a grey.
      if (keyword.starts_with('K')) values.resize(3, std::string_view(values.front()));
      text += keyword;
      for (const std::string_view value : values) append_number(value, text);
    }
    text += '\n';
  }
  return text;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  while (!text.empty()) words.push_back(take_word(text));
  return words;
}

}  // namespace weft::detail
