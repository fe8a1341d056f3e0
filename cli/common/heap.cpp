#include "common/heap.h"

#include <climits>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace weft::cli {

void use_one_lasting_heap() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);
#endif
}

}  // namespace weft::cli
