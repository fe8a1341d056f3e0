#include "core/dispatch.h"

#include <hwy/targets.h>

#include <algorithm>
#include <array>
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

}  // namespace

std::vector<Isa> supported_isas() {
  // Asked once, because CPUID traps in a virtual machine.
  static const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
  std::vector<Isa> isas;
  for (const Target& target : kTargets) {
    if ((usable & target.highway_bit) == target.highway_bit) isas.push_back(target.isa);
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
