#include "common/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include "io/text.h"

namespace weft::cli {

Progress::Progress(std::size_t steps)
    : steps_(steps), shown_(steps > 1 && isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  clear();
}

void Progress::show(std::size_t step, const std::string& what) const {
  // The cursor goes back to the start, so that a warning overwrites the line.
  if (shown_)
    fmt::print(stderr, "\033[K[{}/{}] {:.60}\r", step + 1, steps_, detail::printable(what));
}

void Progress::clear() const {
  if (shown_) std::fputs("\033[K", stderr);
}

}  // namespace weft::cli
