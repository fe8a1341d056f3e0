#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace weft {

/// An instruction set for the kernels. Results differ between them by rounding alone.
enum class Isa { best, portable, sse4, avx2, avx512, neon };

namespace detail {
struct Work;
}

/// Hears the share of some work that is done, from 0 to 1, on the thread that asked for the work.
/// If it returns false, the work soon stops, and throws Cancelled.
using ProgressFunction = std::function<bool(double done)>;

/// Hears from a call as it works: one that loads, draws, warps or saves. Either may be empty.
struct Observer {
  ProgressFunction progress{};
  /// Hears of what the call leaves out or cannot keep, on the thread that made the call.
  std::function<void(const std::string&)> warn{};
};

/// Where work runs. The thread count never changes a result.
struct Execution {
  /// 0 means every core. More than the process is allowed, which is one a core unless oneTBB has
  /// been told otherwise, is reduced to that. A process that is forked after work on several
  /// threads has only one.
  int threads = 0;
  Isa isa = Isa::best;
  /// Internal, for Weft's own programs.
  detail::Work* work = nullptr;
  /// It must outlive the call, or the Renderer or Morpher that is given it. Nothing else keeps it.
  const Observer* observer = nullptr;
};

/// The instruction sets that this build can use on this processor, fastest first.
std::vector<Isa> supported_isas();

/// The enumerator's name, such as "avx2".
std::string_view name(Isa isa);

}  // namespace weft
