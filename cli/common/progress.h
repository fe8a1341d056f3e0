#pragma once

#include <string>

#include "weft/execution.h"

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

/// Shows a percentage on a terminal. From now on Ctrl-C and SIGTERM make it return false, rather
/// than end the program, unless they come twice.
ProgressFunction cancellable_progress(std::string label);

}  // namespace weft::cli
