#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace weft::cli {

/// Another program, found on the path and run without a shell.
class Tool {
 public:
  /// The name by which it knows the file that it is given, so no user's text is an argument.
  static constexpr const char* kFile = "/dev/fd/3";

  /// Throws Error if it is not installed.
  Tool(std::vector<std::string> arguments, int file);
  Tool(const Tool&) = delete;
  Tool& operator=(const Tool&) = delete;
  /// Ends it, if it has not finished.
  ~Tool();

  /// To its standard input. Both throw Error, with its first words, if it has failed.
  void write(std::span<const std::uint8_t> bytes);
  /// Waits for it, and returns what it printed.
  std::string finish();

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

  std::string name_;
  File input_{nullptr, std::fclose};
  File said_{std::tmpfile(), std::fclose};
  pid_t process_ = 0;
};

}  // namespace weft::cli
