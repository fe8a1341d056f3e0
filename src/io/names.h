#pragma once

// How the enumerations are spelled in flags, files and reports.

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "weft/renderer.h"
#include "weft/warp.h"

namespace weft::detail {

template <class Value>
struct Named {
  std::string_view name;
  Value value;
};

template <class Value, std::size_t N>
using Names = std::array<Named<Value>, N>;

inline constexpr Names<Shading, 5> kShadings{{{"unlit", Shading::unlit},
                                              {"flat", Shading::flat},
                                              {"gouraud", Shading::gouraud},
                                              {"phong", Shading::phong},
                                              {"pbr", Shading::pbr}}};

inline constexpr Names<Interpolator, 4> kInterpolators{
    {{"affine", Interpolator::affine},
     {"perspective", Interpolator::perspective},
     {"pp", Interpolator::pp},
     {"pp-corrected", Interpolator::pp_corrected}}};

inline constexpr Names<Filter, 6> kFilters{{{"point", Filter::point},
                                            {"bilinear", Filter::bilinear},
                                            {"bicubic", Filter::bicubic},
                                            {"trilinear", Filter::trilinear},
                                            {"aniso", Filter::aniso},
                                            {"ewa", Filter::ewa}}};

inline constexpr Names<Kernel, 3> kKernels{
    {{"gaussian", Kernel::gaussian}, {"cubic", Kernel::cubic}, {"lanczos", Kernel::lanczos}}};

inline constexpr Names<Wrap, 4> kWraps{{{"border", Wrap::border},
                                        {"clamp", Wrap::clamp},
                                        {"repeat", Wrap::repeat},
                                        {"mirror", Wrap::mirror}}};

inline constexpr Names<WarpMethod, 5> kWarpMethods{{{"inverse", WarpMethod::inverse},
                                                    {"pp", WarpMethod::pp},
                                                    {"pp-corrected", WarpMethod::pp_corrected},
                                                    {"splat", WarpMethod::splat},
                                                    {"two-pass", WarpMethod::two_pass}}};

inline constexpr Names<bool, 2> kToneCurves{{{"neutral", true}, {"none", false}}};

inline constexpr Names<Isa, 6> kIsas{{{"best", Isa::best},
                                      {"avx512", Isa::avx512},
                                      {"avx2", Isa::avx2},
                                      {"sse4", Isa::sse4},
                                      {"neon", Isa::neon},
                                      {"portable", Isa::portable}}};

template <class Value, std::size_t N>
std::optional<Value> find_named(const Names<Value, N>& table, std::string_view name) {
  for (const Named<Value>& entry : table) {
    if (entry.name == name) return entry.value;
  }
  return {};
}

template <class Value, std::size_t N>
std::string name_of(const Names<Value, N>& table, Value value) {
  for (const Named<Value>& entry : table) {
    if (entry.value == value) return std::string(entry.name);
  }
  return {};
}

/// "a, b, c"
template <class Value, std::size_t N>
std::string list_names(const Names<Value, N>& table) {
  std::string list;
  for (const Named<Value>& entry : table) list.append(list.empty() ? "" : ", ").append(entry.name);
  return list;
}

}  // namespace weft::detail
