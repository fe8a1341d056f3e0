#pragma once

// A test that cannot run here says so, and returns.

#include <initializer_list>
#include <string>

#include "io/libraries.h"

namespace weft::test {

using detail::Library;

/// The exit status when nothing failed, and every test was skipped.
inline constexpr int kAllSkipped = 77;

/// Notes that the rest of this test is skipped, and prints why.
void skip(const std::string& reason);

/// Whether this build lacks any of the libraries. If so, it calls skip().
bool lacks(std::initializer_list<Library> libraries);

}  // namespace weft::test

/// Stands in for a test that cannot even be compiled without the library.
#define SKIPPED_CASE(name, library) \
  TEST_CASE(name) {                 \
    lacks({Library::library});      \
  }
