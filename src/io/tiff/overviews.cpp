#include "io/tiff/overviews.h"

#include <atomic>
#include <cmath>
#include <span>

#include "core/channels.h"
#include "stream/generator.h"

namespace weft::detail {
namespace {

/// The mean of one channel of some pixels, without its missing values unless all are.
template <class T>
T mean_of(std::span<const T* const> pixels, int channel, std::optional<double> no_data) {
  std::conditional_t<std::is_integral_v<T>, unsigned, double> sum = 0;
  unsigned count = 0;
  for (const T* pixel : pixels) {
    const T value = pixel[channel];
    if (no_data && (std::isnan(value) || value == static_cast<float>(*no_data))) continue;
    sum += value;
    ++count;
  }
  if (count == 0) return pixels.front()[channel];
  return static_cast<T>((sum + (std::is_integral_v<T> ? count >> 1 : 0)) / count);
}

/// Writes a tile at half size into another, from `corner` on.
template <class T>
void halve_as(const MaskedTile& block, std::optional<double> no_data, glm::ivec2 corner,
              MaskedTile& to) {
  using Sum = std::conditional_t<std::is_integral_v<T>, unsigned, double>;
  const int channels = block.pixels.format().channels;
  const Size size = block.mask.size();
  for (int y = 0; y < size.height; y += 2) {
    const int below = std::min(y + 1, size.height - 1);
    const std::array rows{block.pixels.row<T>(y), block.pixels.row<T>(below)};
    const std::array masks{block.mask.row(y), block.mask.row(below)};
    T* mean = to.pixels.row<T>(corner.y + y / 2) + corner.x * channels;
    std::uint8_t* any = to.mask.row(corner.y + y / 2) + corner.x;
    for (int x = 0; x < size.width; x += 2, mean += channels, ++any) {
      const int right = std::min(x + 1, size.width - 1);
      std::array<const T*, 4> seen{rows[0] + x * channels};
      unsigned count = 0;
      for (int k = 0; k < 2; ++k) {
        if (masks[k][x] != 0) seen[count++] = rows[k] + x * channels;
        if (masks[k][right] != 0) seen[count++] = rows[k] + right * channels;
      }
      *any = count > 0 ? 255 : 0;
      constexpr Sum kRounds = std::is_integral_v<T> ? 1 : 0;
      const bool all = count == 4 && !no_data;
      for (int c = 0; all && c < channels; ++c)
        mean[c] =
            static_cast<T>((2 * kRounds + seen[0][c] + seen[1][c] + seen[2][c] + seen[3][c]) / 4);
      for (int c = 0; !all && c < channels; ++c)
        mean[c] = mean_of<T>({seen.data(), std::max(count, 1U)}, c, no_data);
    }
  }
}

}  // namespace

struct Overviews::Parent {
  MaskedTile tile;
  /// How many of its four have not yet asked for it, and have not yet been halved into it.
  int unclaimed = 0;
  std::atomic<int> undrawn = 0;
};

std::vector<Size> Overviews::sizes_for(Size image) {
  std::vector<Size> sizes{image};
  while (std::max(sizes.back().width, sizes.back().height) > kOutputBlock)
    sizes.push_back(halved(sizes.back()));
  return sizes;
}

void Overviews::add(glm::ivec2 place, const MaskedTile& tile, int level) {
  if (level + 1 == std::ssize(sizes_)) return;
  const std::shared_ptr<Parent> parent = parent_of(level + 1, place / 2, tile.pixels.format());
  with_component(tile.pixels.format().type, [&]<class T>(T) {
    halve_as<T>(tile, no_data_, place % 2 * (kOutputBlock / 2), parent->tile);
  });
  if (--parent->undrawn > 0) return;
  take_(level + 1, place / 2, parent->tile);
  add(place / 2, parent->tile, level + 1);
}

std::shared_ptr<Overviews::Parent> Overviews::parent_of(int level, glm::ivec2 place,
                                                        PixelFormat format) {
  const std::array key{level, place.x, place.y};
  const std::lock_guard lock(mutex_);
  std::shared_ptr<Parent>& parent = begun_[key];
  if (!parent) {
    const Size size =
        intersection({place.x * kOutputBlock, place.y * kOutputBlock, {kOutputBlock, kOutputBlock}},
                     {.size = sizes_[level]})
            .size;
    parent = std::make_shared<Parent>();
    parent->tile = {Image(size, format), Image(size, {1})};
    parent->undrawn = parent->unclaimed =
        ceil_div(size.width, kOutputBlock / 2) * ceil_div(size.height, kOutputBlock / 2);
  }
  return --parent->unclaimed > 0 ? parent : begun_.extract(key).mapped();
}

}  // namespace weft::detail
