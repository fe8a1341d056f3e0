#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>
#include <tbb/global_control.h>

int main(int argc, char** argv) {
  // Tests of threading need more threads than the machine may have cores.
  const tbb::global_control allowance(tbb::global_control::max_allowed_parallelism, 16);
  return doctest::Context(argc, argv).run();
}
