// Drawing scenes, and interpolating views. The package lets one thread at a time into each object.

#include "arrays.h"
#include "call.h"
#include "module.h"

namespace weft::python {
namespace {

/// The arrays of one call.
class Buffers {
 public:
  void lend(const py::dict& arrays, Shot& shot) {
    static const std::map<std::string, ImageSpan Shot::*> kImages{
        {"color", &Shot::color},
        {"depth", &Shot::depth},
        {"normals", &Shot::normals},
        {"barycentrics", &Shot::barycentrics},
        {"unseen", &Shot::unseen}};
    for (const auto [key, array] : arrays) {
      const std::string name = py::str(key);
      if (const auto image = kImages.find(name); image != kImages.end()) {
        shot.*image->second =
            pixels_
                .emplace_back(array, name == "color" ? Encoding::srgb : Encoding::linear,
                              Pixels::Use::write, Argument{"out"})
                .span();
        continue;
      }
      const Array& ids = ids_.emplace_back(array);
      if (!ids || !ids.holds<std::int32_t>() || !ids.is_packed())
        Argument{"out"}.wrong_type("a packed array of int32", array);
      if (!ids.is_writable()) Argument{"out"}.wrong_value("writable", array);
      (name == "face_ids" ? shot.face_ids : shot.object_ids) = ids.values<std::int32_t>();
    }
  }

  void finish() const {
    for (const Pixels& pixels : pixels_) pixels.finish();
  }

 private:
  std::vector<Pixels> pixels_;
  std::vector<Array> ids_;
};

void render(Renderer& renderer, py::handle from, const py::list& cameras, const py::list& arrays,
            py::handle size, const py::dict& keywords) {
  const Scene scene = scene_of(from);
  auto options = from_keywords<RenderOptions>(keywords);
  options.size = value_of<Size>(size, "size");
  std::vector<Shot> shots(cameras.size());
  Buffers buffers;
  for (std::size_t i = 0; i < shots.size(); ++i) {
    shots[i].camera = value_of<Camera>(cameras[i], "camera");
    buffers.lend(arrays[i], shots[i]);
  }
  Call call;
  renderer.on_progress(call.observer()->progress);
  call.run([&] { renderer.render_shots(scene, shots, options); });
  buffers.finish();
}

class Views {
 public:
  Views(const py::list& views, py::handle columns, const py::dict& keywords)
      : morpher_(copies_of(views), value_of<int>(columns, "columns"),
                 {.threads = from_keywords<Execution>(keywords).threads, .observer = &observer_}) {}

  [[nodiscard]] const Morpher& morpher() const { return morpher_; }

  /// Colour, depth and holes.
  py::tuple morph(const py::dict& keywords,
                  const std::function<Morphed(Morpher&, const MorphOptions&)>& make) {
    auto options = from_keywords<MorphOptions>(keywords);
    options.depth_and_holes = true;
    Morphed view;
    Call call;
    observer_ = *call.observer();
    call.run([&] { view = make(morpher_, options); });
    return py::make_tuple(array_of(view.color), array_of(view.depth), array_of(view.holes));
  }

 private:
  static std::vector<DepthView> copies_of(const py::list& views) {
    std::vector<DepthView> copies;
    for (const py::handle item : views) {
      const auto view = item.cast<py::tuple>();
      const Pixels color(view[0], Encoding::srgb, Pixels::Use::read, {"color"});
      const Pixels depth(view[1], Encoding::linear, Pixels::Use::read, {"depth"});
      copies.push_back(
          {Image(color.span()), Image(depth.span()), value_of<Camera>(view[2], "camera")});
    }
    return copies;
  }

  /// That of the latest call, and used only during it.
  Observer observer_;
  Morpher morpher_;
};

}  // namespace

void bind_rendering(py::module_& module) {
  py::class_<Renderer>(module, "Renderer")
      .def(py::init(
          [](const py::dict& keywords) { return Renderer(from_keywords<Execution>(keywords)); }))
      .def("render", render)
      .def("execution", [](const Renderer& renderer) {
        return py::make_tuple(renderer.execution().threads, to_python(renderer.execution().isa));
      });
  module.def("bounds", [](py::handle scene) -> py::object {
    const Bounds bounds = scene_of(scene).bounds();
    return bounds.empty() ? py::object(py::none()) : array_of(std::vector{bounds.min, bounds.max});
  });

  py::class_<Views>(module, "Morpher")
      .def(py::init<const py::list&, py::handle, const py::dict&>())
      .def("camera_at",
           [](const Views& views, py::handle place) {
             return to_python(views.morpher().camera_at(value_of<glm::dvec2>(place, "place")));
           })
      .def("interpolate",
           [](Views& views, py::handle place, py::handle until, const py::dict& keywords) {
             const auto from = value_of<glm::dvec2>(place, "place");
             const auto to = value_of<std::optional<glm::dvec2>>(until, "blur_to");
             return views.morph(keywords, [&](Morpher& morpher, const MorphOptions& options) {
               return to ? morpher.blur(from, *to, options) : morpher.interpolate(from, options);
             });
           })
      .def("reproject", [](Views& views, py::handle from, const py::dict& keywords) {
        const auto camera = value_of<Camera>(from, "camera");
        return views.morph(keywords, [&](Morpher& morpher, const MorphOptions& options) {
          return morpher.reproject(camera, options);
        });
      });
}

}  // namespace weft::python
