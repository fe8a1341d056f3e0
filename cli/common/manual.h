#pragma once

// The man page and bash's completions, made from the flags. A program that has just one subcommand
// gives only its own part, which goes after that of the main one.

#include <string>
#include <vector>

#include "common/command_line.h"

namespace weft::cli {

struct Manual {
  struct Entry {
    /// None for a positional argument.
    std::vector<std::string> flags;
    std::string value, help, section;
  };
  /// It has no entries if another program runs it.
  struct Page {
    std::string name, summary;
    std::vector<Entry> entries{};
  };

  [[nodiscard]] std::string roff() const;
  [[nodiscard]] std::string bash_completions() const;

  const Program& program;
  std::vector<Page> pages;
};

}  // namespace weft::cli
