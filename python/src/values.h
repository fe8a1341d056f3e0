#pragma once

// Between Python's values and Weft's. read() names the argument and what it wants if it cannot.

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/names.h"
#include "numpy.h"
#include "weft/io.h"
#include "weft/weft.h"

namespace weft::python {

/// Such as Material.roughness. It is spelled out only for an error.
struct Argument {
  const char* name;
  const Argument* owner = nullptr;
  /// In a list.
  std::ptrdiff_t index = -1;

  [[nodiscard]] std::string text() const;
  /// TypeError and ValueError.
  [[noreturn]] void wrong_type(const std::string& wanted, py::handle found) const;
  [[noreturn]] void wrong_value(const std::string& wanted, py::handle found) const;
};

/// Gives one Python object for each mesh or texture, however many share it.
using Shared = std::map<const void*, py::object>;

/// A class of the package, such as weft.Camera.
py::handle package_class(const char* name);
/// The C++ object that an instance of that class holds.
py::object handle_of(py::handle value, const char* class_name, const Argument& argument);
py::object wrapped(const char* class_name, const py::object& handle);
py::str text_of(std::string_view bytes);
inline py::bytes bytes_of(std::span<const std::uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

void read(py::handle from, bool& to, const Argument& argument);
void read(py::handle from, int& to, const Argument& argument);
void read(py::handle from, std::int64_t& to, const Argument& argument);
void read(py::handle from, float& to, const Argument& argument);
void read(py::handle from, double& to, const Argument& argument);
/// A whole number counts as its digits.
void read(py::handle from, std::string& to, const Argument& argument);
void read(py::handle from, std::filesystem::path& to, const Argument& argument);
void read(py::handle from, Size& to, const Argument& argument);
void read(py::handle from, Texture& to, const Argument& argument);
inline void read(py::handle from, py::object& to, const Argument& /*argument*/) {
  to = py::reinterpret_borrow<py::object>(from);
}

/// Row by row. A vector has 0 columns, and may also come as one row or one column.
void read_numbers(py::handle from, int rows, int columns, double* to, const Argument& argument);

/// A name, one number for a grey, or three or four. `encoded` leaves a name's sRGB as it is.
glm::dvec4 read_color(py::handle from, bool alpha, const Argument& argument, bool encoded = false);

/// Vectors of floats are all colours.
template <int N, class T>
void read(py::handle from, glm::vec<N, T>& to, const Argument& argument) {
  if constexpr (std::is_same_v<T, float>) {
    to = glm::vec<N, T>(read_color(from, N == 4, argument));
  } else {
    read_numbers(from, N, 0, &to.x, argument);
  }
}

template <int Columns, int Rows, class T>
void read(py::handle from, glm::mat<Columns, Rows, T>& to, const Argument& argument) {
  std::array<double, std::size_t{Columns} * Rows> numbers{};
  read_numbers(from, Rows, Columns, numbers.data(), argument);
  for (int i = 0; i < Columns * Rows; ++i)
    to[i % Columns][i / Columns] = static_cast<T>(numbers[i]);
}

template <class T>
requires std::is_arithmetic_v<T> py::object write(T value, Shared& /*shared*/) {
  return py::cast(value);
}
py::object write(Size size, Shared& shared);
py::object write(const Texture& texture, Shared& shared);

template <int N, class T>
py::object write(const glm::vec<N, T>& vector, Shared& /*shared*/) {
  const glm::vec<N, double> numbers(vector);
  return array_of(&numbers.x, {N});
}

template <int Columns, int Rows, class T>
py::object write(const glm::mat<Columns, Rows, T>& matrix, Shared& /*shared*/) {
  std::array<double, std::size_t{Columns} * Rows> numbers{};
  for (int i = 0; i < Columns * Rows; ++i) numbers[i] = matrix[i % Columns][i / Columns];
  return array_of(numbers.data(), {Rows, Columns});
}

// Enumerations are strings.

// clang-format off
constexpr auto names_of(Shading /*any*/) { return detail::kShadings; }
constexpr auto names_of(Interpolator /*any*/) { return detail::kInterpolators; }
constexpr auto names_of(Filter /*any*/) { return detail::kFilters; }
constexpr auto names_of(Kernel /*any*/) { return detail::kKernels; }
constexpr auto names_of(Wrap /*any*/) { return detail::kWraps; }
constexpr auto names_of(WarpMethod /*any*/) { return detail::kWarpMethods; }
constexpr auto names_of(Isa /*any*/) { return detail::kIsas; }
// clang-format on

/// The enumerators from 0 on.
template <class Value, class... Text>
constexpr detail::Names<Value, sizeof...(Text)> in_order(Value /*any*/, Text... names) {
  int value = 0;
  return {{{names, static_cast<Value>(value++)}...}};
}
constexpr auto names_of(Topology any) {
  return in_order(any, "triangles", "polygons", "lines", "points");
}
constexpr auto names_of(AlphaMode any) {
  return in_order(any, "opaque", "cutout", "blend");
}
constexpr auto names_of(BlendMode any) {
  return in_order(any, "none", "over", "add", "multiply");
}
constexpr auto names_of(DepthTest any) {
  return in_order(any, "less", "less-equal", "equal", "greater-equal", "greater", "always");
}
constexpr auto names_of(Light::Type any) {
  return in_order(any, "directional", "point", "spot", "area");
}
constexpr auto names_of(Projector::Mode any) {
  return in_order(any, "replace", "light");
}
constexpr auto names_of(SurveyAxes any) {
  return in_order(any, "grid", "enu");
}
constexpr auto names_of(MorphPath any) {
  return in_order(any, "quality", "fast");
}

/// With its underscores as hyphens. Empty if it is not a string.
std::string enumerator_in(py::handle from);

template <class T>
requires std::is_enum_v<T>
void read(py::handle from, T& to, const Argument& argument) {
  static constexpr auto kNames = names_of(T());
  const std::optional value = detail::find_named(kNames, enumerator_in(from));
  if (value) return void(to = *value);
  const std::string wanted = "one of " + detail::list_names(kNames);
  if (py::isinstance<py::str>(from)) argument.wrong_value(wanted, from);
  argument.wrong_type(wanted, from);
}

template <class T>
requires std::is_enum_v<T> py::object write(T value, Shared& /*shared*/) {
  return py::str(detail::name_of(names_of(value), value));
}

}  // namespace weft::python
