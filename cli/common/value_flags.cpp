#include "common/value_flags.h"

#include <fmt/format.h>

#include "common/values.h"
#include "weft/error.h"

namespace weft::cli {

Image read_whole(const ImageSource& source, const std::string& path, const LoadOptions& options) {
  if (std::int64_t{source.size.width} * source.size.height > options.limits.pixels) {
    throw Error(
        ErrorKind::over_limit,
        fmt::format(
            "{}: is {}x{} pixels, over the limit of {} (--max-pixels) that can be held whole", path,
            source.size.width, source.size.height, options.limits.pixels));
  }
  return read_image(source, {}, options.execution);
}

void ValueFlags::declare(Flags& flags, const std::string& default_background) {
  flags.text("--background", "COLOUR",
             "A name, #rrggbb, or R,G,B[,A] from 0 to 255; " + default_background +
                 ". For data, any value or values, or nan",
             background_);
  flags.toggle("--linear", "The values are linear, not sRGB", linear_);
  flags.toggle("--data", "The channels are plain numbers, any count: no sRGB, and no alpha", data_);
}

ImageSource ValueFlags::open(const std::string& path, LoadOptions options) const {
  options.as_data = data_;
  ImageSource source = open_image(path, options);
  if (linear_ && source.format.encoding == Encoding::srgb)
    source.format.encoding = Encoding::linear;
  return source;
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
