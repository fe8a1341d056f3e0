#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace weft::cli {

/// Fails now, rather than after the work, if an image could not be written under this name.
void check_image_output(const std::string& path);

void write_json(const std::string& path, const nlohmann::ordered_json& json);

double median(std::vector<double> values);

}  // namespace weft::cli
