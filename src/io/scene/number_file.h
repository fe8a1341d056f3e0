#pragma once

// Files of named matrices, as OpenCV, ROS and Kalibr write them: YAML, XML or JSON.

#include <string>
#include <vector>

#include "io/files.h"

namespace weft::detail {

struct NumberList {
  /// Nested names are joined by dots.
  std::string name;
  /// Row by row.
  std::vector<double> values;
};

struct NumberFile {
  /// Of one number or more, in the file's order.
  std::vector<NumberList> lists;
  /// The other values, by their names.
  std::vector<std::pair<std::string, std::string>> words;
};

/// Nothing if the text has no names, and so may be a bare list of numbers.
std::optional<NumberFile> parse_number_file(ByteSpan bytes, const Limits& limits);

}  // namespace weft::detail
