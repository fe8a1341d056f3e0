#include "arrays.h"
#include "call.h"
#include "module.h"
#include "sources.h"
#include "warp/output.h"

namespace weft::python {
namespace {

Projective projective_of(py::handle from, const char* name) {
  const Array array = Array::packed<double>(from);
  const char* wanted = "a 2 x 3 or 3 x 3 matrix";
  if (!array) Argument{name}.wrong_type(wanted, from);
  if (array.ndim() != 2 || array.shape(1) != 3 || array.shape(0) < 2 || array.shape(0) > 3)
    Argument{name}.wrong_value(wanted, from);
  std::array<double, 9> rows{0, 0, 0, 0, 0, 0, 0, 0, 1};
  std::copy_n(array.data<double>(), array.size(), rows.begin());
  return Projective::from_rows(rows);
}

Mapping mapping_of(py::handle how) {
  return py::isinstance<Mapping>(how) ? how.cast<Mapping>() : projective_of(how, "mapping");
}

Mapping fit(const std::string& model, py::handle source, py::handle target) {
  const std::vector from = vectors_of<2, double>(source, {"source"});
  const std::vector to = vectors_of<2, double>(target, {"target"});
  if (model == "affine") return Affine::fit(from, to);
  if (model == "projective") return Projective::fit(from, to);
  if (model == "poly2" || model == "poly3") return Mapping::polynomial(model[4] - '0', from, to);
  if (model != "bilinear")
    Argument{"model"}.wrong_value("one of affine, bilinear, projective, poly2, poly3",
                                  py::str(model));
  const Bilinear bilinear = Bilinear::fit(from, to);
  glm::dvec2 middle(0);
  for (const glm::dvec2 point : from) middle += point / static_cast<double>(from.size());
  return Mapping::bilinear(bilinear, middle);
}

std::optional<glm::vec4> background_of(py::handle from, PixelFormat format) {
  if (from.is_none()) return {};
  if (format.encoding != Encoding::data) {
    const bool stored = format.encoding == Encoding::linear && format.type != ComponentType::f32;
    return read_color(from, true, {"background"}, stored);
  }
  const Array array = Array::packed<float>(from);
  if (!array || array.size() < 1 || array.size() > 4)
    Argument{"background"}.wrong_value("from one number to four", from);
  glm::vec4 values;
  for (int k = 0; k < 4; ++k)
    values[k] = array.data<float>()[std::min<py::ssize_t>(k, array.size() - 1)];
  return values;
}

py::object warp_pixels(py::handle image, const std::string& encoding, py::handle how,
                       py::handle background, const py::object& out, const py::dict& keywords) {
  const Pixels source(image, encoding_named(encoding), Pixels::Use::read, {"image"});
  const Mapping mapping = mapping_of(how);
  PixelFormat format = source.span().format;
  auto options = from_keywords<WarpOptions>(keywords);
  options.background = background_of(background, format);
  if (format.encoding != Encoding::data)
    format = detail::format_holding(format, detail::background_for(format, options.background));
  py::object result =
      out.is_none() ? new_pixels(options.size.value_or(source.span().size), format) : out;
  const Pixels target(result, encoding_named(encoding), Pixels::Use::write, {"out"});
  if (options.size && *options.size != target.span().size)
    Argument{"out"}.wrong_value("of the size that is asked for", out);
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { warp_into(target.span(), source.span(), mapping, options); });
  target.finish();
  return result;
}

py::object join(const py::list& images, const py::list& matrices, const std::string& encoding,
                py::handle background, const py::dict& keywords) {
  const Argument all{"images"};
  std::vector<Pixels> pixels;
  std::vector<MosaicPiece> pieces;
  for (std::ptrdiff_t i = 0; i < std::ssize(images); ++i) {
    pixels.emplace_back(images[i], encoding_named(encoding), Pixels::Use::read,
                        Argument{nullptr, &all, i});
    pieces.push_back({pixels.back().span(), projective_of(matrices[i], "each placement")});
  }
  auto options = from_keywords<MosaicOptions>(keywords);
  if (!pieces.empty())
    options.background =
        background_of(background, pieces[0].image.format).value_or(options.background);
  Image joined;
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { joined = mosaic(pieces, options); });
  return array_of(joined);
}

LazyImage warp_lazily(LazyImage image, py::handle how, py::handle background,
                      const py::dict& keywords) {
  const Mapping mapping = mapping_of(how);
  auto options = from_keywords<WarpOptions>(keywords);
  options.background = background_of(background, image.source.format);
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { image.source = lazy_warp(image.source, mapping, options, image.cache); });
  return image;
}

LazyImage join_lazily(const py::list& images, const py::list& matrices, py::handle background,
                      const py::dict& keywords) {
  auto joined = images[0].cast<LazyImage>();
  const ImageSource first = joined.source;
  std::vector<ImageSource> sources;
  std::vector<Projective> placements;
  for (std::size_t i = 0; i < images.size(); ++i) {
    const ImageSource source = images[i].cast<LazyImage>().source;
    const bool alike = (source.format.channels > 2) == (first.format.channels > 2);
    sources.push_back(with_profile(source, alike ? first.profile : std::vector<std::uint8_t>()));
    placements.push_back(projective_of(matrices[i], "each placement"));
  }
  auto options = from_keywords<MosaicOptions>(keywords);
  options.background = background_of(background, first.format).value_or(options.background);
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { joined.source = lazy_mosaic(sources, placements, options, joined.cache); });
  return joined;
}

Mapping prepared(const Mapping& mapping, py::handle size) {
  const auto output = value_of<Size>(size, "size");
  Mapping result = mapping;
  Call call;
  call.run([&] { result = mapping.prepared(output, {.observer = call.observer()}); });
  return result;
}

}  // namespace

void bind_warping(py::module_& module) {
  py::class_<Mapping>(module, "Mapping")
      .def_static("of_matrix",
                  [](py::handle matrix) { return Mapping(projective_of(matrix, "matrix")); })
      .def_static("fit", fit)
      .def_static("rotation",
                  [](py::handle degrees, py::handle center) {
                    return Mapping(Affine::rotation(value_of<double>(degrees, "degrees"),
                                                    value_of<glm::dvec2>(center, "center")));
                  })
      .def_static("coordinates",
                  [](py::handle map) {
                    return Mapping::coordinates(
                        Pixels(map, Encoding::data, Pixels::Use::read, {"map"}).span());
                  })
      .def_static("mesh",
                  [](py::handle grid, py::handle source, py::handle target, py::handle smooth) {
                    return Mapping::mesh(value_of<Size>(grid, "grid"),
                                         vectors_of<2, double>(source, {"source"}),
                                         vectors_of<2, double>(target, {"target"}),
                                         value_of<bool>(smooth, "smooth"));
                  })
      .def_static("undistort",
                  [](py::handle lens) { return Mapping::undistort(value_of<Lens>(lens, "lens")); })
      .def_static("distort",
                  [](py::handle lens) { return Mapping::distort(value_of<Lens>(lens, "lens")); })
      .def("then", &Mapping::then)
      .def("prepared", prepared)
      .def("fitted",
           [](const Mapping& mapping, py::handle size) {
             return fit_output(mapping, value_of<Size>(size, "size")).mapping;
           })
      .def("fitted_size",
           [](const Mapping& mapping, py::handle size) {
             return to_python(fit_output(mapping, value_of<Size>(size, "size")).size);
           })
      .def("matrix", [](const Mapping& mapping) {
        return mapping.projective() ? to_python(mapping.projective()->matrix) : py::none();
      });
  module.def("warp", warp_pixels);
  module.def("mosaic", join);
  py::class_<LazyImage>(module.attr("ImageSource"))
      .def("warp", warp_lazily)
      .def_static("mosaic", join_lazily);
}

}  // namespace weft::python
