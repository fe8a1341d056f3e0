#include "texture/storage/pyramid.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/channels.h"
#include "core/limits.h"
#include "core/memory.h"
#include "texture/storage/reduce.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

Level view_as_level(const ImageView& image, bool ignore_alpha) {
  const auto component = static_cast<std::int64_t>(image.format.component_bytes());
  const auto stride = static_cast<std::int64_t>(image.row_bytes()) / component;
  const std::int64_t end =
      stride * (image.size.height - 1) + std::int64_t{image.size.width} * image.format.channels;
  if (stride > std::numeric_limits<std::int32_t>::max())
    throw Error("the image's stride is too large");
  Level level;
  level.texels = image.pixels;
  level.size = image.size;
  level.format = image.format;
  level.orders = TexelOrders(level.format);
  level.has_alpha = image.format.has_alpha() && !ignore_alpha;
  level.stride = static_cast<std::int32_t>(stride);
  level.last_load = static_cast<std::int32_t>(
      std::min<std::int64_t>(end - kLoadBytes / component, level.last_load));
  return level;
}

/// Describes a level of our own, which has no memory yet.
Level own_level(const Level& base, Size size, int index, bool floats, bool compact) {
  // Smaller levels gain nothing from the cache, and unpacking costs a little.
  constexpr std::int64_t kLeastPacked = 1 << 19;
  Level level;
  level.size = size;
  level.format = {4, floats ? ComponentType::f32 : ComponentType::u16, Encoding::linear};
  if (compact && !floats && !base.has_alpha &&
      std::int64_t{size.width} * size.height >= kLeastPacked)
    level.format = {4, ComponentType::u8, base.format.encoding};
  level.orders = TexelOrders(level.format);
  level.own = true;
  level.has_alpha = base.has_alpha;
  level.stride = 4 * (1 + size.width + kApron);
  level.scale = glm::vec2(size.width, size.height) / glm::vec2(base.size.width, base.size.height);
  const float halved = std::ldexp(1.0F, -index);
  level.footprint_scale = {size.width > 1 ? level.scale.x : halved,
                           size.height > 1 ? level.scale.y : halved};
  return level;
}

/// Returns where texel (0, 0) is.
std::byte* allocate(const Level& level, std::vector<std::shared_ptr<std::byte>>& memory) {
  if (std::int64_t{level.stride} * (level.size.height + 2) >
      std::numeric_limits<std::int32_t>::max() - kLoadBytes)
    throw Error(ErrorKind::over_limit, "the image is " + to_string(level.size) +
                                           ", too large for a texture once its rows are padded");
  // A block for each level is small enough for the allocator to keep from one warp to the next. A
  // cache line before the rows keeps them aligned, and one after takes the overrun of a load.
  constexpr std::size_t kLine = 64;
  const std::size_t row = level.format.component_bytes() * level.stride;
  const std::size_t rows = row * (level.size.height + 2);
  std::byte* block = memory.emplace_back(allocate_pixels(kLine + rows + kLine)).get();
  std::memset(block + rows, 0, 2 * kLine);
  return block + kLine + row;
}

}  // namespace

TexelOrders::TexelOrders(PixelFormat format) {
  const int channels = format.channels;
  const auto size = static_cast<int>(format.component_bytes());
  for (int byte = 0; byte < kLoadBytes; ++byte) {
    const int component = byte / size;
    int channel = channels > 2 ? component % 4 : component % 4 / 3;
    if (format.bgr && channels > 2 && channel != 3) channel = 2 - channel;
    spread[byte] = (component / 4 * channels + channel) * size + byte % size;
  }
  for (int byte = 0; byte < kLoadBytes; ++byte) {
    const bool low = byte % 2 == 0;
    const int from = spread[byte / 4 + byte / 2 % 2 * 4];
    widened[byte] = low ? spread[byte / 2] : kZeroByte;
    by_channel[0][byte] = low ? from : kZeroByte;
    by_channel[1][byte] = low ? from + 2 * channels : kZeroByte;
  }
}

Pyramid::Pyramid(const ImageView& image, const PyramidOptions& options, const Workers& workers)
    : options_(options.texture), size_(image.size) {
  check_image("the image", image);
  if (!fits_colors(image.format)) {
    *this = Pyramid(three_channels(image, 0),
                    {options.texture, false, false, options.max_levels, options.compact}, workers);
    return;
  }
  const Level source = view_as_level(image, options_.ignore_alpha);
  const bool in_place = options.in_place &&
                        source.last_load < std::numeric_limits<std::int32_t>::max() &&
                        std::min(image.size.width, image.size.height) > 1 &&
                        options_.wrap_u != Wrap::repeat && options_.wrap_v != Wrap::repeat;
  const bool deep = image.format.type != ComponentType::u8;
  // A copy that stands in for the image itself must be as exact, even under faint alpha.
  levels_.push_back(
      in_place ? source
               : own_level(source, image.size, 0,
                           deep || ((options.in_place || options.exact_alpha) && source.has_alpha),
                           options.compact));
  for (Size size = image.size;
       size != Size{1, 1} && static_cast<int>(levels_.size()) < options.max_levels;) {
    size = {ceil_div(size.width, 2), ceil_div(size.height, 2)};
    levels_.push_back(
        own_level(source, size, static_cast<int>(levels_.size()), deep, options.compact));
  }

  for (Level& level : levels_) {
    if (level.own) level.texels = allocate(level, memory_);
  }
  fill(source, workers, options.window);
}

Pyramid::Pyramid(std::shared_ptr<const PagedTexels> pages, Size size, bool has_alpha,
                 const TextureOptions& options)
    : options_(options),
      size_(size),
      pages_(std::move(pages)),
      pages_have_alpha_(has_alpha && !options.ignore_alpha) {}

void Pyramid::add_level(Pyramid coarser, glm::vec2 scale, glm::vec2 start) {
  Level& level = levels_.emplace_back(coarser.levels_.front());
  level.scale = level.footprint_scale = scale;
  level.start = start;
  memory_.push_back(std::move(coarser.memory_.front()));
}

void Pyramid::stand_at(int level) {
  size_ = {size_.width << level, size_.height << level};
  for (Level& each : levels_) {
    each.scale *= std::ldexp(1.0F, -level);
    each.footprint_scale = each.scale;
  }
  levels_.insert(levels_.begin(), level, Level(levels_.front()));
}

bool Pyramid::refill(const ImageView& image, const Workers& workers) {
  check_image("the image", image);
  if (pages_) return false;
  const Level& base = levels_.front();
  if (!fits_colors(image.format) || !base.own || image.size != base.size ||
      (image.format.type != ComponentType::u8) != (base.format.type == ComponentType::f32))
    return false;
  const Level source = view_as_level(image, options_.ignore_alpha);
  if (base.packed() && (source.has_alpha || image.format.encoding != base.format.encoding))
    return false;
  for (Level& level : levels_) level.has_alpha = source.has_alpha;
  fill(source, workers);
  return true;
}

void Pyramid::fill(const Level& source, const Workers& workers,
                   const std::optional<HalvedWindow>& window) {
  encoding_ = source.format.encoding;
  for (std::size_t i = 0; i < levels_.size(); ++i) {
    const Level& level = levels_[i];
    if (!level.own) continue;
    // Level 1 comes from the source, which is smaller in memory than our copy of it, unless that
    // copy has lost colour under faint alpha.
    fill_level(i <= (source.has_alpha ? 0 : 1) ? source : levels_[i - 1], level,
               static_cast<std::byte*>(const_cast<void*>(level.texels)), options_, window, workers);
  }
}

PixelFormat Pyramid::faithful_format() const {
  const Level& base = levels_.front();
  const int channels = base.has_alpha ? 4 : 3;
  if (base.format.type == ComponentType::f32)
    return {channels, ComponentType::f32, Encoding::linear, false, base.has_alpha};
  return {channels, ComponentType::u8, encoding_ == Encoding::srgb ? encoding_ : Encoding::linear};
}

bool Pyramid::opaque() const {
  const bool has_alpha = pages_ ? pages_have_alpha_ : levels_.front().has_alpha;
  return !has_alpha && (!has_border() || options_.border.a == 1.0F);
}

}  // namespace weft::detail
