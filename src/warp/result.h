#pragma once

#include <functional>
#include <optional>

#include "stream/pictures.h"
#include "warp/output.h"

namespace weft::detail {

/// What a warp or a mosaic makes of its source: the format, and what becomes of missing pixels.
///
/// Data keeps its holes, and so does any image with a no-data value if the background leaves its
/// format as it is: a pixel is missing if under half of its footprint is known, and is otherwise
/// the mean of what is. Other images' holes are transparent, and show the background.
class WarpResult {
 public:
  /// `background` is as in WarpOptions. Without a `target`, the format is that which holds it.
  WarpResult(PixelFormat source, Holes holes, std::optional<double> no_data,
             const std::optional<glm::vec4>& background,
             const std::optional<PixelFormat>& target = {});

  /// The result as a source, but for its functions. `mapping` moves the source's pixels, if it is
  /// projective. The observer hears of the metadata that is lost.
  [[nodiscard]] ImageSource outline(const ImageSource& source, Size size,
                                    const std::optional<Projective>& mapping,
                                    const Execution& execution) const;
  [[nodiscard]] bool masked() const { return keeps_holes_ && !no_data_; }

  /// Whether draw() hands its target straight to the one picture, and makes no image of its own.
  [[nodiscard]] bool direct() const { return split_.is_whole(); }
  /// Has each of the source's pictures drawn, for the part of the result from `origin` on.
  void draw(const MaskedSpan& to, glm::ivec2 origin, Isa isa,
            const std::function<void(int picture, const WarpOutput& output)>& draw_picture) const;

 private:
  [[nodiscard]] glm::vec4 background_of(int picture) const;

  PixelFormat source_, format_;
  bool keeps_holes_;
  std::optional<double> no_data_;
  /// Of a result that keeps holes, none if all around the source is missing too.
  std::optional<glm::vec4> background_;
  PictureSplit split_;
};

}  // namespace weft::detail
