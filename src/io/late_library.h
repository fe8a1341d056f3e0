#pragma once

// Some libraries take longer to load than a small picture takes to draw. They are opened only when
// a file needs them, and so need not be installed.

#include <string>
#include <vector>

#include "io/libraries.h"
#include "os/shared_library.h"

namespace weft::detail {

class LateLibrary {
 public:
  /// Opens the first of these that is there, for good. If none is, an Error starts with `subject`.
  LateLibrary(const std::vector<std::string>& names, Library library, const char* subject)
      : opened_(names), library_(library), subject_(subject) {}

  [[nodiscard]] void* symbol(const char* name) const {
    void* found = opened_.symbol(name);
    if (found == nullptr) refuse_without(library_, subject_);
    return found;
  }

 private:
  os::SharedLibrary opened_;
  Library library_;
  const char* subject_;
};

/// A function of the library, with the type that its header gives it.
#define WEFT_LATE(library, function) \
  reinterpret_cast<decltype(&(function))>((library).symbol(#function))

}  // namespace weft::detail
