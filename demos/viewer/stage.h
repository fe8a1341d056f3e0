#pragma once

#include <optional>
#include <vector>

#include "viewer/document.h"

namespace weft::viewer {

/// A model as the panel has left it: posed, dressed and lit. Functions that return bool say whether
/// it has changed.
class Stage {
 public:
  Stage(Model model, const Services& services);

  [[nodiscard]] const SceneFile& file() const { return model_.file; }
  /// At rest, and without the grid.
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  [[nodiscard]] bool has_shadows() const;

  /// Ready to draw, until the next call. Colour maps that ask for trilinear get `filter`, and
  /// lights turn about the camera's target.
  const Scene& scene(bool shadows, Filter filter, const Camera& home);

  bool model_panel();
  bool light_panel();

  bool advance(double seconds);
  void toggle_playing();
  void toggle_grid() { shows_grid_ = !shows_grid_; }
  void set_up(const glm::dvec3& up);
  /// Returns whether the file is one: an .hdr or an .exr.
  bool take_panorama(const std::string& path);

 private:
  /// A lamp of the scene's own, or a projector.
  struct Dimmer {
    bool edit(const std::string& label);

    bool on = true;
    float gain = 1;
  };

  void adopt_file();
  void pose();
  bool animation_panel();
  void show_figures() const;
  void load_panorama(const std::string& path);
  void light(bool shadows, const Camera& home);

  Model model_;
  const Services& services_;
  Bounds bounds_;
  Scene scene_;
  std::vector<Dimmer> lamps_, slides_;
  float turn_ = 0;
  /// The model's own, the studio, and any that have been read.
  std::vector<std::string> surrounding_names_{"model's own", "studio"};
  std::vector<std::optional<Environment>> surroundings_;
  std::size_t surrounding_ = 0;
  bool shows_surrounding_ = false;
  std::size_t variant_ = SIZE_MAX, clip_ = SIZE_MAX;
  float seconds_ = 0;
  bool playing_ = false;
  bool shows_grid_ = false;
};

}  // namespace weft::viewer
