#pragma once

// libtiff, on bytes in memory and with its errors as ours.

#include <tiffio.h>

#include <optional>
#include <string>

#include "io/files.h"

namespace weft::detail {

/// GDAL's tag for the value that marks a missing one, as text.
inline constexpr std::uint32_t kNoDataTag = 42113;

class TiffFile {
 public:
  /// To read. The bytes must outlive it.
  explicit TiffFile(ByteSpan bytes);
  /// To write. `big` makes a BigTIFF.
  TiffFile(Bytes& output, bool big);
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

  /// Throws Error, with what libtiff first said, unless all is well.
  void check(bool well) const;

 private:
  void open(const char* mode);

  MemoryFile file_;
  Bytes* output_ = nullptr;
  std::string error_;
  TIFF* tiff_ = nullptr;
};

}  // namespace weft::detail
