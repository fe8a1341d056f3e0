#pragma once

// Reading and finding files, within what LoadOptions allows.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/errors.h"
#include "core/progress.h"
#include "os/file.h"
#include "weft/error.h"
#include "weft/io.h"

namespace weft::detail {

using Bytes = std::vector<std::uint8_t>;
using ByteSpan = std::span<const std::uint8_t>;

inline std::string_view as_text(ByteSpan bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}
inline ByteSpan as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

/// A number as a file stores it, at any alignment.
template <class T>
T read_number(const std::uint8_t* at, bool big_endian = false) {
  std::array<std::uint8_t, sizeof(T)> raw{};
  std::memcpy(raw.data(), at, raw.size());
  if (big_endian != (std::endian::native == std::endian::big)) std::reverse(raw.begin(), raw.end());
  return std::bit_cast<T>(raw);
}

/// Bytes that are taken in order.
struct ByteReader {
  /// Throws Error if there are too few.
  const std::uint8_t* take(std::size_t count) {
    if (count > rest.size()) throw Error("is cut short");
    return std::exchange(rest, rest.subspan(count)).data();
  }

  ByteSpan rest;
};

/// Bytes, for a library that wants to read and seek.
struct MemoryFile {
  /// Returns how many there were.
  std::size_t read(void* to, std::size_t count) {
    const std::size_t given =
        at < bytes.size() ? as_text(bytes).copy(static_cast<char*>(to), count, at) : 0;
    at += given;
    return given;
  }
  /// From SEEK_SET, SEEK_CUR or SEEK_END.
  std::uint64_t seek(std::uint64_t offset, int from) {
    return at = offset + (from == SEEK_CUR ? at : from == SEEK_END ? bytes.size() : 0);
  }

  ByteSpan bytes;
  std::uint64_t at = 0;
};

/// Its errors give the cause alone; see naming_file().
Bytes read_file(const std::filesystem::path& path, const LoadOptions& options);
/// Whether it is a regular file, which can be read in parts and more than once.
bool is_on_disk(const std::filesystem::path& path, const LoadOptions& options);
/// Whether it is there, and may be read.
bool can_read(const std::filesystem::path& path, const LoadOptions& options);
os::File open_file(const std::filesystem::path& path, const LoadOptions& options);
/// As read_file(), but it may stop after enough to know a format by.
Bytes read_head(const std::filesystem::path& path, const LoadOptions& options);

/// An existing file is replaced only once the new one is whole.
void write_file(const std::filesystem::path& path, ByteSpan bytes);

/// Finds the file that a model means by `name`, which may have been written on another machine:
/// with backslashes, in another case, or as a path whose end alone is still right.
std::optional<std::filesystem::path> find_asset(const std::filesystem::path& folder,
                                                std::string_view name, const LoadOptions& options);

/// Whether `path` is in the folder or below it, once links are followed.
bool is_inside(const std::filesystem::path& path, const std::filesystem::path& folder);

/// In lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

/// Passes a warning about a file to the user, as one printable line.
void warn(const LoadOptions& options, const std::filesystem::path& path,
          const std::string& message);

/// "path: message", as one printable line.
std::string about(const std::filesystem::path& path, const std::string& message);

/// Throws the error again with the file's name. Unless it has a kind of its own, it gets `kind`.
[[noreturn]] void throw_about(const std::filesystem::path& path, const Error& error,
                              ErrorKind kind);

/// Runs work that reads a file, and puts the file's name before any Error that it throws.
template <class Work>
auto naming_file(const std::filesystem::path& path, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw_about(path, error, ErrorKind::invalid_data);
  }
}

/// As naming_file(), for the whole of a public call, which the observer hears of.
template <class Work>
auto loading(const std::filesystem::path& path, const LoadOptions& options, const Work& work) {
  return observed(options.execution, [&] { return naming_file(path, work); });
}

/// As naming_file(), for work that writes one.
template <class Work>
auto naming_output(const std::filesystem::path& path, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw_about(path, error, ErrorKind::invalid_argument);
  }
}

}  // namespace weft::detail
