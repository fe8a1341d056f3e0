#pragma once

// Open files. Their errors give the cause alone, without the file's name.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <utility>

namespace weft::os {

class File {
 public:
  static File open_to_read(const std::filesystem::path& path);
  /// To write and read back. It is in that folder if it can be, has no name, and goes when closed.
  static File scratch(const std::filesystem::path& folder);

  File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  File& operator=(File other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~File();

  /// For handing it to another program.
  [[nodiscard]] int descriptor() const { return descriptor_; }
  /// Nothing for a pipe or a device.
  [[nodiscard]] std::optional<std::uint64_t> size() const;

  /// These two go on from where the last ended. Reading returns how many bytes there were.
  std::size_t read(std::span<std::uint8_t> to);
  void write(std::span<const std::uint8_t> bytes);
  /// Any number of threads may call these two at once.
  [[nodiscard]] std::size_t read_at(std::uint64_t offset, std::span<std::uint8_t> to) const;
  void write_at(std::uint64_t offset, std::span<const std::uint8_t> bytes) const;

 protected:
  explicit File(int descriptor) : descriptor_(descriptor) {}

  int descriptor_;
};

/// A new file that takes another's place only when it is whole. Where the system can, it has no
/// name until then, so that even a killed process leaves nothing behind. A pipe or a device is
/// simply written to.
class ReplacingFile : public File {
 public:
  explicit ReplacingFile(const std::filesystem::path& path);
  ReplacingFile(const ReplacingFile&) = delete;
  ReplacingFile& operator=(const ReplacingFile&) = delete;
  ~ReplacingFile();

  void commit();

 private:
  std::filesystem::path target_, temporary_;
  bool named_ = false;
};

}  // namespace weft::os
