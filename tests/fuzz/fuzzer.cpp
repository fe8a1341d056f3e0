// A libFuzzer target for each parser. WEFT_FUZZ_FILE names a scratch file, whose extension chooses
// the parser; see scripts/fuzz.sh.

#include <cstdlib>
#include <fstream>

#include "read_any.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const path = std::getenv("WEFT_FUZZ_FILE");
  if (path == nullptr) std::abort();
  std::ofstream(path, std::ios::binary)
      .write(reinterpret_cast<const char*>(data), static_cast<std::streamsize>(size));
  weft::test::read_any(path);
  return 0;
}
