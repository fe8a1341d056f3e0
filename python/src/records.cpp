#include "records.h"

#include "io/spelling.h"

namespace weft::python {

const Record::Field& Record::field_named(const std::string& name) const {
  for (const Field& field : fields_) {
    if (name == field.name) return field;
  }
  std::vector<std::string_view> names(fields_.size());
  std::ranges::transform(fields_, names.begin(), &Field::name);
  throw py::attribute_error(std::string(name_) + " has no '" + name + "'; did you mean '" +
                            std::string(detail::nearest_spelling(name, names)) + "'?");
}

void Record::read_object(py::handle from, void* to, const Argument& argument) const {
  if (!py::isinstance(from, package_class(name_)))
    argument.wrong_type(std::string("a weft.") + name_, from);
  for (const Field& field : fields_)
    field.read(py::getattr(from, field.key), static_cast<char*>(to) + field.offset,
               {field.name, &argument});
}

void Record::read_keywords(const py::dict& from, void* to) const {
  for (const auto [name, value] : from) {
    if (value.is_none()) continue;
    const Field& field = field_named(py::str(name));
    field.read(value, static_cast<char*>(to) + field.offset, {field.name});
  }
}

py::dict Record::write_fields(const void* from, Shared& shared) const {
  py::dict values;
  for (const Field& field : fields_)
    values[field.key] = field.write(static_cast<const char*>(from) + field.offset, shared);
  return values;
}

py::object Record::checked(const std::string& field, py::handle value) const {
  const Argument owner{name_};
  return field_named(field).checked(value, {field.c_str(), &owner});
}

py::tuple items_of(py::handle from, const Argument& argument) {
  if (PySequence_Check(from.ptr()) == 0 || py::isinstance<py::str>(from))
    argument.wrong_type("a list", from);
  return py::reinterpret_borrow<py::object>(from);
}

void read(py::handle from, Lens& to, const Argument& argument) {
  ListedLens listed;
  read(from, listed, argument);
  to = listed.lens;
  if (!listed.distortion.empty()) to.set_distortion(listed.distortion);
}

py::object write(const Lens& lens, Shared& shared) {
  return write(ListedLens{lens, lens.distorts() ? lens.distortion() : std::vector<double>()},
               shared);
}

void read(py::handle from, TextureMap& to, const Argument& argument) {
  if (!from.is_none()) read<TextureMap>(from, to, argument);
}

py::object write(const TextureMap& map, Shared& shared) {
  return map.texture.empty() ? py::none() : write<TextureMap>(map, shared);
}

void read(py::handle from, std::optional<Environment>& to, const Argument& argument) {
  if (from.is_none()) return;
  Surroundings around;
  read(from, around, argument);
  to = handle_of(around.panorama, "Panorama", {"panorama", &argument}).cast<Environment>();
  to->intensity = around.intensity;
  to->rotation = around.rotation;
  to->visible = around.visible;
}

py::object write(const Environment& environment, Shared& shared) {
  return write(Surroundings{wrapped("Panorama", py::cast(environment)), environment.intensity,
                            environment.rotation, environment.visible},
               shared);
}

}  // namespace weft::python
