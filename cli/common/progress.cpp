#include "common/progress.h"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <memory>

#include "io/text.h"

namespace weft::cli {
namespace {

std::atomic<bool> interrupted = false;

}  // namespace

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

ProgressFunction cancellable_progress(std::string label) {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  // A limit on the size of files is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  const auto line = std::make_shared<Progress>(100);
  return [line, label = std::move(label)](double done) {
    done < 1 ? line->show(static_cast<std::size_t>(100 * done), label) : line->clear();
    return !interrupted;
  };
}

}  // namespace weft::cli
