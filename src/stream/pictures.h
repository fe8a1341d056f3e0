#pragma once

// The kernels know only pictures: grey or colour, perhaps with alpha. Data of any other count of
// channels goes through them as several pictures. Missing pixels go as transparent ones, so that
// they have no weight, and a filter's result divided by its alpha is the mean of the others.

#include <optional>
#include <vector>

#include "stream/generator.h"

namespace weft::detail {

/// How pixels are told to be missing, besides by a mask.
enum class Holes {
  /// None is: the metadata is not looked at.
  none,
  /// By no-data in all channels but alpha, or by any that is not finite.
  by_pixel,
  /// By no-data or NaN in each channel alone, which is then a picture of its own.
  by_channel,
};

/// What the metadata's no-data and mask call for.
Holes holes_of(const ImageSource& source);

/// How an image of one format is cut into pictures, and put together from them.
class PictureSplit {
 public:
  PictureSplit(PixelFormat format, Holes holes, std::optional<double> no_data);

  [[nodiscard]] int count() const { return ceil_div(channels_, step_); }
  /// A picture's, and the first of the image's channels that it holds.
  [[nodiscard]] PixelFormat format() const { return picture_; }
  [[nodiscard]] int first_channel(int picture) const { return picture * step_; }
  /// The one picture is the image as it is.
  [[nodiscard]] bool is_whole() const { return holes_ == Holes::none && count() == 1 && fits_; }

  /// The mask may have no pixels.
  void extract(int picture, const ImageView& image, const ImageView& mask,
               const ImageSpan& to) const;
  /// The reverse, for pictures whose alpha is 0 or 1. Missing values become the no-data value, or
  /// else 0, and a value that would be taken for no-data is moved off it by one.
  void insert(int picture, const ImageView& drawn, const MaskedSpan& to) const;

 private:
  template <class T>
  void extract_with_holes(int picture, const ImageView& image, const ImageView& mask,
                          const ImageSpan& to) const;
  template <class T>
  void insert_with_holes(int picture, const ImageView& drawn, const MaskedSpan& to) const;

  Holes holes_;
  std::optional<double> no_data_;
  bool fits_;
  /// How many of the image's channels there are besides alpha, and how many a picture has of them.
  int channels_, step_;
  PixelFormat picture_;
};

/// Each picture as a source of its own, with no metadata.
std::vector<ImageSource> pictures_of(ImageSource source, Holes holes, const TileCache& cache);

}  // namespace weft::detail
