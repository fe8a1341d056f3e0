#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "common/command_line.h"
#include "weft/io.h"

namespace weft::cli {

/// Fails now, rather than after the work, if an image could not be written under this name.
void check_image_output(const std::string& path);
/// The same for any file.
void check_output_folder(const std::string& path);

/// These make the folder if it is missing.
void make_folder_for(const std::string& path);
void write_image(const std::string& path, const ImageView& image, const SaveOptions& options = {});
void write_json(const std::string& path, const nlohmann::ordered_json& json);

void declare_quality(Flags& flags, SaveOptions& options);

double median(std::vector<double> values);

}  // namespace weft::cli
