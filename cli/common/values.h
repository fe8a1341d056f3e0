#pragma once

// The values that flags take. Each parser throws UsageError, saying what it expected.

#include <array>
#include <cstdint>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "common/command_line.h"
#include "io/names.h"
#include "weft/image.h"

namespace weft::cli {

/// Finite.
double parse_number(const std::string& text);
double parse_positive(const std::string& text);
std::int64_t parse_whole(const std::string& text, std::int64_t least, std::int64_t most);
/// At least 1.
int parse_count(const std::string& text);
/// Parted by commas, semicolons or spaces. They may be NaN or infinite.
std::vector<double> parse_numbers(const std::string& text);
glm::dvec3 parse_vector(const std::string& text);
/// The same, or an axis such as z or -y.
glm::dvec3 parse_direction(const std::string& text);
/// WxH, or one number for a square.
Size parse_size(const std::string& text);
/// A name, #rrggbb, or R,G,B[,A] from 0 to 255, as values from 0 to 1 that are still encoded.
glm::vec4 parse_color(const std::string& text);
glm::vec4 to_light(glm::vec4 srgb);

/// A parser for one of a table's names.
template <class Value, std::size_t N>
auto parse_choice(const detail::Names<Value, N>& table) {
  return [&table](const std::string& text) {
    const std::optional value = detail::find_named(table, text);
    if (!value) throw UsageError("'" + text + "' is not one of " + detail::list_names(table));
    return *value;
  };
}

/// Declares a flag that takes one of a table's names.
template <class Value, std::size_t N, class Target>
void choice(Flags& flags, const std::string& names, const std::string& help,
            const detail::Names<Value, N>& table, Target& to) {
  flags.option(names, "NAME", help + ": " + detail::list_names(table), to, parse_choice(table));
}

}  // namespace weft::cli
