#pragma once

// The one lazy image is the public ImageSource. Those that Weft makes keep, behind `read`, what
// lets sinks and warps take them faster: their pixels in memory, or a Generator. A caller who
// replaces `read` thereby drops that too.

#include <memory>
#include <optional>

#include "core/regions.h"
#include "core/workers.h"
#include "weft/source.h"

namespace weft::detail {

/// The side of the blocks in which sinks take a Generator's pixels.
inline constexpr int kOutputBlock = 256;

/// Pixels, and their mask if the image has one. Both have one size.
struct MaskedSpan {
  ImageSpan pixels;
  ImageSpan mask{};

  [[nodiscard]] MaskedSpan part(const Region& region) const {
    return {part_of(pixels, region), mask.pixels != nullptr ? part_of(mask, region) : ImageSpan()};
  }
};

/// Works out an image's pixels straight into the memory of whoever wants them. A pixel's bytes do
/// not depend on the part that it is drawn in. Any number of threads may call it at once.
class Generator {
 public:
  virtual ~Generator() = default;

  /// Makes what all parts need, which draw() would otherwise make on the threads that it has.
  virtual void prepare(const Workers& /*workers*/) const {}
  /// The part's left and right edges are multiples of the tile's width, or the image's own.
  virtual void draw(const Region& part, const MaskedSpan& to, const Workers& workers) const = 0;

  /// 0 if it reads through no cache, so that one draw() of the whole is fastest. Otherwise sinks go
  /// down it in strips this wide, so that what it reads stays in the cache.
  [[nodiscard]] virtual int strip_width() const = 0;
  /// Reads what a block will need, if all threads would otherwise wait for it.
  virtual void look_ahead(const Region& /*block*/) const {}
};

/// `outline` has all but the functions. Its tile is kOutputBlock square, or the whole image if the
/// generator can draw no less.
ImageSource generated(ImageSource outline, std::shared_ptr<const Generator> generator, bool masked,
                      Isa isa);
/// Null unless the source's pixels, and its mask if it has one, are still a generator's.
const Generator* generator_of(const ImageSource& source);
/// Its pixels, if they are in memory.
std::optional<ImageView> pixels_in_memory(const ImageSource& source);

/// Throws Error unless a source can be like that.
void check_source(const ImageSource& source);
/// Call `read` and the mask's function, and check what they give.
Image read_tile(const ImageSource& source, int level, const Region& part);
Image read_mask(const ImageSource& source, int level, const Region& part);

/// A source whose tiles are change(those of another), in `format`.
ImageSource changed_source(ImageSource source, PixelFormat format,
                           const std::function<Image(Image)>& change);

}  // namespace weft::detail
