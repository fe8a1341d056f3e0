#pragma once

// libtiff, on bytes in memory or an open file, and with its errors as ours.

#include <tiffio.h>

#include <exception>
#include <optional>
#include <string>

#include "io/files.h"
#include "weft/mapping.h"

namespace weft::detail {

/// GDAL's tag for the value that marks a missing one, as text.
inline constexpr std::uint32_t kNoDataTag = 42113;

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
  [[nodiscard]] std::optional<double> no_data() const;
  /// By GeoTIFF's tags, from a column and row, with centres at whole numbers.
  [[nodiscard]] std::optional<Affine> to_world() const;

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
  /// Of a tag that libtiff may not know.
  template <class T>
  [[nodiscard]] std::span<const T> values_of(std::uint32_t tag, TIFFDataType type) const;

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
