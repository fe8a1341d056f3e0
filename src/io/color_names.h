#pragma once

#include <glm/vec4.hpp>
#include <optional>
#include <string_view>

namespace weft::detail {

/// One of CSS's basic colours, "transparent", or #rgb, #rgba, #rrggbb or #rrggbbaa, in any case. It
/// is from 0 to 1, and still in sRGB.
std::optional<glm::vec4> color_named(std::string_view name);

}  // namespace weft::detail
