#pragma once

#include <map>
#include <string>
#include <vector>

namespace weft::detail {

/// Matches the names in a survey's poses with those of its files, either way round. Two names are
/// one photograph's if they agree in any case, with or without an image's extension.
class PhotoIndex {
 public:
  /// Names are numbered in the order in which they are added.
  void add(const std::string& name);
  /// Those that agree best with a name: by the most folders from the end, and then by the
  /// extension.
  [[nodiscard]] std::vector<std::size_t> best_matches(const std::string& name) const;

 private:
  /// Each name's parts in lower case, from the file's own back.
  std::vector<std::vector<std::string>> names_;
  std::multimap<std::string, std::size_t> by_stem_;
};

}  // namespace weft::detail
