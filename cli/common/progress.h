#pragma once

#include <string>

namespace weft::cli {

/// A line on a terminal that counts through long work. Anywhere else it prints nothing.
class Progress {
 public:
  explicit Progress(std::size_t steps);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show(std::size_t step, const std::string& what) const;
  /// Makes room for a message.
  void clear() const;

 private:
  std::size_t steps_;
  bool shown_;
};

}  // namespace weft::cli
