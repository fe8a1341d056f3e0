#pragma once

#include <cstdint>
#include <functional>

namespace weft::test {

/// Whether divisions_made() works here. If not, says that the test is skipped.
bool can_observe_divisions();

/// Runs `work` on this thread an instruction at a time, and returns how many floating-point
/// divisions and reciprocals the processor made, counting each lane.
std::int64_t divisions_made(const std::function<void()>& work);

}  // namespace weft::test
