#include "io/scene/field.h"

#include <algorithm>
#include <cmath>

#include "io/spelling.h"
#include "io/text.h"

namespace weft::detail {

void Field::fail(const std::string& cause) const {
  throw Error(place_.empty() ? cause : place_ + ": " + cause);
}

void Field::fail_unknown(const char* what, const std::string& name,
                         const std::vector<std::string_view>& known) const {
  fail("unknown " + std::string(what) + " " + in_quotes(name) + "; did you mean " +
       in_quotes(nearest_spelling(name, known)) + "?");
}

void Field::expect(bool (Json::*is)() const noexcept, const char* what) const {
  if (json_ == nullptr) fail(std::string("is missing; expected ") + what);
  if (!(json_->*is)())
    fail(std::string("expected ") + what + ", not " +
         (json_->is_string() ? "the text " + in_quotes(text()) : in_quotes(json_->dump())));
}

void Field::allow(std::initializer_list<std::string_view> keys) const {
  expect(&Json::is_object, "an object");
  for (const auto& entry : json_->items()) {
    if (entry.key() != "comment" && std::find(keys.begin(), keys.end(), entry.key()) == keys.end())
      fail_unknown("key", entry.key(), keys);
  }
}

void Field::check_version() const {
  const Field version = (*this)["version"];
  if (version && version.number() != 1)
    version.fail("is " + version.json_->dump() + ", but this Weft reads version 1");
}

Field Field::operator[](const std::string& key) const {
  const bool present =
      json_ != nullptr && json_->is_object() && json_->contains(key) && !json_->at(key).is_null();
  return {present ? &json_->at(key) : nullptr, place_.empty() ? key : place_ + "." + key};
}

std::vector<Field> Field::elements() const {
  if (json_ == nullptr) return {};
  expect(&Json::is_array, "a list");
  std::vector<Field> fields;
  for (const Json& element : *json_)
    fields.push_back({&element, place_ + "[" + std::to_string(fields.size()) + "]"});
  return fields;
}

double Field::number() const {
  expect(&Json::is_number, "a number");
  return json_->get<double>();
}

double Field::positive() const {
  if (!(number() > 0)) fail("expected a number above 0, not " + json_->dump());
  return number();
}

int Field::whole(int least, int most) const {
  const double value = number();
  if (value < least || value > most || value != std::floor(value)) {
    fail("expected a whole number from " + std::to_string(least) + " to " + std::to_string(most) +
         ", not " + json_->dump());
  }
  return static_cast<int>(value);
}

bool Field::boolean() const {
  expect(&Json::is_boolean, "true or false");
  return json_->get<bool>();
}

std::string Field::text() const {
  expect(&Json::is_string, "a text in quotes");
  return json_->get<std::string>();
}

std::vector<double> Field::numbers(std::size_t least, std::size_t most) const {
  const std::string what = "a list of " + std::to_string(least) +
                           (most > least ? " to " + std::to_string(most) : "") + " numbers";
  expect(&Json::is_array, what.c_str());
  std::vector<double> values;
  for (const Field& element : elements()) {
    for (const Field& part : element.is_list() ? element.elements() : std::vector{element})
      values.push_back(part.number());
  }
  if (values.size() < least || values.size() > most)
    fail("expected " + what + ", not " + std::to_string(values.size()));
  return values;
}

glm::dvec3 Field::vector() const {
  const std::vector<double> v = numbers(3, 3);
  return {v[0], v[1], v[2]};
}

glm::dvec3 Field::triple() const {
  return json_ != nullptr && json_->is_number() ? glm::dvec3(number()) : vector();
}

Size Field::size() const {
  expect(&Json::is_array, "[width, height]");
  const std::vector<Field> sides = elements();
  if (sides.size() != 2) fail("expected [width, height]");
  return {sides[0].whole(1, 1 << 20), sides[1].whole(1, 1 << 20)};
}

std::filesystem::path named_file(const Field& field, const std::string& name,
                                 const std::filesystem::path& folder, const LoadOptions& options) {
  const std::optional found = find_asset(folder, name, options);
  if (!found)
    field.here([&] { throw Error(ErrorKind::not_found, in_quotes(name) + " is not found"); });
  return *found;
}

std::filesystem::path named_file_or_folder(const Field& field, const std::filesystem::path& folder,
                                           const LoadOptions& options) {
  std::filesystem::path path = folder / field.text();
  std::error_code ignored;
  if (!options.read_file && std::filesystem::is_directory(path, ignored)) return path;
  return named_file(field, field.text(), folder, options);
}

}  // namespace weft::detail
