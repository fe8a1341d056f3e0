#pragma once

#include <memory>

#include "common/command_line.h"

namespace weft::cli {

std::unique_ptr<Command> render_command();

}  // namespace weft::cli
