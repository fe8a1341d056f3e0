#pragma once

#include <glm/vec3.hpp>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "io/json.h"
#include "io/names.h"

namespace weft::detail {

/// A value in one of our own JSON files, or the absence of one, with its place, such as
/// lights[0].type. Whatever is wrong with it is thrown as an Error that starts with the place.
class Field {
 public:
  explicit Field(const Json& json) : json_(&json) {}

  explicit operator bool() const { return json_ != nullptr; }
  [[nodiscard]] bool is_text() const { return json_ != nullptr && json_->is_string(); }
  [[nodiscard]] bool is_list() const { return json_ != nullptr && json_->is_array(); }
  [[noreturn]] void fail(const std::string& cause) const;

  /// It must be an object with no other keys. "comment" is always allowed.
  void allow(std::initializer_list<std::string_view> keys) const;
  /// Refuses a "version" that is not 1.
  void check_version() const;
  [[nodiscard]] Field operator[](const std::string& key) const;
  /// None if it is absent.
  [[nodiscard]] std::vector<Field> elements() const;

  // These fail if it is absent.
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] int whole(int least, int most) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::string text() const;
  /// From `least` to `most` of them. Lists of lists are read row by row.
  [[nodiscard]] std::vector<double> numbers(std::size_t least, std::size_t most) const;
  [[nodiscard]] glm::dvec3 vector() const;
  /// Three numbers, or one for all three.
  [[nodiscard]] glm::dvec3 triple() const;
  [[nodiscard]] Size size() const;

  template <class Value, std::size_t N>
  [[nodiscard]] Value choice(const Names<Value, N>& table) const {
    if (const std::optional value = find_named(table, text())) return *value;
    std::vector<std::string_view> names;
    for (const Named<Value>& entry : table) names.push_back(entry.name);
    fail_unknown("value", text(), names);
  }

  /// If it is there, reads it into `to` with one of the functions above.
  template <class T, class Value>
  void read(T& to, Value (Field::*reader)() const) const {
    if (json_ != nullptr) to = static_cast<T>((this->*reader)());
  }
  template <class T, class Value, std::size_t N>
  void read(T& to, const Names<Value, N>& table) const {
    if (json_ != nullptr) to = choice(table);
  }

  /// Runs `work`, and puts the place before any Error that it throws.
  template <class Work>
  auto here(const Work& work) const {
    try {
      return work();
    } catch (const Error& error) {
      throw_with_context(place_.empty() ? "" : place_ + ": ", error);
    }
  }

 private:
  Field(const Json* json, std::string place) : json_(json), place_(std::move(place)) {}
  void expect(bool (Json::*is)() const noexcept, const char* what) const;
  [[noreturn]] void fail_unknown(const char* what, const std::string& name,
                                 const std::vector<std::string_view>& known) const;

  const Json* json_;
  std::string place_;
};

/// A camera in either form, or the name of a file that holds one.
Camera read_camera(const Field& field, const std::filesystem::path& folder,
                   const LoadOptions& options);

Json to_json(const Camera& camera);

/// The file that a field names, from the folder of the one that it is in.
std::filesystem::path named_file(const Field& field, const std::string& name,
                                 const std::filesystem::path& folder, const LoadOptions& options);
std::filesystem::path named_file_or_folder(const Field& field, const std::filesystem::path& folder,
                                           const LoadOptions& options);

}  // namespace weft::detail
