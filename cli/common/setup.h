#pragma once

// The flags about threads and reading files, which every subcommand takes.

#include <memory>
#include <string>

#include "common/command_line.h"
#include "weft/io.h"

namespace weft::cli {

class Setup {
 public:
  Setup();
  Setup(const Setup&) = delete;
  Setup& operator=(const Setup&) = delete;
  ~Setup() = default;

  enum class Inputs { images, any };
  void declare(Flags& flags, Inputs inputs = Inputs::any);

  [[nodiscard]] const Execution& execution() const { return load_.execution; }
  [[nodiscard]] const LoadOptions& load_options() const { return load_; }

 private:
  Observer observer_{.warn = print_warning};
  LoadOptions load_;
  /// Lets the process start as many threads as were asked for.
  std::shared_ptr<void> thread_allowance_;
};

/// Whether an input that may be either is an image rather than a scene.
bool is_image(const std::string& input, const LoadOptions& options);

/// A model, a scene file or builtin:NAME.
SceneFile open_scene(const std::string& input, const LoadOptions& options,
                     const RenderOptions& defaults = {});

}  // namespace weft::cli
