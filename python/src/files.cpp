#include <mutex>

#include "arrays.h"
#include "call.h"
#include "io/image/codecs.h"
#include "module.h"

namespace weft::python {
namespace {

using Path = std::filesystem::path;

/// Calls read(path, options), and then raises Python's warnings.
void load(py::handle name, const py::dict& keywords,
          const std::function<void(const Path&, const LoadOptions&)>& read) {
  struct Heard {
    std::mutex mutex;
    std::vector<std::string> warnings;
  };
  const auto path = value_of<Path>(name, "path");
  auto options = from_keywords<LoadOptions>(keywords);
  // What is read on demand may keep the options.
  const auto heard = std::make_shared<Heard>();
  options.warn = [heard](const std::string& warning) {
    const std::scoped_lock lock(heard->mutex);
    heard->warnings.push_back(warning);
  };
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { read(path, options); });
  for (const std::string& warning : heard->warnings) {
    py::module_::import("warnings")
        .attr("warn")(text_of(warning), package_class("FileWarning"), py::arg("stacklevel") = 2);
  }
}

/// The scene, its clips, and what poses it.
py::tuple load_scene_and_clips(py::handle path, const py::dict& keywords) {
  SceneFile file;
  load(path, keywords, [&](const Path& name, const LoadOptions& options) {
    file = load_scene_file(name, options);
    if (!file.view_objects.empty())
      options.warn(name.string() + ": its objects that are views are left out");
  });
  py::list clips;
  for (const AnimationClip& clip : file.clips)
    clips.append(py::make_tuple(text_of(clip.name), clip.start, clip.duration));
  const py::object scene = write_scene(file.scene);
  return py::make_tuple(scene, clips, file.pose ? py::cast(std::move(file)) : py::none());
}

/// The mesh and transform of each object, and the lights and cameras.
py::tuple pose(const SceneFile& file, std::size_t clip, py::handle seconds) {
  Scene scene = file.scene;
  const double time = file.clips.at(clip).start + value_of<double>(seconds, "seconds");
  Call().run([&] { file.pose(scene, clip, time); });
  py::list objects;
  for (const Object& object : scene.objects)
    objects.append(py::make_tuple(object.mesh, to_python(object.transform)));
  return py::make_tuple(objects, to_python(scene.lights), to_python(scene.cameras));
}

py::object load_pixels(py::handle path, const py::dict& keywords) {
  Image image;
  load(path, keywords, [&](const Path& name, const LoadOptions& options) {
    image = to_srgb(load_image(name, options));
    PixelFormat format = image.format();
    if (std::exchange(format.premultiplied, false)) image = convert(image, format);
  });
  return array_of(image);
}

py::list load_photo_poses(py::handle path, const py::dict& keywords) {
  std::vector<PosedPhoto> photos;
  load(path, keywords,
       [&](const Path& name, const LoadOptions& options) { photos = load_poses(name, options); });
  py::list pairs;
  for (const PosedPhoto& photo : photos)
    pairs.append(py::make_tuple(text_of(photo.name), to_python(photo.camera)));
  return pairs;
}

/// Each view's colour, depth and camera, and the lattice's columns.
py::tuple load_depth_views(py::handle path, const py::dict& keywords) {
  std::optional<Morpher> morpher;
  load(path, keywords,
       [&](const Path& name, const LoadOptions& options) { morpher = load_views(name, options); });
  py::list views;
  for (const DepthView& view : morpher->views())
    views.append(
        py::make_tuple(array_of(view.color), array_of(view.depth), to_python(view.camera)));
  return py::make_tuple(views, morpher->columns());
}

}  // namespace

void bind_files(py::module_& module) {
  py::class_<SceneFile>(module, "Rig").def("pose", pose);
  module.def("load_scene", load_scene_and_clips);
  module.def("load_image", load_pixels);
  module.def("load_poses", load_photo_poses);
  module.def("load_views", load_depth_views);
  module.def("load_cameras", [](py::handle path, const py::dict& keywords) {
    std::vector<Camera> cameras;
    load(path, keywords, [&](const Path& name, const LoadOptions& options) {
      cameras = load_cameras(name, options);
    });
    return to_python(cameras);
  });
  module.def("save_camera", [](py::handle path, py::handle camera) {
    save_camera(value_of<Path>(path, "path"), value_of<Camera>(camera, "camera"));
  });
  module.def("save_image", [](py::handle path, py::handle image, const std::string& encoding,
                              py::handle quality) {
    const Pixels pixels(image, encoding_named(encoding), Pixels::Use::read, {"image"});
    const auto name = value_of<Path>(path, "path");
    const SaveOptions options{value_of<std::optional<int>>(quality, "quality")};
    Call().run([&] { save_image(name, pixels.span(), options); });
  });
  module.def("png", [](py::handle image) {
    const Pixels pixels(image, Encoding::srgb, Pixels::Use::read, {"image"});
    return py::bytes(std::string(detail::as_text(detail::encode_image("a.png", pixels.span()))));
  });
}

}  // namespace weft::python
