#include "io/numbered_name.h"

#include <algorithm>

namespace weft::detail {

NumberedName::NumberedName(std::string name) : name_(std::move(name)) {
  for (std::size_t at = name_.find('%'); at != std::string::npos; at = name_.find('%', at + 1)) {
    const std::size_t end = name_.find_first_not_of("0123456789", at + 1);
    // "my%20dog.png" is a name, not a number twenty wide.
    const bool zero_padded = end - at <= 4 && name_[at + 1] == '0';
    if (end == std::string::npos || name_[end] != 'd' || (end > at + 1 && !zero_padded)) continue;
    start_ = at;
    length_ = end + 1 - at;
    digits_ = zero_padded ? std::stoul(name_.substr(at + 1)) : 0;
  }
}

std::string NumberedName::at(int frame) const {
  if (!numbered()) return name_;
  const std::string number = std::to_string(frame);
  return name_.substr(0, start_) + std::string(digits_ - std::min(digits_, number.size()), '0') +
         number + name_.substr(start_ + length_);
}

}  // namespace weft::detail
