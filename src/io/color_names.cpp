#include "io/color_names.h"

#include <charconv>

#include "io/names.h"
#include "io/text.h"

namespace weft::detail {

std::optional<glm::vec4> color_named(std::string_view name) {
  static constexpr Names<std::string_view, 22> kColors{
      {{"black", "#000"},        {"white", "#fff"},    {"grey", "#808080"},   {"gray", "#808080"},
       {"silver", "#c0c0c0"},    {"red", "#f00"},      {"green", "#008000"},  {"lime", "#0f0"},
       {"blue", "#00f"},         {"yellow", "#ff0"},   {"cyan", "#0ff"},      {"aqua", "#0ff"},
       {"magenta", "#f0f"},      {"fuchsia", "#f0f"},  {"orange", "#ffa500"}, {"purple", "#800080"},
       {"maroon", "#800000"},    {"olive", "#808000"}, {"navy", "#000080"},   {"teal", "#008080"},
       {"transparent", "#0000"}, {"none", "#0000"}}};
  name = find_named(kColors, lower_case(name)).value_or(name);
  if (!name.starts_with('#')) return {};
  name.remove_prefix(1);
  const std::size_t digits = name.size() > 4 ? 2 : 1;
  if (name.size() != 3 * digits && name.size() != 4 * digits) return {};
  glm::vec4 color(1);
  for (int k = 0; !name.empty(); ++k, name.remove_prefix(digits)) {
    unsigned value = 0;
    if (std::from_chars(name.data(), name.data() + digits, value, 16).ptr != name.data() + digits)
      return {};
    color[k] = static_cast<float>(value / (digits == 1 ? 15.0 : 255.0));
  }
  return color;
}

}  // namespace weft::detail
