#include "io/spelling.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "io/text.h"

namespace weft::detail {
namespace {

/// Levenshtein's distance.
std::size_t edits_between(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (c == b[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

}  // namespace

std::string_view nearest_spelling(std::string_view typed, std::span<const std::string_view> known) {
  const std::string word = lower_case(typed.substr(0, 64));
  return *std::ranges::min_element(known, {}, [&](std::string_view other) {
    // A word that was cut short is nearer than its missing letters make it.
    const bool begun = word.size() > 3 && lower_case(other).starts_with(word);
    const std::size_t edits = edits_between(word, lower_case(other));
    return std::pair(begun ? 1 : edits, edits);
  });
}

}  // namespace weft::detail
