// Meshes, textures and panoramas: what is made once, and shared.

#include "arrays.h"
#include "call.h"
#include "core/access.h"
#include "module.h"
#include "pipeline/light/environment.h"
#include "texture/filter/sampler.h"

namespace weft::python {
namespace {

std::vector<std::uint32_t> indices_of(py::handle from) {
  const Array array = Array::packed<std::uint32_t>(from);
  if (!array) Argument{"faces"}.wrong_type("whole numbers", from);
  return {array.data<std::uint32_t>(), array.data<std::uint32_t>() + array.size()};
}

Mesh mesh_of(MeshData data) {
  Mesh mesh;
  Call().run([&] { mesh = Mesh(std::move(data)); });
  return mesh;
}

Mesh make_mesh(const py::dict& arrays) {
  return mesh_of({.topology = value_of<Topology>(arrays["topology"], "topology"),
                  .positions = vectors_of<3, float>(arrays["positions"], {"positions"}),
                  .indices = indices_of(arrays["faces"]),
                  .polygon_sizes = indices_of(arrays["polygon_sizes"]),
                  .normals = vectors_of<3, float>(arrays["normals"], {"normals"}),
                  .tangents = vectors_of<4, float>(arrays["tangents"], {"tangents"}),
                  .uvs = vectors_of<2, float>(arrays["uvs"], {"uvs"}),
                  .second_uvs = vectors_of<2, float>(arrays["second_uvs"], {"second_uvs"}),
                  .colors = vectors_of<4, float>(arrays["colors"], {"colors"})});
}

/// Making an array may let go of the GIL, so the mesh is held by value: another thread may update
/// it.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
py::object array_in(Mesh mesh, const std::string& name) {
  const MeshData& data = mesh.data();
  if (name == "faces") return array_of(data.indices.data(), {std::ssize(data.indices)});
  if (name == "positions" || name == "normals")
    return array_of(name == "normals" ? data.normals : data.positions);
  if (name == "uvs" || name == "second_uvs")
    return array_of(name == "uvs" ? data.uvs : data.second_uvs);
  return array_of(name == "colors" ? data.colors : data.tangents);
}

/// "premultiplied" is for the floats that image_in() gives.
ImageView view_as(const Pixels& pixels, const std::string& encoding) {
  ImageView view = pixels.span();
  view.format.premultiplied = encoding == "premultiplied";
  return view;
}

Texture make_texture(py::handle image, const std::string& encoding, const py::dict& keywords) {
  const Pixels pixels(image, encoding_named(encoding), Pixels::Use::read, {"image"});
  const auto options = from_keywords<TextureOptions>(keywords);
  Texture texture;
  Call call;
  call.run([&] {
    texture = Texture(view_as(pixels, encoding), options, {.observer = call.observer()});
  });
  return texture;
}

/// The image and its encoding.
py::tuple image_in(const Texture& shared) {
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): another thread may update it.
  const Texture texture = shared;
  Image image;
  Call().run([&] { image = detail::image_of(detail::Access::pyramid(texture)); });
  const PixelFormat format = image.format();
  return py::make_tuple(array_of(image), format.premultiplied                ? "premultiplied"
                                         : format.encoding == Encoding::srgb ? "srgb"
                                                                             : "linear");
}

py::object sample(const Texture& shared, py::handle uv, py::handle dx, py::handle dy,
                  const py::dict& keywords) {
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): another thread may update it.
  const Texture texture = shared;
  const std::array parts{vectors_of<2, float>(uv, {"uv"}), vectors_of<2, float>(dx, {"dx"}),
                         vectors_of<2, float>(dy, {"dy"})};
  std::vector<Footprint> footprints(parts[0].size());
  for (std::size_t i = 0; i < footprints.size(); ++i)
    footprints[i] = {parts[0][i], parts[1].at(i), parts[2].at(i)};
  const auto sampling = from_keywords<Sampling>(keywords);
  std::vector<glm::vec4> colors(footprints.size());
  Call call;
  call.run([&] {
    constexpr std::size_t kStep = 4096;
    for (std::size_t first = 0; first < colors.size(); first += kStep) {
      const std::size_t count = std::min(kStep, colors.size() - first);
      texture.sample({&footprints[first], count}, {&colors[first], count}, sampling);
      call.check();
    }
  });
  return array_of(colors);
}

Environment make_environment(py::handle image, const std::string& encoding) {
  const Pixels pixels(image, encoding_named(encoding), Pixels::Use::read, {"panorama"});
  std::optional<Environment> environment;
  Call call;
  call.run([&] {
    environment.emplace(view_as(pixels, encoding), Execution{.observer = call.observer()});
  });
  return *environment;
}

}  // namespace

// Both updates keep the GIL, so that no other thread copies a handle while it changes.
void bind_assets(py::module_& module) {
  py::class_<Mesh>(module, "Mesh")
      .def(py::init(&make_mesh))
      .def("array", array_in)
      .def("summary",
           [](const Mesh& mesh) {
             return py::make_tuple(mesh.data().positions.size(), mesh.primitive_count(),
                                   to_python(mesh.data().topology));
           })
      .def("update", [](Mesh& mesh, py::handle positions, py::handle normals) {
        mesh.update(vectors_of<3, float>(positions, {"positions"}),
                    vectors_of<3, float>(normals, {"normals"}));
      });
  module.def("terrain", [](py::handle heights, py::handle cell, py::handle scale) {
    const Pixels pixels(heights, Encoding::data, Pixels::Use::read, {"heights"});
    return mesh_of(terrain(pixels.span(), value_of<glm::dvec2>(cell, "cell"),
                           value_of<double>(scale, "height_scale")));
  });

  py::class_<Texture>(module, "Texture")
      .def(py::init(&make_texture))
      .def("image", image_in)
      .def("sample", sample)
      .def("size", [](const Texture& texture) { return to_python(texture.size()); })
      .def("options",
           [](const Texture& texture) {
             const TextureOptions options = texture.options();
             Shared shared;
             return record_of(&options).write_fields(&options, shared);
           })
      .def("update", [](Texture& texture, py::handle image, const std::string& encoding) {
        texture.update(
            Pixels(image, encoding_named(encoding), Pixels::Use::read, {"image"}).span());
      });

  py::class_<Environment>(module, "Panorama")
      .def(py::init(&make_environment))
      .def_static("studio", &Environment::studio)
      .def("is_studio",
           [](const Environment& environment) {
             return &detail::Access::map(environment) ==
                    &detail::Access::map(Environment::studio());
           })
      .def("image", [](const Environment& environment) {
        return image_in(detail::Access::map(environment).panorama());
      });
}

}  // namespace weft::python
