#pragma once

// Weft's structs are dataclasses in Python, or keyword arguments. Each has a table of its fields,
// by which it is read when it is used, so Python never holds a pointer into one.

#include "values.h"

namespace weft::python {

class Record {
 public:
  /// `name` is that of the dataclass. The members that are added must be those of `sample`.
  Record(const char* name, const void* sample) : name_(name), sample_(sample) {}

  template <class T>
  Record& add(const char* name, const T& member);

  [[nodiscard]] const char* name() const { return name_; }
  void read_object(py::handle from, void* to, const Argument& argument) const;
  /// What the keywords leave out, or give as None, stays as it is.
  void read_keywords(const py::dict& from, void* to) const;
  [[nodiscard]] py::dict write_fields(const void* from, Shared& shared) const;
  /// The value as the dataclass keeps it, with vectors and matrices as arrays.
  [[nodiscard]] py::object checked(const std::string& field, py::handle value) const;

 private:
  struct Field {
    const char* name;
    py::handle key;
    std::ptrdiff_t offset;
    void (*read)(py::handle, void*, const Argument&);
    py::object (*write)(const void*, Shared&);
    py::object (*checked)(py::handle, const Argument&);
  };

  /// Throws AttributeError, with the nearest name.
  [[nodiscard]] const Field& field_named(const std::string& name) const;

  const char* name_;
  const void* sample_;
  std::vector<Field> fields_;
};

/// Python's Object, whose mesh and material only a scene can resolve.
struct Instance {
  py::object mesh, material;
  Object placed;
};

/// Python's Environment.
struct Surroundings {
  py::object panorama;
  float intensity = 1;
  double rotation = 0;
  bool visible = false;
};

/// Python's Lens, which lists its coefficients as OpenCV does.
struct ListedLens {
  Lens lens;
  std::vector<double> distortion;
};

// The argument only chooses the table.
const Record& record_of(const Calibration*);
const Record& record_of(const Camera*);
const Record& record_of(const DrawState*);
const Record& record_of(const Fog*);
const Record& record_of(const Ground*);
const Record& record_of(const Instance*);
const Record& record_of(const Light*);
const Record& record_of(const ListedLens*);
const Record& record_of(const Material*);
const Record& record_of(const Projector*);
const Record& record_of(const ShadowMaps*);
const Record& record_of(const Surroundings*);
const Record& record_of(const TextureMap*);
/// Without the objects and materials.
const Record& record_of(const Scene*);
// These are keyword arguments.
const Record& record_of(const Execution*);
const Record& record_of(const LoadOptions*);
const Record& record_of(const MorphOptions*);
const Record& record_of(const MosaicOptions*);
const Record& record_of(const RenderOptions*);
const Record& record_of(const Sampling*);
const Record& record_of(const TextureOptions*);
const Record& record_of(const SaveOptions*);
const Record& record_of(const WarpOptions*);

/// For a dataclass's __setattr__.
py::object checked_field(const std::string& kind, const std::string& field, py::handle value);

template <class T>
concept HasRecord = requires(const T* value) {
  record_of(value);
};

void read(py::handle from, Lens& to, const Argument& argument);
py::object write(const Lens& lens, Shared& shared);
/// None is no map.
void read(py::handle from, TextureMap& to, const Argument& argument);
py::object write(const TextureMap& map, Shared& shared);
void read(py::handle from, std::optional<Environment>& to, const Argument& argument);
py::object write(const Environment& environment, Shared& shared);
inline py::object write(const py::object& value, Shared& /*shared*/) {
  return value;
}

template <HasRecord T>
void read(py::handle from, T& to, const Argument& argument) {
  record_of(&to).read_object(from, &to, argument);
}
template <HasRecord T>
py::object write(const T& value, Shared& shared) {
  const Record& record = record_of(&value);
  return package_class(record.name())(**record.write_fields(&value, shared));
}

template <class T>
void read(py::handle from, std::optional<T>& to, const Argument& argument) {
  from.is_none() ? to.reset() : read(from, to.emplace(T()), argument);
}
template <class T>
py::object write(const std::optional<T>& value, Shared& shared) {
  return value ? write(*value, shared) : py::none();
}

/// A copy, which no other thread can change.
py::tuple items_of(py::handle from, const Argument& argument);

template <class T>
void read(py::handle from, std::vector<T>& to, const Argument& argument) {
  const py::tuple items = items_of(from, argument);
  to.resize(items.size());
  for (std::ptrdiff_t i = 0; i < std::ssize(to); ++i)
    read(PyTuple_GET_ITEM(items.ptr(), i), to[i], {nullptr, &argument, i});
}
template <class T>
py::object write(const std::vector<T>& values, Shared& shared) {
  py::object list = py::list();
  for (const T& value : values) PyList_Append(list.ptr(), write(value, shared).ptr());
  return list;
}

template <class T>
T value_of(py::handle from, const char* name) {
  T value{};
  read(from, value, {name});
  return value;
}
template <class T>
py::object to_python(const T& value) {
  Shared shared;
  return write(value, shared);
}
template <class T>
T from_keywords(const py::dict& keywords) {
  T value{};
  record_of(&value).read_keywords(keywords, &value);
  return value;
}

/// What a dataclass keeps of a value: its own array or list, or else the value itself.
template <class T>
py::object kept(py::handle from, const T& /*value*/, const Argument& /*argument*/) {
  return py::reinterpret_borrow<py::object>(from);
}
template <int N, class T>
py::object kept(py::handle from, const glm::vec<N, T>& value, const Argument& argument) {
  if constexpr (std::is_same_v<T, float>)
    return to_python(glm::vec<N, double>(read_color(from, N == 4, argument)));
  return to_python(value);
}
template <int Columns, int Rows, class T>
py::object kept(py::handle /*from*/, const glm::mat<Columns, Rows, T>& value,
                const Argument& /*argument*/) {
  return to_python(value);
}
inline py::object kept(py::handle /*from*/, Size size, const Argument& /*argument*/) {
  return to_python(size);
}
template <class T>
py::object kept(py::handle from, const std::vector<T>& /*values*/, const Argument& argument) {
  return py::list(items_of(from, argument));
}
template <class T>
py::object kept(py::handle from, const std::optional<T>& value, const Argument& argument) {
  return value ? kept(from, *value, argument) : py::none();
}

template <class T>
Record& Record::add(const char* name, const T& member) {
  fields_.push_back(
      {name, PyUnicode_InternFromString(name),
       reinterpret_cast<const char*>(&member) - static_cast<const char*>(sample_),
       [](py::handle from, void* to, const Argument& argument) {
         read(from, *static_cast<T*>(to), argument);
       },
       []([[maybe_unused]] const void* from, [[maybe_unused]] Shared& shared) -> py::object {
         if constexpr (std::is_same_v<T, std::string> || std::is_same_v<T, std::filesystem::path>) {
           return py::none();  // Only keywords are text, and they are never written.
         } else {
           return write(*static_cast<const T*>(from), shared);
         }
       },
       [](py::handle from, const Argument& argument) {
         T value{};
         read(from, value, argument);
         return kept(from, value, argument);
       }});
  return *this;
}

}  // namespace weft::python
