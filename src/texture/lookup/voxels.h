#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "texture/filter/sampler.h"

namespace weft::detail {

/// What a Texture3D holds: the voxels, then halvings of them (rounded up) down to one.
class Voxels {
 public:
  /// No side is longer than 2^20.
  static constexpr int kMaxLevels = 21;

  Voxels(std::span<const ImageView> slices, Wrap wrap, const Workers& workers);

  [[nodiscard]] bool opaque() const { return channels < 4 && wrap != Wrap::border; }
  /// The instruction set must have been resolved.
  void sample(const Footprints3D& places, int count, const Sampling& sampling,
              const Execution& execution, Colors& colors) const;

  Wrap wrap;
  /// Grey, RGB, or premultiplied RGBA.
  int channels = 1;
  int levels = 0;
  /// By axis and then by level, so that each lane can gather its own.
  std::array<std::array<float, kMaxLevels>, 3> sides{};
  /// Where each level starts in `values`.
  std::array<std::int32_t, kMaxLevels> starts{};
  /// Linear light, slice by slice and row by row.
  std::vector<float> values;

 private:
  void decode(std::span<const ImageView> slices, const Workers& workers);
  void halve(int level, const Workers& workers);
};

}  // namespace weft::detail
