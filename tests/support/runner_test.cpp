// What ctest learns from the exit status. The cases of the suite "staged" run only from here.

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

TEST_SUITE("staged" * doctest::skip()) {
  TEST_CASE("skips") {
    skip("for no reason");
  }
  TEST_CASE("passes") {
    CHECK(1 + 1 == 2);
  }
  TEST_CASE("fails") {
    CHECK(1 + 1 == 3);
  }
}

TEST_CASE("a skipped test hides no failure, and a file is skipped only if all its tests are") {
  const auto run = [](const std::string& cases) {
    return shell(Folder(), "weft-tests --no-skip --test-suite=staged --test-case=" + cases);
  };
  CHECK(run("skips,fails").status == 1);
  CHECK(run("skips,passes").status == 0);
  CHECK_HAS(run("skips,passes").out, "SKIPPED: \"skips\" for no reason");
  CHECK(run("skips").status == kAllSkipped);
  CHECK(run("misspelt").status == 1);
}

}  // namespace
}  // namespace weft::test
