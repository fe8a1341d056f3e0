#pragma once

#include <stdexcept>

namespace weft {

/// Thrown for bad data or arguments. The message is one line and names the cause, and the file if
/// there is one.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown when the caller's progress function asks work to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("the work was cancelled") {}
};

}  // namespace weft
