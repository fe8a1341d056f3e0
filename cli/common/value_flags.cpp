#include "common/value_flags.h"

#include "common/progress.h"
#include "common/values.h"
#include "texture/paging/tiled_image.h"

namespace weft::cli {

void ValueFlags::declare(Flags& flags, const std::string& default_background) {
  flags.text("--background", "COLOUR",
             "A name, #rrggbb, or R,G,B[,A] from 0 to 255; " + default_background +
                 ". For data, any value or values, or nan",
             background_);
  flags.toggle("--linear", "The values are linear, not sRGB", linear_);
  flags.toggle("--data", "The channels are plain numbers, any count: no sRGB, and no alpha", data_);
}

Image ValueFlags::load(const std::string& path, LoadOptions options) const {
  options.as_data = data_;
  Image image = load_image(path, options);
  if (linear_ && image.format().encoding == Encoding::srgb) image.set_encoding(Encoding::linear);
  return image;
}

detail::OpenedImage ValueFlags::open(const std::string& path, LoadOptions options) const {
  options.as_data = data_;
  detail::OpenedImage opened = detail::open_image_file(path, options);
  PixelFormat format = opened.source.format;
  detail::warn_of_no_data(path, opened.no_data, format, options);
  if (linear_ && format.encoding == Encoding::srgb) format.encoding = Encoding::linear;
  opened.source = detail::changed_source(std::move(opened.source), format, [format](Image tile) {
    // One block of a result may need all of the source.
    check_interrupt();
    tile.set_encoding(format.encoding);
    return tile;
  });
  return opened;
}

std::optional<glm::vec4> ValueFlags::background(PixelFormat format) const {
  if (background_.empty()) return {};
  try {
    if (format.encoding != Encoding::data) {
      const bool stored =
          linear_ || (format.encoding == Encoding::linear && format.type != ComponentType::f32);
      return stored ? parse_color(background_) : to_light(parse_color(background_));
    }
    std::vector<double> values = parse_numbers(background_);
    if (values.empty() || values.size() > 4) throw UsageError("expected from one number to four");
    values.resize(4, double{values.back()});
    return glm::vec4(values[0], values[1], values[2], values[3]);
  } catch (const UsageError& error) {
    throw UsageError(std::string("--background: ") + error.what());
  }
}

}  // namespace weft::cli
