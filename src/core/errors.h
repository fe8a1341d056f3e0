#pragma once

#include <string>

#include "weft/error.h"

namespace weft::detail {

/// Throws an error of the same kind, whose message starts with the place where this one happened.
[[noreturn]] inline void throw_with_context(const std::string& context, const Error& error) {
  if (error.kind() == ErrorKind::cancelled) throw Cancelled();
  throw Error(error.kind(), context + error.what());
}

}  // namespace weft::detail
