#pragma once

#include <filesystem>

#include "compare/trial.h"

namespace weft::compare {

/// Writes index.html, results.json, contact-sheet.png and their pictures into a folder that exists.
void write_report(const std::filesystem::path& folder, const std::string& title, const Trial& trial,
                  int columns);

}  // namespace weft::compare
