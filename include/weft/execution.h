#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace weft {

/// An instruction set for the kernels. Results differ between them by rounding alone.
enum class Isa { best, portable, sse4, avx2, avx512, neon };

/// What methods cost, as counted while they run. Idle lanes of a vector count too.
struct Work {
  /// To find where pixels fall in a primitive or a source image, apart from setting it up.
  std::int64_t divisions = 0;
  std::int64_t texel_reads = 0;
};

/// Where work runs. The thread count never changes a result.
struct Execution {
  /// 0 means every core. More than oneTBB allows the process is reduced to what it allows.
  int threads = 0;
  Isa isa = Isa::best;
  /// If set, rendering and warping add to it, and are a little slower.
  Work* work = nullptr;
};

/// The instruction sets that this build can use on this processor, fastest first.
std::vector<Isa> supported_isas();

/// The enumerator's name, such as "avx2".
std::string_view name(Isa isa);

}  // namespace weft
