#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/libraries.h"
#include "support/skip.h"
#include "weft/io.h"

namespace weft::test {

/// A new folder that is removed with this object.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Makes the folders on the way.
  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const;
  std::filesystem::path write(const std::string& name, std::string_view bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

std::string read_bytes(const std::filesystem::path& path);

template <class T>
std::string bytes_of(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

/// ASCII or Latin-1 text as UTF-16, with its mark.
std::string utf16(std::string_view text, bool big_endian = false);

struct Loaded {
  Scene scene;
  /// One a line.
  std::string warnings;
};

Loaded load(const std::filesystem::path& path, LoadOptions options = {});

struct Outcome {
  int status;
  std::string out, err;
};

/// Runs a line of shell in the folder, with `weft` meaning the command under test.
Outcome shell(const Folder& folder, const std::string& line);

/// Checks that a command failed with this status and one line that holds `part`.
void check_one_line(const Outcome& outcome, int status, const char* part);

/// The folder of public data. Without it, says that the test is skipped.
std::optional<std::filesystem::path> public_data();

/// Whether it has the library for an image file of this name, for a test that tries each format.
inline bool can_write(std::string_view name) {
  return (WEFT_HAS_LIBWEBP || !name.ends_with(".webp")) &&
         (WEFT_HAS_OPENEXR || !name.ends_with(".exr"));
}

}  // namespace weft::test
