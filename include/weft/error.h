#pragma once

#include <stdexcept>

namespace weft {

/// Thrown for bad data or arguments. The message is one line and names the cause, and the file if
/// there is one.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace weft
