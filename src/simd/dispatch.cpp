#include "simd/dispatch.h"

#include <hwy/detect_targets.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "weft/error.h"

namespace weft {
namespace {

struct Target {
  Isa isa;
  std::string_view name;
  std::int64_t highway_bit;
};

constexpr std::array<Target, 5> kTargets{{
    {Isa::avx512, "avx512", HWY_AVX3},
    {Isa::avx2, "avx2", HWY_AVX2},
    {Isa::sse4, "sse4", HWY_SSE4},
    {Isa::neon, "neon", HWY_NEON},
    {Isa::portable, "portable", 0},
}};

/// Whether the processor and the system have all that Highway compiles the target for.
bool can_run([[maybe_unused]] Isa isa) {
#if HWY_ARCH_X86
  __builtin_cpu_init();
  switch (isa) {
    case Isa::sse4:
      return __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul") &&
             __builtin_cpu_supports("aes");
    // Every processor with these has F16C too, which older compilers cannot ask about.
    case Isa::avx2:
      return can_run(Isa::sse4) && __builtin_cpu_supports("avx2") &&
             __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
             __builtin_cpu_supports("bmi2");
    case Isa::avx512:
      return can_run(Isa::avx2) && __builtin_cpu_supports("avx512f") &&
             __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512vl") &&
             __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    default: break;
  }
#endif
  return true;
}

}  // namespace

std::vector<Isa> supported_isas() {
  std::vector<Isa> isas;
  for (const Target& target : kTargets) {
#ifdef WEFT_SANITIZED
    // So that the same tests, and the commands that they run, can meet each width of vector.
    if (const char* widest = std::getenv("WEFT_WIDEST_ISA"); widest && widest == target.name)
      isas.clear();
#endif
    if ((HWY_TARGETS & target.highway_bit) == target.highway_bit && can_run(target.isa))
      isas.push_back(target.isa);
  }
  return isas;
}

std::string_view name(Isa isa) {
  for (const Target& target : kTargets) {
    if (target.isa == isa) return target.name;
  }
  return "best";
}

Isa detail::resolve(Isa isa) {
  static const std::vector<Isa> supported = supported_isas();
  if (isa == Isa::best) return supported.front();
  if (std::find(supported.begin(), supported.end(), isa) != supported.end()) return isa;
  std::string message = "this processor cannot run " + std::string(name(isa)) + "; it can run";
  for (const Isa other : supported) message.append(" ").append(name(other));
  throw Error(message);
}

}  // namespace weft
