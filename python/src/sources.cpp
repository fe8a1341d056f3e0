// Lazy images: opening, reading and saving them, their metadata, and orthophotos.

#include "sources.h"

#include "arrays.h"
#include "call.h"
#include "module.h"

namespace weft::python {
namespace {

using SystemKeys = decltype(Georeference::system);

py::dict write_system(const SystemKeys& system) {
  py::dict keys;
  for (const auto& [key, value] : system) {
    if (const auto* numbers = std::get_if<std::vector<double>>(&value)) {
      py::list list;
      for (const double number : *numbers) list.append(number);
      keys[py::int_(key)] = py::tuple(list);
    } else if (const auto* text = std::get_if<std::string>(&value)) {
      keys[py::int_(key)] = text_of(*text);
    } else {
      keys[py::int_(key)] = std::get<int>(value);
    }
  }
  return keys;
}

SystemKeys read_system(const py::dict& keys) {
  SystemKeys system;
  for (const auto& [key, value] : keys) {
    auto& to = system[value_of<int>(key, "each key of system")];
    if (py::isinstance<py::str>(value)) {
      to = value_of<std::string>(value, "system");
    } else if (py::isinstance<py::sequence>(value)) {
      std::vector<double> numbers;
      for (const py::handle number : value) numbers.push_back(value_of<double>(number, "system"));
      to = numbers;
    } else {
      to = value_of<int>(value, "system");
    }
  }
  return system;
}

/// As the keywords of weft.Metadata, with each band as a tuple.
py::dict write_metadata(const LazyImage& image) {
  const Metadata& metadata = image.source.metadata;
  py::dict fields;
  if (const std::optional<Georeference>& place = metadata.georeference) {
    const Affine& to_world = place->to_world;
    fields["to_world"] =
        to_python(glm::dmat3x2(to_world.linear[0], to_world.linear[1], to_world.offset));
    fields["system"] = write_system(place->system);
  }
  if (metadata.no_data) fields["no_data"] = *metadata.no_data;
  py::list bands;
  for (const Band& band : metadata.bands)
    bands.append(py::make_tuple(text_of(band.name), band.scale, band.offset, text_of(band.unit)));
  fields["bands"] = bands;
  if (metadata.resolution)
    fields["resolution"] = py::make_tuple(metadata.resolution->x, metadata.resolution->y);
  fields["exif"] = bytes_of(metadata.exif);
  fields["xmp"] = text_of(metadata.xmp);
  return fields;
}

/// It keeps its mask.
LazyImage with_metadata(LazyImage image, const py::object& fields) {
  Metadata& metadata = image.source.metadata = {.mask = image.source.metadata.mask};
  if (!fields.attr("to_world").is_none()) {
    const auto rows = value_of<glm::dmat3x2>(fields.attr("to_world"), "to_world");
    metadata.georeference = {{glm::dmat2(rows), rows[2]}, read_system(fields.attr("system"))};
  }
  metadata.no_data = value_of<std::optional<double>>(fields.attr("no_data"), "no_data");
  for (const py::handle band : fields.attr("bands")) {
    metadata.bands.push_back({value_of<std::string>(band.attr("name"), "name"),
                              value_of<double>(band.attr("scale"), "scale"),
                              value_of<double>(band.attr("offset"), "offset"),
                              value_of<std::string>(band.attr("unit"), "unit")});
  }
  if (!metadata.bands.empty() && std::ssize(metadata.bands) != image.source.format.channels)
    Argument{"bands"}.wrong_value("one for each channel, or none", fields.attr("bands"));
  metadata.resolution =
      value_of<std::optional<glm::dvec2>>(fields.attr("resolution"), "resolution");
  const std::string exif = py::bytes(fields.attr("exif"));
  metadata.exif.assign(exif.begin(), exif.end());
  metadata.xmp = value_of<std::string>(fields.attr("xmp"), "xmp");
  return image;
}

LazyImage holding(py::handle array, const std::string& encoding, py::handle mask) {
  LazyImage image{
      ImageSource::holding(
          Image(Pixels(array, encoding_named(encoding), Pixels::Use::read, {"image"}).span())),
      {}};
  if (mask.is_none()) return image;
  Image known(Pixels(mask, Encoding::linear, Pixels::Use::read, {"mask"}).span());
  if (known.size() != image.source.size || known.format().pixel_bytes() != 1)
    Argument{"mask"}.wrong_value("of the image's height and width", mask);
  image.source.metadata.mask = ImageSource::holding(std::move(known)).read;
  return image;
}

/// The pixels as load_image() gives them, or else the mask.
py::object read_part(const LazyImage& image, int x, int y, py::handle size, bool mask,
                     py::handle threads) {
  const Region part{x, y, value_of<Size>(size, "size")};
  Image pixels;
  Call call;
  const Execution execution{.threads = value_of<int>(threads, "threads"),
                            .observer = call.observer()};
  call.run([&] {
    pixels = read_image(image.source, part, execution);
    pixels =
        mask ? pixels.metadata().mask(0, {.size = part.size}) : as_array_holds(std::move(pixels));
  });
  return array_of(pixels);
}

/// With a cache of so many megabytes.
LoadOptions lazy_options(const py::dict& keywords, py::handle memory) {
  auto options = from_keywords<LoadOptions>(keywords);
  const int megabytes = value_of<int>(memory, "memory");
  if (megabytes < 1) Argument{"memory"}.wrong_value("at least 1", memory);
  options.cache.emplace(static_cast<std::size_t>(megabytes) << 20);
  return options;
}

LazyImage open_file(py::handle path, py::handle linear, py::handle memory,
                    const py::dict& keywords) {
  LoadOptions options = lazy_options(keywords, memory);
  const auto name = value_of<std::filesystem::path>(path, "path");
  LazyImage image{{}, *options.cache};
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { image.source = open_image(name, options); });
  Encoding& encoding = image.source.format.encoding;
  if (value_of<bool>(linear, "linear") && encoding == Encoding::srgb) encoding = Encoding::linear;
  return image;
}

LazyImage open_survey(const py::list& photos, py::handle cameras, py::handle heights,
                      const py::dict& how, py::handle memory, const py::dict& keywords) {
  const LoadOptions load = lazy_options(keywords, memory);
  std::vector<std::filesystem::path> files;
  for (const py::handle photo : photos)
    files.push_back(value_of<std::filesystem::path>(photo, "each of photos"));
  const auto poses = value_of<std::filesystem::path>(cameras, "cameras");
  const auto ground = value_of<std::filesystem::path>(heights, "heights");
  OrthoOptions options{
      .resolution = value_of<std::optional<double>>(how["resolution"], "resolution"),
      .no_data = value_of<std::optional<double>>(how["no_data"], "no_data"),
      .execution = load.execution};
  if (const auto corners = value_of<std::optional<glm::dvec4>>(how["bounds"], "bounds")) {
    const glm::dvec3 one(corners->x, corners->y, 0);
    const glm::dvec3 other(corners->z, corners->w, 0);
    options.bounds = {glm::min(one, other), glm::max(one, other)};
  }
  const auto filter = value_of<std::optional<Filter>>(how["filter"], "filter");
  const auto kernel = value_of<std::optional<Kernel>>(how["kernel"], "kernel");
  if (filter || kernel)
    options.sampling = {filter.value_or(Filter::ewa), kernel.value_or(Kernel::cubic)};
  LazyImage image{{}, load.cache.value_or(TileCache())};
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { image.source = open_orthophoto(files, poses, ground, options, load); });
  return image;
}

void save(const LazyImage& image, py::handle path, const py::dict& keywords) {
  const auto name = value_of<std::filesystem::path>(path, "path");
  auto options = from_keywords<SaveOptions>(keywords);
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { save_image(name, image.source, options); });
}

}  // namespace

Image as_array_holds(Image image) {
  const bool marked = image.metadata().no_data && !image.profile().empty();
  const Image stored = marked ? image : Image();
  image = to_srgb(std::move(image));
  if (marked && image.metadata().mask && image.format() == stored.format()) {
    // An array has no mask, so its holes keep the value that marks them.
    const Image known = image.metadata().mask(0, {.size = image.size()});
    const std::size_t bytes = image.format().pixel_bytes();
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 0; x < image.width(); ++x) {
        if (known.row(y)[x] == 0)
          std::copy_n(stored.row(y) + x * bytes, bytes, image.row(y) + x * bytes);
      }
    }
  }
  PixelFormat format = image.format();
  return std::exchange(format.premultiplied, false) ? convert(image, format) : std::move(image);
}

void bind_sources(py::module_& module) {
  py::class_<LazyImage>(module, "ImageSource")
      .def_static("holding", holding)
      .def_static("open", open_file)
      .def_static("orthophoto", open_survey)
      .def("with_metadata", with_metadata)
      .def("metadata", write_metadata)
      .def("facts",
           [](const LazyImage& image) {
             const ImageSource& source = image.source;
             constexpr std::array kTypes{"uint8", "uint16", "float32"};
             return py::make_tuple(source.size.width, source.size.height, source.format.channels,
                                   kTypes[static_cast<int>(source.format.type)],
                                   bool(source.metadata.mask));
           })
      .def("read", read_part)
      .def("save", save);
}

}  // namespace weft::python
