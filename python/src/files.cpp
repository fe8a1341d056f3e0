#include "arrays.h"
#include "call.h"
#include "module.h"

namespace weft::python {
namespace {

using Path = std::filesystem::path;

/// Calls read(path, options).
void load(py::handle name, const py::dict& keywords,
          const std::function<void(const Path&, const LoadOptions&)>& read) {
  const auto path = value_of<Path>(name, "path");
  auto options = from_keywords<LoadOptions>(keywords);
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { read(path, options); });
}

/// The scene, its clips, and what poses it.
py::tuple load_scene_and_clips(py::handle path, const py::dict& keywords) {
  SceneFile file;
  load(path, keywords, [&](const Path& name, const LoadOptions& options) {
    file = load_scene_file(name, options);
    if (!file.view_objects.empty())
      options.execution.observer->warn(name.string() + ": its objects that are views are left out");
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
    image = as_array_holds(load_image(name, options));
  });
  return array_of(image);
}

py::object decode_pixels(const py::bytes& file, const py::dict& keywords) {
  const std::string_view bytes = file;
  Image image;
  load(py::str(), keywords, [&](const Path& /*name*/, const LoadOptions& options) {
    image = as_array_holds(
        decode_image({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()}, options));
  });
  return array_of(image);
}

/// Calls write(pixels, options).
void store(py::handle image, const std::string& encoding, const py::dict& keywords,
           const std::function<void(const ImageView&, const SaveOptions&)>& write) {
  const Pixels pixels(image, encoding_named(encoding), Pixels::Use::read, {"image"});
  auto options = from_keywords<SaveOptions>(keywords);
  Call call;
  options.execution.observer = call.observer();
  call.run([&] { write(pixels.span(), options); });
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
  module.def("decode_image", decode_pixels);
  module.def("save_image", [](py::handle path, py::handle image, const std::string& encoding,
                              const py::dict& keywords) {
    const auto name = value_of<Path>(path, "path");
    store(image, encoding, keywords, [&](const ImageView& pixels, const SaveOptions& options) {
      save_image(name, pixels, options);
    });
  });
  module.def("encode_image", [](py::handle format, py::handle image, const std::string& encoding,
                                const py::dict& keywords) {
    const auto name = value_of<std::string>(format, "format");
    std::vector<std::uint8_t> bytes;
    store(image, encoding, keywords, [&](const ImageView& pixels, const SaveOptions& options) {
      bytes = encode_image(name, pixels, options);
    });
    return bytes_of(bytes);
  });
}

}  // namespace weft::python
