#pragma once

#include <atomic>

#include "weft/execution.h"

namespace weft::detail {

inline void count_divisions(Work* work, std::int64_t count) {
  if (work != nullptr) std::atomic_ref(work->divisions).fetch_add(count, std::memory_order_relaxed);
}

inline void count_texel_reads(Work* work, std::int64_t count) {
  if (work != nullptr)
    std::atomic_ref(work->texel_reads).fetch_add(count, std::memory_order_relaxed);
}

}  // namespace weft::detail
