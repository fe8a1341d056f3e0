// `weft view`, which the main program hands over to this one.

#include "common/output.h"
#include "common/setup.h"
#include "common/values.h"
#include "common/view_flags.h"
#include "viewer/viewer.h"

namespace weft::cli {
namespace {

class View : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positional("INPUT",
                     "A model, a scene .json, builtin:NAME or an image; by default the showcase",
                     start_.input);
    flags.option("--frames", "N", "Draw this many frames, and end", start_.frames, parse_count);
    flags.text("--screenshot", "FILE", "Save the window when it closes", start_.screenshot);
    flags.option("--panel-scale", "FACTOR", "Enlarge the panel", start_.panel_scale,
                 [](const std::string& text) {
                   return std::clamp(static_cast<float>(parse_positive(text)), 0.5F, 8.0F);
                 });
    flags.leave_out({"--frames", "--orbit"});
    view_.declare(flags);
    setup_.declare(flags);
  }

  int run() override {
    if (!start_.screenshot.empty()) check_image_output(start_.screenshot);
    start_.size = view_.options().size;
    start_.execution = setup_.execution();
    start_.open = [this](const std::string& input) { return open(input); };
    viewer::run(start_);
    return 0;
  }

 private:
  [[nodiscard]] viewer::Content open(const std::string& input) const {
    if (is_image(input, setup_.load_options()))
      return to_srgb(load_image(input, setup_.load_options()));
    // The flags that place the camera were meant for the first input alone.
    Shoot shoot = (input == start_.input ? view_ : ViewFlags(view_.options()))
                      .open(input, setup_.load_options());
    if (input != "builtin:walkthrough") shoot.file.scene.cameras = shoot.cameras;
    return std::move(shoot.file);
  }

  viewer::Start start_{.input = "builtin:showcase"};
  ViewFlags view_{RenderOptions()};
  Setup setup_;
};

}  // namespace
}  // namespace weft::cli

int main(int argc, char** argv) {
  using namespace weft::cli;
  const auto make = []() -> std::unique_ptr<Command> { return std::make_unique<View>(); };
  return run_program({"weft",
                      "Weft's window.",
                      WEFT_VERSION,
                      {{"view", "Open a scene or an image in a window", make}}},
                     {argv, argv + argc});
}
