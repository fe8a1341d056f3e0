#pragma once

#include <cassert>
#include <cstdint>
#include <vector>

namespace weft::detail {

/// Kernels read records in groups of this many floats: one 128-bit block.
inline constexpr int kGroupFloats = 4;

/// Where group number `k` starts, counting from the group at `first`.
constexpr int group_at(int first, int k) {
  return first + k * kGroupFloats;
}

/// What set-up leaves for the pixel loops, for all the primitives seen in a tile.
class Records {
 public:
  void clear() { size_ = 0; }
  [[nodiscard]] std::size_t size() const { return size_; }

  /// Returns where the new floats start. Earlier pointers become invalid.
  std::int32_t add(std::size_t floats) {
    const std::size_t start = size_;
    size_ += (floats + kGroupFloats - 1) / kGroupFloats * kGroupFloats;
    if (size_ > floats_.size()) floats_.resize(2 * size_);
    return static_cast<std::int32_t>(start);
  }
  /// Sets the group that starts at `at`.
  void set(std::int32_t at, double a, double b, double c, double d = 0) {
    assert(at % kGroupFloats == 0 && static_cast<std::size_t>(at) < size_);
    floats_[at] = static_cast<float>(a);
    floats_[at + 1] = static_cast<float>(b);
    floats_[at + 2] = static_cast<float>(c);
    floats_[at + 3] = static_cast<float>(d);
  }
  [[nodiscard]] float* data() { return floats_.data(); }
  [[nodiscard]] const float* data() const { return floats_.data(); }

 private:
  std::vector<float> floats_;
  std::size_t size_ = 0;
};

}  // namespace weft::detail
