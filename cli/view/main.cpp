// `weft view`, which the main program hands over to this one.

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "common/output.h"
#include "common/setup.h"
#include "common/values.h"
#include "common/view_flags.h"
#include "viewer/viewer.h"

namespace weft::cli {
namespace {

/// A larger image is roamed, as warping it whole in every frame would be slow.
constexpr std::int64_t kMostPixelsWarped = std::int64_t{1} << 26;

void report(viewer::Pace pace) {
  std::vector<double>& times = pace.milliseconds;
  if (times.empty()) return;
  std::ranges::sort(times);
  const double seconds = std::accumulate(times.begin(), times.end(), 0.0) / 1000;
  const auto frames = static_cast<double>(times.size());
  fmt::print(
      "{} frames in {:.1f} s: {:.0f} a second; median {:.1f} ms, 99% within {:.1f} ms; {:.1f}% "
      "partly coarse\n",
      times.size(), seconds, frames / seconds, median(times), times[times.size() * 99 / 100],
      100 * pace.coarse / frames);
}

class View : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positional("INPUT",
                     "A model, a scene .json, builtin:NAME or an image; by default the showcase",
                     start_.input);
    flags.option("--frames", "N", "Draw this many frames, and end", start_.frames, parse_count);
    flags.toggle("--roam", "Pan, zoom and turn an image, as is done with any very large one",
                 roam_);
    flags.toggle("--tour", "Fly over an image; with --frames, print the frame rate", start_.tour);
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
    start_.load_image = [this](const std::string& path) {
      return to_srgb(load_image(path, setup_.load_options()));
    };
    make_folder_for(start_.screenshot);
    const viewer::Pace pace = viewer::run(start_);
    if (start_.tour) report(pace);
    return 0;
  }

 private:
  [[nodiscard]] viewer::Content open(const std::string& input) const {
    if (is_image(input, setup_.load_options())) return open_picture(input);
    // The flags that place the camera were meant for the first input alone.
    const ViewFlags flags = input == start_.input ? view_ : ViewFlags(view_.options());
    const auto with_variant = [=, options = setup_.load_options()](std::size_t variant) mutable {
      options.variant = std::to_string(variant);
      return flags.open(input, options).file;
    };
    Shoot shoot = flags.open(input, setup_.load_options());
    if (input == "builtin:walkthrough") shoot.cameras = shoot.file.scene.cameras;
    return viewer::Model{std::move(shoot.file), shoot.cameras,
                         flags.asks_to_play() ? flags.animation() : "", flags.variant(),
                         with_variant};
  }

  [[nodiscard]] viewer::Content open_picture(const std::string& input) const {
    const LoadOptions& options = setup_.load_options();
    const auto roams = [&](Size size) {
      return roam_ || start_.tour ||
             std::int64_t{size.width} * size.height >
                 std::min(kMostPixelsWarped, options.limits.pixels);
    };
    const TileCache cache = options.cache.value_or(TileCache());
    const ImageSource image = with_profile(open_image(input, options), {});
    const bool decoded_whole = image.tile == image.size;
    if (roams(image.size) && !decoded_whole) return viewer::Imagery{image, cache};
    Image pixels = read_image(image, {}, options.execution);
    if (!roams(image.size)) return pixels;
    return viewer::Imagery{ImageSource::holding(std::move(pixels)), cache};
  }

  bool roam_ = false;
  viewer::Start start_{.input = "builtin:showcase"};
  ViewFlags view_{{.antialiasing = 0}};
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
