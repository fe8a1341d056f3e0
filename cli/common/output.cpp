#include "common/output.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/files.h"
#include "io/image/codecs.h"

namespace weft::cli {

void check_image_output(const std::string& path) {
  detail::check_image_extension(path);
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  if (!folder.empty() && !std::filesystem::is_directory(folder)) {
    throw Error(detail::about(path, "cannot be written: there is no folder " + folder.string()));
  }
}

void write_json(const std::string& path, const nlohmann::ordered_json& json) {
  const std::string text =
      json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
  detail::naming_file(path, [&] { detail::write_file(path, detail::as_bytes(text)); });
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace weft::cli
