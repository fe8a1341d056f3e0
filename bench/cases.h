#pragma once

#include "common/setup.h"
#include "common/view_flags.h"

namespace weft::bench {

/// The scenes that a benchmark draws, as its flags give them. By default they are lit at each
/// pixel, by one sun and ambient light, and keep only their base colour's map.
class Cases {
 public:
  using Work = std::function<void(const std::string& name, cli::Shoot shoot)>;

  void declare(cli::Flags& flags);
  void for_each(const Work& measure) const;

  [[nodiscard]] RenderOptions options() const { return view_.options(); }
  [[nodiscard]] const Execution& execution() const { return setup_.execution(); }

 private:
  std::vector<std::string> inputs_;
  std::string list_;
  std::string only_;
  cli::ViewFlags view_{
      {.size = {1920, 1080}, .shading = Shading::phong, .filter = Filter::trilinear}, 20};
  cli::Setup setup_;
};

/// Whether any object's base colour has a map.
bool has_textures(const Scene& scene);

/// The first columns of a table: a case's name, its shading and its textures' filter. Unlit and
/// without textures, a scene is flat silhouettes, which Weft does not shade at all.
std::string label(const std::string& name, const cli::Shoot& shoot);
std::string label_heading();

}  // namespace weft::bench
