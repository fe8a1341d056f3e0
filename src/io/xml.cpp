#include "io/xml.h"

namespace weft::detail {

pugi::xml_document parse_xml(ByteSpan bytes) {
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(
      bytes.data(), bytes.size(), pugi::parse_default | pugi::parse_trim_pcdata);
  if (!result) {
    throw Error("is not valid XML: " + std::string(result.description()) + " at byte " +
                std::to_string(result.offset));
  }
  return document;
}

}  // namespace weft::detail
