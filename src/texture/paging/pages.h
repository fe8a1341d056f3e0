#pragma once

// Filtering an image that is not in memory. A page is a square of one level, with an apron wide
// enough for the footprints that are centred in it, made into a small pyramid. A batch is sorted by
// page, and each share goes to the ordinary filter.

#include <array>
#include <functional>
#include <memory>

#include "texture/filter/sampler.h"
#include "texture/paging/tiled_mipmap.h"

namespace weft::detail {

/// Fits in a word, so that a batch can be sorted by it.
struct PageId {
  static constexpr int kPlaceBits = 12;
  static constexpr int kLevelShift = 2 * kPlaceBits;
  static constexpr int kApronShift = kLevelShift + 5;
  static constexpr int kHalvedShift = kApronShift + 2;
  /// No page has it, as there are only three aprons.
  static constexpr std::int32_t kNone = -1;

  /// One that has the next level too, and the narrowest apron.
  static PageId at(int level, int x, int y) {
    return {INT32_MIN | level << kLevelShift | y << kPlaceBits | x};
  }

  [[nodiscard]] int x() const { return bits & ((1 << kPlaceBits) - 1); }
  [[nodiscard]] int y() const { return bits >> kPlaceBits & ((1 << kPlaceBits) - 1); }
  [[nodiscard]] int level() const { return bits >> kLevelShift & 31; }
  /// In texels of that level.
  [[nodiscard]] int apron() const { return kAprons[bits >> kApronShift & 3]; }
  /// It has the next level too.
  [[nodiscard]] bool halved() const { return bits < 0; }

  /// The last holds the longest ellipse of the widest kernel.
  static constexpr std::array kAprons{16, 48, 160};

  std::int32_t bits;
};

class Pages final : public PagedTexels {
 public:
  /// Hears of each page that is needed but not ready, from any thread.
  using Missing = std::function<void(PageId)>;

  /// With `missing`, sampling never waits, but shows a coarser page
  /// that is ready, or nothing.
  explicit Pages(std::shared_ptr<const TiledMipmap> image, Missing missing = {});

  [[nodiscard]] const TiledMipmap& image() const { return *image_; }
  [[nodiscard]] const TextureOptions& options() const { return image_->options(); }

  int sample(FilterKernel* filter, const Sampling& sampling, Isa isa, const Footprints& at,
             int count, Colors& colors) const override;

  /// Makes it ready.
  std::shared_ptr<const Pyramid> load(PageId id) const;
  /// Null unless it is ready.
  [[nodiscard]] std::shared_ptr<const Pyramid> ready(PageId id) const;
  [[nodiscard]] std::size_t bytes_of(PageId id) const;

  /// By axis and then by level: the level's texels to one of the first's, and its last page.
  std::array<std::array<float, 32>, 2> scales{}, last_pages{};

 private:
  [[nodiscard]] TileKey key_of(PageId id) const;
  [[nodiscard]] Region window_of(PageId id) const;
  /// A window of a level, and as many halvings of that as make up the count.
  [[nodiscard]] Pyramid read_levels(int level, const Region& window, int count) const;
  /// May change the id to that of a coarser page.
  std::shared_ptr<const Pyramid> find(PageId& id) const;

  std::shared_ptr<const TiledMipmap> image_;
  Missing missing_;
};

Pyramid pyramid_of(const std::shared_ptr<const Pages>& pages);
/// The picture must fit colours.
Pyramid paged_pyramid(ImageSource picture, const TileCache& cache, const MipmapOptions& options,
                      Isa isa);

}  // namespace weft::detail
