#include "io/json.h"

#include "io/text.h"

namespace weft::detail {
namespace {

/// The parser itself does not recurse, but whatever walks or copies its result does.
void check_depth(const Json& value, int depth, const Limits& limits) {
  if (!value.is_structured()) return;
  if (depth >= limits.json_depth) {
    throw Error(ErrorKind::over_limit, "has JSON nested deeper than the limit of " +
                                           std::to_string(limits.json_depth) +
                                           " (--max-json-depth, or Limits::json_depth)");
  }
  for (const Json& child : value) check_depth(child, depth + 1, limits);
}

}  // namespace

Json parse_json(ByteSpan bytes, const Limits& limits) {
  try {
    Json json = Json::parse(decode_text(as_text(bytes)), nullptr, true, true);
    check_depth(json, 0, limits);
    return json;
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw Error("is not valid JSON: " + std::string(message.substr(message.find("] ") + 2, 200)));
  }
}

}  // namespace weft::detail
