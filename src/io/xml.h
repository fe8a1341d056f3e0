#pragma once

#include <pugixml.hpp>
#include <string_view>

#include "io/files.h"

namespace weft::detail {

/// In any usual encoding. Throws Error if it is not XML.
pugi::xml_document parse_xml(ByteSpan bytes);

/// An element's or attribute's name, without the prefix of its namespace.
inline std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

}  // namespace weft::detail
