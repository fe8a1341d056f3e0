#pragma once

#include <stdexcept>
#include <string>

namespace weft {

/// What went wrong, for a program that must act on it. Later releases may add kinds.
enum class ErrorKind {
  invalid_argument,  ///< The call asks for something that cannot be done.
  invalid_data,      ///< A file is corrupt, cut short or at odds with itself.
  unsupported,       ///< It may be sound, but Weft, or this build of it, does not read or write it.
  over_limit,        ///< It is larger than Limits, or Weft itself, allows.
  not_found,         ///< There is no such file.
  denied,            ///< The system, or LoadOptions, does not let the file be used.
  io,                ///< Reading or writing failed otherwise, as on a full disk.
  cancelled,         ///< The error is a Cancelled.
};

/// Thrown for bad data or arguments. The message is one line and names the cause, and the file if
/// there is one.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  Error(ErrorKind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  [[nodiscard]] ErrorKind kind() const { return kind_; }

 private:
  ErrorKind kind_ = ErrorKind::invalid_argument;
};

/// Thrown when the caller's progress function asks work to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error(ErrorKind::cancelled, "the work was cancelled") {}
};

}  // namespace weft
