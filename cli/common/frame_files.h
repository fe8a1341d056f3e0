#pragma once

// Writing a frame's outputs other than colour.

#include <map>
#include <string>

#include "common/command_line.h"
#include "weft/renderer.h"

namespace weft::cli {

/// Files by the names of their flags, without the dashes.
using OutputFiles = std::map<std::string, std::string>;

/// Which of a Frame's images the files need.
Outputs outputs_for(const OutputFiles& files);

void save_output(const std::string& name, const std::string& path, const Frame& frame,
                 double depth_scale);

/// Floats go as they are. A PNG gets 16 bits of depth x `scale`, and 0 where that is too large.
void save_depth(const std::string& path, const Image& depth, double scale);

}  // namespace weft::cli
