#include "common/output.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/values.h"
#include "io/files.h"
#include "io/image/codecs.h"

namespace weft::cli {

void check_image_output(const std::string& path) {
  detail::check_image_extension(path);
  check_output_folder(path);
}

void check_output_folder(const std::string& path) {
  std::error_code ignored;
  std::filesystem::path folder = std::filesystem::path(path).parent_path();
  while (folder.has_relative_path() && !exists(folder, ignored)) folder = folder.parent_path();
  if (!folder.empty() && !is_directory(folder, ignored))
    throw Error(detail::about(path, "cannot be written: " + folder.string() + " is not a folder"));
}

void make_folder_for(const std::string& path) {
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  std::error_code error;
  if (!folder.empty()) create_directories(folder, error);
  if (error)
    throw Error(
        detail::about(path, "cannot be written: its folder cannot be made: " + error.message()));
}

void write_image(const std::string& path, const ImageView& image, const SaveOptions& options) {
  make_folder_for(path);
  save_image(path, image, options);
}

void declare_quality(Flags& flags, SaveOptions& options) {
  flags.option("--quality", "1-100", "Of a JPEG (92), a WebP (lossless) or a video (75)",
               options.quality,
               [](const std::string& text) { return static_cast<int>(parse_whole(text, 1, 100)); });
}

void write_json(const std::string& path, const nlohmann::ordered_json& json) {
  const std::string text =
      json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
  make_folder_for(path);
  detail::naming_file(path, [&] { detail::write_file(path, detail::as_bytes(text)); });
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace weft::cli
