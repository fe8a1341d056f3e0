#include "stream/generator.h"

#include "core/limits.h"
#include "core/metadata.h"
#include "core/regions.h"
#include "weft/error.h"

namespace weft {
namespace detail {
namespace {

struct MemoryRead {
  Image operator()(int /*level*/, const Region& part) const { return Image(part_of(view, part)); }

  ImageView view;
  /// Null if the pixels are the caller's.
  std::shared_ptr<const Image> owner{};
};

struct GeneratedRead {
  Image operator()(int /*level*/, const Region& part) const {
    const Region drawn =
        tile == size ? Region{.size = size} : round_out(part, {kOutputBlock, 1}, size);
    Image pixels(drawn.size, format);
    Image mask = masked ? Image(drawn.size, {1}) : Image();
    generator->draw(drawn, {pixels.span(), mask.span()}, Workers({1, isa}));
    Image& wanted = gives_mask ? mask : pixels;
    if (drawn.size == part.size) return std::move(wanted);
    return Image(part_of(ImageView(wanted), {part.x - drawn.x, part.y - drawn.y, part.size}));
  }

  std::shared_ptr<const Generator> generator;
  Size size, tile;
  PixelFormat format;
  bool masked;
  Isa isa;
  bool gives_mask = false;
};

ImageSource source_in_memory(MemoryRead read) {
  const ImageView view = read.view;
  check_image("the source", view);
  return {.size = view.size,
          .format = view.format,
          .read = std::move(read),
          .profile = {view.profile.begin(), view.profile.end()},
          .metadata = metadata_of(view)};
}

Image checked_tile(Image tile, const char* whose, Size size, PixelFormat format) {
  if (tile.size() == size && tile.format().channels == format.channels &&
      tile.format().type == format.type)
    return tile;
  throw Error(std::string(whose) + " was asked for " + to_string(size) + " pixels, but gave " +
              (tile.size() != size ? to_string(tile.size()) : "them in another format"));
}

/// A caller may say that the same numbers mean something else.
bool stores_alike(PixelFormat a, PixelFormat b) {
  return a.channels == b.channels && a.type == b.type;
}

}  // namespace

ImageSource generated(ImageSource outline, std::shared_ptr<const Generator> generator, bool masked,
                      Isa isa) {
  GeneratedRead read{std::move(generator), outline.size, outline.tile, outline.format, masked, isa};
  outline.read = read;
  read.gives_mask = true;
  outline.metadata.mask = nullptr;
  if (masked) outline.metadata.mask = read;
  return outline;
}

const Generator* generator_of(const ImageSource& source) {
  const auto* read = source.read.target<GeneratedRead>();
  const auto* mask = source.metadata.mask.target<GeneratedRead>();
  const bool own_mask = read != nullptr && read->masked
                            ? mask != nullptr && mask->generator == read->generator
                            : !source.metadata.mask;
  return read != nullptr && !read->gives_mask && own_mask && read->size == source.size &&
                 read->tile == source.tile && read->format == source.format
             ? read->generator.get()
             : nullptr;
}

std::optional<ImageView> pixels_in_memory(const ImageSource& source) {
  const auto* read = source.read.target<MemoryRead>();
  if (read == nullptr || read->view.size != source.size ||
      !stores_alike(read->view.format, source.format))
    return {};
  return ImageView{read->view.pixels, source.size, source.format, read->view.stride};
}

void check_source(const ImageSource& source) {
  check_sides("the source", source.size, source.format);
  check_image("the source's tile", intersection({.size = source.tile}, {.size = source.size}).size,
              source.format);
  if (!source.read || source.levels < 1)
    throw Error("the source needs a function to read with, and at least one level");
}

Image read_tile(const ImageSource& source, int level, const Region& part) {
  return checked_tile(source.read(level, part), "the source", part.size, source.format);
}

Image read_mask(const ImageSource& source, int level, const Region& part) {
  return checked_tile(source.metadata.mask(level, part), "the source's mask", part.size, {1});
}

ImageSource changed_source(ImageSource source, PixelFormat format,
                           const std::function<Image(Image)>& change) {
  source.format = format;
  source.read = [read = std::move(source.read), change](int level, const Region& part) {
    return change(read(level, part));
  };
  return source;
}

}  // namespace detail

ImageSource ImageSource::holding(Image image) {
  const auto owner = std::make_shared<const Image>(std::move(image));
  return detail::source_in_memory({*owner, owner});
}

ImageSource ImageSource::viewing(const ImageView& image) {
  return detail::source_in_memory({image});
}

}  // namespace weft
