#pragma once

#include "common/setup.h"
#include "common/view_flags.h"

namespace weft::bench {

/// The scenes that a benchmark draws, as its flags give them.
class Cases {
 public:
  using Work = std::function<void(const std::string& name, cli::Shoot shoot)>;

  void declare(cli::Flags& flags);
  void for_each(const Work& work) const;

  [[nodiscard]] RenderOptions options() const { return view_.options(); }
  [[nodiscard]] const Execution& execution() const { return setup_.execution(); }

 private:
  std::vector<std::string> inputs_;
  std::string list_;
  std::string only_;
  cli::ViewFlags view_{
      {.size = {1920, 1080}, .shading = Shading::unlit, .filter = Filter::trilinear}, 20};
  cli::Setup setup_;
};

}  // namespace weft::bench
