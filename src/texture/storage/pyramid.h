#pragma once

#include <array>
#include <cstdint>
#include <glm/vec2.hpp>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "core/regions.h"
#include "core/workers.h"
#include "weft/texture.h"

namespace weft::detail {

/// Fixed-point texels are linear, premultiplied RGBA in signed 16 bits, and this is their 1. The
/// darkest step of 8-bit sRGB is 5 units, and 8-bit linear values are exact. None is negative.
inline constexpr float kFixedOne = 255 * 64;

/// Packed texels are opaque, with 10 bits for each of red, green and blue, and this is their 1.
/// Those of sRGB images are the square root of the light, which is within a ninth of a level of it.
/// 8-bit linear values are exact.
inline constexpr int kPackedOne = 255 * 4;

/// Every read of texels takes this many bytes.
inline constexpr int kLoadBytes = 16;

/// Our own rows go on for this many wrapped texels, so that most of a filter's runs need no
/// wrapping. It also keeps the rows of a power-of-two texture out of each other's cache sets. Each
/// row also starts a texel early, and there is a row more above and below, so that 2 x 2 texels are
/// always neighbours in memory.
inline constexpr int kApron = 23;

/// For each of 16 bytes, the one that it comes from, or kZeroByte.
struct alignas(kLoadBytes) ByteOrder : std::array<std::uint8_t, kLoadBytes> {};
inline constexpr std::uint8_t kZeroByte = 0x80;

/// Ways to take apart one load of texels that are in some PixelFormat.
struct TexelOrders {
  TexelOrders() = default;
  explicit TexelOrders(PixelFormat format);

  /// To RGBA RGBA and so on, whatever the channels are.
  ByteOrder spread{};
  /// From bytes to 16 bits: RGBA RGBA, and RR GG BB AA of the first and of the second pair.
  ByteOrder widened{};
  std::array<ByteOrder, 2> by_channel{};
};

/// One level of a pyramid: either the caller's image as it is, or texels of our own. Ours are
/// fixed-point or packed for 8-bit images, and float for deeper ones.
struct Level {
  const void* texels = nullptr;
  Size size;
  /// Of our own texels, it has four components: 16-bit if fixed-point, and 8-bit if packed.
  PixelFormat format;
  TexelOrders orders;
  bool own = false;
  bool has_alpha = false;
  /// Components from one row to the next.
  std::int32_t stride = 0;
  /// The last component from which a load of kLoadBytes stays in bounds.
  std::int32_t last_load = std::numeric_limits<std::int32_t>::max();
  /// This level's size over that of level 0.
  glm::vec2 scale{1.0F};
  /// Where level 0's top left corner is in it, with texel centres at whole numbers.
  glm::vec2 start{-0.5F};
  /// What footprints shrink by. It goes on halving along an axis that is down to one texel.
  glm::vec2 footprint_scale{1.0F};

  [[nodiscard]] bool packed() const { return own && format.type == ComponentType::u8; }
  /// The last that is in memory.
  [[nodiscard]] int last_column() const { return size.width - 1 + (own ? kApron : 0); }
};

/// A rectangle of a level that is halved apart from the rest.
struct HalvedWindow {
  /// The sizes of the whole level, and of its halving.
  Size from, to;
  /// Where the window's halving starts in the whole's. The window starts twice as far in.
  glm::ivec2 first;
};

struct PyramidOptions {
  TextureOptions texture{};
  /// Level 0 is the caller's image if it can be, which must then outlive the pyramid.
  bool in_place = false;
  /// Keeps colours exact under faint alpha, as a warp must, at twice the memory.
  bool exact_alpha = false;
  int max_levels = std::numeric_limits<int>::max();
  /// Packs the levels of an opaque 8-bit image that are too large for a processor's cache.
  bool compact = false;
  /// With two levels, makes the second a part of a larger image's.
  std::optional<HalvedWindow> window{};
};

/// For filters that read only the image itself, and clamp at its edges.
inline constexpr PyramidOptions kImageInPlace{
    .texture = {Wrap::clamp, Wrap::clamp}, .in_place = true, .max_levels = 1};

class PagedTexels;

/// An image, then halvings of it (rounded up) down to one texel. Every level spans the same area.
class Pyramid {
 public:
  Pyramid(const ImageView& image, const PyramidOptions& options, const Workers& workers);

  /// It then has no levels of its own, and only a Sampler can read it.
  Pyramid(std::shared_ptr<const PagedTexels> pages, Size size, bool has_alpha,
          const TextureOptions& options);

  /// Takes another's one level as its next, which may reach further. See Level::scale and start.
  void add_level(Pyramid coarser, glm::vec2 scale, glm::vec2 start);
  /// Makes its levels stand for those from `level` on, of an image that is finer by so many
  /// halvings. The first also answers for the finer ones.
  void stand_at(int level);

  /// Takes another image in the same memory, if it fits. Returns whether it did.
  bool refill(const ImageView& image, const Workers& workers);

  [[nodiscard]] const std::vector<Level>& levels() const { return levels_; }
  [[nodiscard]] Size size() const { return size_; }
  /// Null unless its texels come on demand.
  [[nodiscard]] const PagedTexels* pages() const { return pages_.get(); }
  [[nodiscard]] const TextureOptions& options() const { return options_; }
  /// One that holds level 0 so well that it makes the same pyramid again.
  [[nodiscard]] PixelFormat faithful_format() const;
  /// Every sample has alpha 1.
  [[nodiscard]] bool opaque() const;
  [[nodiscard]] bool has_border() const {
    return options_.wrap_u == Wrap::border || options_.wrap_v == Wrap::border;
  }

 private:
  void fill(const Level& source, const Workers& workers,
            const std::optional<HalvedWindow>& window = {});

  TextureOptions options_;
  Size size_;
  Encoding encoding_ = Encoding::linear;
  std::shared_ptr<const PagedTexels> pages_;
  bool pages_have_alpha_ = false;
  std::vector<Level> levels_;
  std::vector<std::shared_ptr<std::byte>> memory_;
};

}  // namespace weft::detail
