#pragma once

// libtiff, on bytes in memory or an open file, and with its errors as ours.

#include <tiffio.h>

#include <exception>
#include <string>

#include "io/files.h"
#include "io/metadata/ifd.h"

namespace weft::detail {

class TiffFile {
 public:
  /// To read. The bytes must outlive it.
  explicit TiffFile(ByteSpan bytes);
  /// To write. `big` makes a BigTIFF.
  TiffFile(Bytes& output, bool big);
  /// With one of libtiff's modes. The file must outlive it.
  TiffFile(const os::File& file, const char* mode);
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;
  ~TiffFile() { TIFFClose(tiff_); }

  operator TIFF*() const { return tiff_; }

  /// A tag of one value, or its default, or `otherwise`.
  template <class T>
  [[nodiscard]] T field(std::uint32_t tag, T otherwise = 0) const {
    TIFFGetFieldDefaulted(tiff_, tag, &otherwise);
    return otherwise;
  }
  [[nodiscard]] ByteSpan profile() const;
  /// The first directory's, whether libtiff knows them or not.
  [[nodiscard]] Ifd tags() const;

  /// For the directory that is being written. They are text, shorts or doubles.
  void set_unknown_tags(const Ifd& tags) const;
  /// Writes a directory that is no image's, such as EXIF's, and returns where it is.
  std::uint64_t append(const Ifd& directory);

  /// Returns how many there were.
  std::size_t read_at(std::uint64_t offset, void* to, std::size_t count) const;

  /// Whether libtiff has warned of that, as it does of JPEG data that ends early.
  [[nodiscard]] bool makes_up_pixels() const { return ended_early_; }
  /// Throws Error, with what libtiff first said, unless all is well.
  void check(bool well) const;

 private:
  void open(const char* mode);
  std::size_t write(const void* from, std::size_t count);
  [[nodiscard]] std::uint64_t size() const;

  /// It is in one of these three.
  ByteSpan input_;
  Bytes* output_ = nullptr;
  const os::File* file_ = nullptr;
  bool writing_ = false;
  std::uint64_t at_ = 0;
  std::string error_;
  /// Exceptions must not pass through libtiff.
  mutable std::exception_ptr system_error_;
  bool ended_early_ = false;
  TIFF* tiff_ = nullptr;
};

}  // namespace weft::detail
