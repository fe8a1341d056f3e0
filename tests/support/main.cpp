#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>
#include <tbb/global_control.h>

#ifdef WEFT_SANITIZED
// The encoder that writes the tests' HEIC files leaks. The sanitizer chooses this name.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" [[gnu::visibility("default")]] const char* __lsan_default_suppressions() {
  return "leak:libx265";
}
#endif

int main(int argc, char** argv) {
  // Tests of threading need more threads than the machine may have cores.
  const tbb::global_control allowance(tbb::global_control::max_allowed_parallelism, 16);
  return doctest::Context(argc, argv).run();
}
