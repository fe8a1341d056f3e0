#include "common/output.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/files.h"
#include "io/image/codecs.h"

namespace weft::cli {

OutputName::OutputName(std::string name) : name_(std::move(name)) {
  for (std::size_t at = name_.find('%'); at != std::string::npos; at = name_.find('%', at + 1)) {
    const std::size_t end = name_.find_first_not_of("0123456789", at + 1);
    // "my%20dog.png" is a name, not a number twenty wide.
    const bool zero_padded = end - at <= 4 && name_[at + 1] == '0';
    if (end == std::string::npos || name_[end] != 'd' || (end > at + 1 && !zero_padded)) continue;
    start_ = at;
    length_ = end + 1 - at;
    digits_ = zero_padded ? std::stoi(name_.substr(at + 1)) : 0;
  }
}

std::string OutputName::at(int frame) const {
  return numbered()
             ? std::string(name_).replace(start_, length_, fmt::format("{:0{}}", frame, digits_))
             : name_;
}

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
