#pragma once

// What a TIFF holds, and parts of its current image.

#include "io/image/codecs.h"
#include "io/tiff/samples.h"

namespace weft::detail {

/// The least that can be read alone.
Size tiff_unit(const TiffFile& tiff);

/// The part is made of whole units, but for the image's edges. `no_data` is the file's own.
Decoded read_tiff_part(const TiffFile& tiff, const Region& part, std::optional<double> no_data,
                       const LoadOptions& options);
/// Likewise, from a mask's directory. From a palette image's own, it is 0 at the index `no_data`.
Image read_tiff_mask(const TiffFile& tiff, const Region& part, std::optional<double> no_data,
                     const Limits& limits);

/// All but the pixels of a TIFF's first image.
struct TiffContents {
  /// The file is left at another image.
  explicit TiffContents(const TiffFile& tiff);

  /// Gives pixels that have been read their profile, orientation and metadata, but for the mask.
  void describe(Decoded& decoded) const;

  /// As the file has it.
  std::optional<double> no_data;
  /// The directories of the image and of overviews that halve it again and again, and of a mask for
  /// each of them, if it has one.
  std::vector<tdir_t> levels{0}, masks;

 private:
  void find_levels(const TiffFile& tiff);

  Metadata metadata_;
  Bytes profile_;
  int orientation_;
  std::vector<std::string> warnings_;
};

}  // namespace weft::detail
