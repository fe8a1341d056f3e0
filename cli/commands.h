#pragma once

#include <memory>

#include "common/command_line.h"

namespace weft::cli {

std::unique_ptr<Command> render_command();
std::unique_ptr<Command> warp_command();
std::unique_ptr<Command> morph_command();
std::unique_ptr<Command> mosaic_command();
std::unique_ptr<Command> ortho_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> diff_command();
std::unique_ptr<Command> info_command();

}  // namespace weft::cli
