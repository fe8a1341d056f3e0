#pragma once

#include <string>

namespace weft::detail {

/// A file's name, in which %d or %04d stands for a frame's number. Nothing else in it is special.
class NumberedName {
 public:
  explicit NumberedName(std::string name = {});

  [[nodiscard]] bool empty() const { return name_.empty(); }
  [[nodiscard]] bool numbered() const { return length_ > 0; }
  /// Whether an output of this name takes this frame: all if it is numbered, and otherwise the
  /// last.
  [[nodiscard]] bool wants(int frame, int frames) const {
    return !empty() && (numbered() || frame == frames - 1);
  }
  [[nodiscard]] std::string at(int frame) const;

 private:
  std::string name_;
  std::size_t start_ = 0;
  std::size_t length_ = 0;
  std::size_t digits_ = 0;
};

}  // namespace weft::detail
