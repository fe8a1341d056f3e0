#include "pipeline/frame/aov_images.h"

#include <string>

#include "core/limits.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr PixelFormat kOneByte{1, ComponentType::u8, Encoding::linear};

}  // namespace

AovTargets allocate_outputs(const Outputs& outputs, const Region& region, Frame& frame) {
  const auto image = [&](bool wanted, PixelFormat format, Image& own) {
    if (wanted) own = Image(region.size, format);
    return own.span();
  };
  const auto ids = [&](bool wanted, IdImage& own) {
    if (!wanted) return ImageSpan{};
    own.size = region.size;
    own.ids.resize(static_cast<std::size_t>(region.size.width) * region.size.height);
    return ImageSpan{own.ids.data(), region.size, PixelFormat::floats(1)};
  };
  return {.depth = image(outputs.depth, PixelFormat::floats(1), frame.depth),
          .normals = image(outputs.normals, PixelFormat::floats(3), frame.normals),
          .object_ids = ids(outputs.object_ids, frame.object_ids),
          .face_ids = ids(outputs.face_ids, frame.face_ids),
          .barycentrics = image(outputs.barycentrics, PixelFormat::floats(3), frame.barycentrics),
          .unseen = image(outputs.unseen, kOneByte, frame.unseen),
          .origin = {region.x, region.y},
          .region = region};
}

std::optional<Size> size_of(const Shot& shot) {
  for (const ImageSpan& image :
       {shot.color, shot.depth, shot.normals, shot.barycentrics, shot.unseen}) {
    if (image.pixels != nullptr) return image.size;
  }
  return {};
}

AovTargets aov_targets_of(const Shot& shot, Size size) {
  const auto image = [&](const char* name, const ImageSpan& given, PixelFormat format,
                         const char* format_name) {
    if (given.pixels == nullptr) return given;
    const std::string what = std::string("the ") + name + " buffer";
    check_image(what, given);
    if (given.size != size)
      throw Error(what + " is " + to_string(given.size) + ", but the shot is " + to_string(size));
    if (given.format.channels != format.channels || given.format.type != format.type)
      throw Error(what + " must have " + format_name + " a pixel");
    return given;
  };
  const auto ids = [&](const char* name, std::span<std::int32_t> given) {
    if (given.empty()) return ImageSpan{};
    if (std::ssize(given) != std::int64_t{size.width} * size.height) {
      throw Error("there is room for " + std::to_string(given.size()) + " " + name +
                  ", but the shot is " + to_string(size));
    }
    return ImageSpan{given.data(), size, PixelFormat::floats(1)};
  };
  return {.depth = image("depth", shot.depth, PixelFormat::floats(1), "one float"),
          .normals = image("normals", shot.normals, PixelFormat::floats(3), "three floats"),
          .object_ids = ids("object ids", shot.object_ids),
          .face_ids = ids("face ids", shot.face_ids),
          .barycentrics =
              image("barycentrics", shot.barycentrics, PixelFormat::floats(3), "three floats"),
          .unseen = image("unseen", shot.unseen, kOneByte, "one byte"),
          .region = {.size = size},
          .draws_over = shot.draw_over};
}

}  // namespace weft::detail
