#pragma once

// What Weft asks of the system about processors and memory.

#include <cstddef>

namespace weft::os {

/// How many cores this process may run on.
int usable_cores();

/// Large pages make the first touch of memory several times cheaper, and spare the TLB when it is
/// read out of order. This is only a hint.
void ask_for_huge_pages(void* memory, std::size_t bytes);

}  // namespace weft::os
