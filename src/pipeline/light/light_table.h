#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <glm/vec4.hpp>
#include <vector>

#include "weft/image.h"

namespace weft::detail {

/// A table of four numbers from 0 to 4e9, each kept to three digits in 16 bits, so that two
/// neighbouring entries are one load.
class LightTable {
 public:
  /// An entry is a float's bits from this one up: 10 of the mantissa, and 6 of the exponent.
  static constexpr int kLowestBit = 13;
  /// The rest of the exponent, which puts entries from 2^-63 to 2. kScale then restores them.
  static constexpr std::int32_t kExponentBit = 1 << 29;
  static constexpr float kScale = 0x1p31F;

  LightTable() = default;
  /// A lookup may read one more column and row, with no weight, so the table has room for them.
  explicit LightTable(Size size)
      : stride_(4 * (size.width + 1)),
        entries_(static_cast<std::size_t>(stride_) * (size.height + 1)) {}

  void set(int x, int y, const glm::vec4& value) {
    for (int k = 0; k < 4; ++k) {
      const float clamped = value[k] > 0x1p-32F ? std::min(value[k], 4e9F) : 0x1p-32F;
      const auto bits = std::bit_cast<std::int32_t>(clamped / kScale) - kExponentBit;
      entries_[y * stride_ + 4 * x + k] =
          static_cast<std::uint16_t>((bits + (1 << (kLowestBit - 1))) >> kLowestBit);
    }
  }

  [[nodiscard]] const std::uint16_t* data() const { return entries_.data(); }
  [[nodiscard]] int stride() const { return stride_; }

 private:
  int stride_ = 0;
  std::vector<std::uint16_t> entries_;
};

}  // namespace weft::detail
