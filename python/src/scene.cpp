// Python's scenes name their materials by identity, and Weft's by index.

#include <glm/ext/matrix_transform.hpp>
#include <unordered_map>

#include "module.h"

namespace weft::python {

Scene scene_of(py::handle from) {
  const Argument whole{"scene"};
  const Argument materials{"materials", &whole};
  const Argument objects{"objects", &whole};
  Scene scene;
  read(from, scene, whole);
  const py::tuple listed = items_of(from.attr("materials"), materials);
  read(listed, scene.materials, materials);
  std::unordered_map<PyObject*, std::size_t> places;
  for (std::size_t i = 0; i < listed.size(); ++i) places[PyTuple_GET_ITEM(listed.ptr(), i)] = i;

  std::vector<Instance> instances;
  read(from.attr("objects"), instances, objects);
  scene.objects.reserve(instances.size());
  for (Instance& instance : instances) {
    const Argument item{nullptr, &objects, std::ssize(scene.objects)};
    Object& object = scene.objects.emplace_back(std::move(instance.placed));
    object.mesh = handle_of(instance.mesh, "Mesh", {"mesh", &item}).cast<Mesh>();
    if (const py::object origin = instance.mesh.attr("_origin"); !origin.is_none())
      object.transform = glm::translate(object.transform, value_of<glm::dvec3>(origin, "origin"));
    const Argument material{"material", &item};
    if (PyIndex_Check(instance.material.ptr()) != 0) {
      int index = 0;
      read(instance.material, index, material);
      if (index < 0 || index >= std::ssize(listed))
        material.wrong_value("a weft.Material, or a place in scene.materials", instance.material);
      object.material = index;
    } else if (!instance.material.is_none()) {
      const auto [place, is_new] =
          places.try_emplace(instance.material.ptr(), scene.materials.size());
      if (is_new) read(instance.material, scene.materials.emplace_back(), material);
      object.material = place->second;
    }
  }
  return scene;
}

py::object write_scene(const Scene& scene) {
  Shared shared;
  const py::list materials = write(scene.materials, shared);
  py::list objects;
  for (const Object& object : scene.objects) {
    py::object& mesh = shared[&object.mesh.data()];
    if (!mesh) mesh = wrapped("Mesh", py::cast(object.mesh));
    const py::object material =
        object.material ? py::object(materials[*object.material]) : py::none();
    objects.append(write(Instance{mesh, material, object}, shared));
  }
  py::dict fields = record_of(&scene).write_fields(&scene, shared);
  fields["objects"] = objects;
  fields["materials"] = materials;
  return package_class("Scene")(**fields);
}

}  // namespace weft::python
