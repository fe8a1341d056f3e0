#pragma once

#include <string>
#include <vector>

namespace weft::os {

/// A library that is opened while the program runs, and never closed.
class SharedLibrary {
 public:
  /// Opens the first of these that is there, if any is.
  explicit SharedLibrary(const std::vector<std::string>& names);

  /// Null if there is no such symbol, or no library.
  [[nodiscard]] void* symbol(const char* name) const;

 private:
  void* handle_ = nullptr;
};

}  // namespace weft::os
