#include "arrays.h"

#include "core/limits.h"

namespace weft::python {
namespace {

std::optional<ComponentType> component_type_of(const py::array& array) {
  if (py::array_t<std::uint8_t>::check_(array)) return ComponentType::u8;
  if (py::array_t<std::uint16_t>::check_(array)) return ComponentType::u16;
  if (py::array_t<float>::check_(array)) return ComponentType::f32;
  return {};
}

/// Returns whether the array's memory is laid out as an image's can be.
bool point_at(const py::array& array, ImageSpan& span) {
  const auto component = static_cast<py::ssize_t>(span.format.component_bytes());
  const py::ssize_t pixel = component * span.format.channels;
  const py::ssize_t channel_step = span.format.channels > 1 ? array.strides(2) : component;
  span.format.bgr = channel_step == -component && span.format.channels == 3 &&
                    span.format.encoding != Encoding::data;
  span.pixels = const_cast<char*>(static_cast<const char*>(array.data())) -
                (span.format.bgr ? 2 * component : 0);
  const py::ssize_t row = span.size.height > 1 ? array.strides(0) : pixel * span.size.width;
  span.stride = row;
  return (channel_step == component || span.format.bgr) &&
         (span.size.width == 1 || array.strides(1) == pixel) && row >= pixel * span.size.width &&
         row % component == 0 && reinterpret_cast<std::uintptr_t>(span.pixels) % component == 0;
}

}  // namespace

Pixels::Pixels(py::handle array, Encoding encoding, Use use, const Argument& argument) {
  const char* wanted = "an array of uint8, uint16 or float32";
  if (!py::isinstance<py::array>(array)) argument.wrong_type(wanted, array);
  array_ = py::reinterpret_borrow<py::array>(array);
  const std::optional type = component_type_of(array_);
  if (!type) argument.wrong_type(wanted, array);
  const py::ssize_t channels = array_.ndim() == 3 ? array_.shape(2) : 1;
  if (array_.ndim() < 2 || array_.ndim() > 3 || array_.size() == 0 ||
      std::max(array_.shape(0), array_.shape(1)) > detail::kMaxImageSide ||
      channels > (encoding == Encoding::data ? detail::kMaxDataChannels : 4)) {
    argument.wrong_value(encoding == Encoding::data
                             ? "an image, of shape (height, width) or (height, width, channels)"
                             : "an image, of shape (height, width) or (height, width, 1 to 4)",
                         array);
  }
  if (use == Use::write && !array_.writeable()) argument.wrong_value("writable", array);
  span_.size = {static_cast<int>(array_.shape(1)), static_cast<int>(array_.shape(0))};
  span_.format = {static_cast<int>(channels), *type, encoding};
  if (*type == ComponentType::f32 && encoding == Encoding::srgb)
    span_.format.encoding = Encoding::linear;
  if (point_at(array_, span_)) return;
  stand_in_ = array_.attr("copy")("C");
  point_at(stand_in_, span_);
}

void Pixels::finish() const {
  if (stand_in_) array_[py::ellipsis()] = stand_in_;
}

Encoding encoding_named(const std::string& name) {
  return name == "data" ? Encoding::data : name == "linear" ? Encoding::linear : Encoding::srgb;
}

py::array new_pixels(Size size, PixelFormat format) {
  detail::check_image("the output", size, format);
  std::vector<py::ssize_t> shape{size.height, size.width};
  if (format.channels > 1) shape.push_back(format.channels);
  return {format.type == ComponentType::u8    ? py::dtype::of<std::uint8_t>()
          : format.type == ComponentType::u16 ? py::dtype::of<std::uint16_t>()
                                              : py::dtype::of<float>(),
          shape};
}

py::array array_of(const ImageView& image) {
  if (image.format.bgr) {
    PixelFormat format = image.format;
    format.bgr = false;
    return array_of(convert(image, format));
  }
  py::array array = new_pixels(image.size, image.format);
  const std::size_t row = image.size.width * image.format.pixel_bytes();
  auto* to = static_cast<char*>(array.mutable_data());
  for (int y = 0; y < image.size.height; ++y) std::memcpy(to + y * row, image.row(y), row);
  return array;
}

}  // namespace weft::python
