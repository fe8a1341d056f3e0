#include "stream/sink.h"

#include <algorithm>
#include <vector>

#include "core/limits.h"
#include "core/metadata.h"
#include "core/progress.h"
#include "core/regions.h"
#include "stream/tiled_image.h"
#include "weft/error.h"

namespace weft {
namespace detail {
namespace {

/// Of a job whose generator has something to prepare, about this share goes on that.
constexpr double kPreparing = 0.2;

/// The blocks of an image, numbered down one strip of it after another.
class BlockOrder {
 public:
  BlockOrder(Size size, Size block, int strip)
      : size_(size),
        block_(block),
        across_(ceil_div(size.width, block.width)),
        down_(ceil_div(size.height, block.height)),
        in_strip_(ceil_div(strip > 0 ? strip : size.width, block.width)) {}

  [[nodiscard]] std::int64_t count() const { return across_ * down_; }
  [[nodiscard]] Region operator[](std::int64_t index) const {
    const std::int64_t left = index / (in_strip_ * down_) * in_strip_;
    const std::int64_t width = std::min(in_strip_, across_ - left);
    const std::int64_t within = index - left * down_;
    return intersection({static_cast<int>(left + within % width) * block_.width,
                         static_cast<int>(within / width) * block_.height, block_},
                        {.size = size_});
  }

 private:
  Size size_, block_;
  std::int64_t across_, down_, in_strip_;
};

/// Makes blocks in waves. One thread delivers the last wave, and looks ahead for the next, while
/// the others go on.
void run_in_waves(const BlockOrder& blocks, const Workers& workers, const Generator* generator,
                  const std::function<Delivery(const Region&)>& make) {
  const std::int64_t total = blocks.count();
  const std::int64_t wave = std::int64_t{24} * workers.count();
  const std::int64_t ahead = generator != nullptr && workers.count() > 1 ? 48 : 0;
  std::vector<Delivery> waiting;
  for (std::int64_t first = 0; first < total || !waiting.empty(); first += wave) {
    std::vector<Delivery> made(std::clamp<std::int64_t>(total - first, 0, wave));
    const auto share = [&](std::int64_t done) {
      return static_cast<double>(std::min(done, total)) / static_cast<double>(total);
    };
    const ProgressStage stage(share(first), share(first + wave));
    // Threads start far apart, where they do not wait for the same tiles.
    const std::size_t lanes = workers.count();
    const std::size_t length = ceil_div(made.size(), lanes);
    workers.run_reporting(1 + lanes * length, [&](std::size_t task, int) {
      if (task == 0) {
        for (const Delivery& deliver : waiting) deliver();
        for (std::int64_t i = first + wave; i < std::min(first + wave + ahead, total); ++i)
          generator->look_ahead(blocks[i]);
        return;
      }
      const std::size_t i = (task - 1) % lanes * length + (task - 1) / lanes;
      if (i < made.size()) made[i] = make(blocks[first + static_cast<std::int64_t>(i)]);
    });
    waiting = std::move(made);
  }
}

bool draws_blocks(const ImageSource& source) {
  return generator_of(source) != nullptr && source.tile == Size{kOutputBlock, kOutputBlock};
}

void copy_mask(const ImageSource& source, const Region& part, const MaskedSpan& to) {
  if (to.mask.pixels != nullptr) copy_pixels(read_mask(source, 0, part), to.mask);
}

void prepare(const Generator& generator, const Workers& workers) {
  const ProgressStage stage(0, kPreparing);
  generator.prepare(workers);
}

/// A generator's part that is not in whole blocks, and any other source, by its own tiles.
void read_by_tiles(const MaskedSpan& to, const ImageSource& source, const Region& part,
                   const Workers& workers) {
  const Size tile = intersection({.size = source.tile}, {.size = source.size}).size;
  const Region all = round_out(part, tile, source.size);
  const BlockOrder tiles(all.size, tile, 0);
  workers.run_reporting(tiles.count(), [&](std::size_t index, int) {
    Region place = tiles[static_cast<std::int64_t>(index)];
    place.x += all.x;
    place.y += all.y;
    const Region piece = intersection(place, part);
    const MaskedSpan target = to.part(relative_to(part, piece));
    const Image pixels = read_tile(source, 0, place);
    copy_pixels(part_of(ImageView(pixels), relative_to(place, piece)), target.pixels);
    copy_mask(source, piece, target);
  });
}

}  // namespace

void for_each_block(const ImageSource& source, Size block, const Workers& workers,
                    const std::function<Delivery(const Region&, const FillBlock&)>& take) {
  if (generator_of(source) != nullptr && !draws_blocks(source)) {
    // It is drawn whole, on all threads.
    const ImageSource held = [&] {
      const ProgressStage stage(0, 0.5);
      return ImageSource::holding(read_image(source, {}, workers.execution()));
    }();
    const ProgressStage stage(0.5, 1);
    return for_each_block(held, block, workers, take);
  }
  const Generator* generator = generator_of(source);
  const std::optional<ImageView> pixels = pixels_in_memory(source);
  // Enough for a row of blocks of the widest image, and the rows of tiles that they cross.
  constexpr std::size_t kCacheBytes = std::size_t{1} << 29;
  std::optional<TiledImage> tiles;
  if (generator == nullptr && !pixels) tiles.emplace(source, TileCache(kCacheBytes));
  const auto fill = [&](const Region& part, const MaskedSpan& to, const Workers& with) {
    if (generator != nullptr) return generator->draw(part, to, with);
    pixels ? copy_pixels(part_of(*pixels, part), to.pixels) : tiles->copy(0, part, to.pixels);
    copy_mask(source, part, to);
  };

  const int strip = generator != nullptr ? generator->strip_width() : 0;
  const bool prepares = generator != nullptr && strip == 0;
  if (prepares) prepare(*generator, workers);
  const ProgressStage stage(prepares ? kPreparing : 0, 1);
  const BlockOrder blocks(source.size, block, strip);
  // A few blocks may be much work, as in a large image's thumbnail. Each then has all the threads.
  if (const std::int64_t count = blocks.count();
      count <= (generator != nullptr ? workers.count() : 1)) {
    for (std::int64_t i = 0; i < count; ++i) {
      const double share = 1 / static_cast<double>(count);
      const ProgressStage one(static_cast<double>(i) * share, static_cast<double>(i + 1) * share);
      take(blocks[i], [&](const MaskedSpan& to) { fill(blocks[i], to, workers); })();
    }
    return;
  }
  const Workers alone({1, workers.isa(), workers.work()});
  run_in_waves(blocks, workers, generator, [&](const Region& part) {
    return take(part, [&](const MaskedSpan& to) { fill(part, to, alone); });
  });
}

void read_into(const MaskedSpan& to, const ImageSource& source, const Region& part,
               const Workers& workers) {
  const Generator* generator = generator_of(source);
  if (generator == nullptr || part.size != source.size) {
    if (generator != nullptr) prepare(*generator, workers);
    return read_by_tiles(to, source, part, workers);
  }
  if (generator->strip_width() == 0 || !draws_blocks(source)) {
    prepare(*generator, workers);
    const ProgressStage stage(kPreparing, 1);
    return generator->draw(part, to, workers);
  }
  for_each_block(source, source.tile, workers, [&](const Region& block, const FillBlock& fill) {
    fill(to.part(block));
    return [] {};
  });
}

}  // namespace detail

Image read_image(const ImageSource& source, const std::optional<Region>& part,
                 const Execution& execution) {
  using namespace detail;
  check_source(source);
  const Region wanted = part.value_or(Region{.size = source.size});
  if (wanted.x < 0 || wanted.y < 0 || wanted.size.width > source.size.width - wanted.x ||
      wanted.size.height > source.size.height - wanted.y) {
    throw Error("the part " + to_string(wanted.size) + " at " + std::to_string(wanted.x) + "," +
                std::to_string(wanted.y) + " is not inside the image, which is " +
                to_string(source.size));
  }
  return observed(execution, [&] {
    check_image("the image", wanted.size, source.format);
    Image image;
    Image mask = source.metadata.mask ? Image(wanted.size, {1}) : Image();
    if (source.tile == source.size && wanted.size == source.size && !generator_of(source)) {
      // An image that is decoded whole need not be copied.
      image = read_tile(source, 0, wanted);
      copy_mask(source, wanted, {{}, mask.span()});
      if (image.format() != source.format)
        image = Image(ImageView{image.row(0), wanted.size, source.format});
    } else {
      image = Image(wanted.size, source.format);
      read_into({image.span(), mask.span()}, source, wanted, Workers(execution));
    }
    Metadata metadata = moved(source.metadata, {.offset = -glm::dvec2(wanted.x, wanted.y)});
    if (metadata.mask) metadata.mask = mask_holding(std::move(mask));
    image.set_profile(source.profile);
    image.set_metadata(std::move(metadata));
    return image;
  });
}

}  // namespace weft
