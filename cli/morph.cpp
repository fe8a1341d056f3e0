#include <nlohmann/json.hpp>

#include "commands.h"
#include "common/frame_files.h"
#include "common/movie.h"
#include "common/output.h"
#include "common/progress.h"
#include "common/setup.h"
#include "common/values.h"
#include "core/stopwatch.h"
#include "io/numbered_name.h"
#include "scenes/builtin.h"

namespace weft::cli {
namespace {

glm::dvec2 parse_place(const std::string& text) {
  std::vector<double> numbers = parse_numbers(text);
  if (numbers.size() == 1) numbers.push_back(0);
  if (numbers.size() != 2 ||
      !(numbers[0] >= 0 && numbers[0] <= 1 && numbers[1] >= 0 && numbers[1] <= 1))
    throw UsageError("expected T or U,V from 0 to 1, not '" + text + "'");
  return {numbers[0], numbers[1]};
}

class Morph : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positional("VIEWS.json", "Images with depth, and their cameras; or builtin:walkthrough",
                     input_);
    flags.text("-o,--output", "FILE",
               "The new view, or a video. With %04d, every frame, and otherwise the last", output_);
    flags.require("VIEWS.json");
    flags.require("--output");
    saving_.declare(flags);
    flags.text("--holes", "FILE", "A mask of where no view saw a surface", holes_);
    flags.text("--depth", "FILE", "The new view's depth, as .npy, .exr, .pfm or .png", depth_);
    flags.option("--depth-scale", "N", "Steps of a 16-bit PNG to one scene unit (1000)",
                 depth_scale_, parse_positive);
    flags.text("--stats", "FILE.json", "Write timings", stats_);

    flags.section("Where");
    flags.option("--at", "T|U,V", "From 0 at the first view to 1 at the last; U,V in a lattice",
                 at_, parse_place);
    flags.option("--frames", "N", "A sequence from --at (0) to --to (1), both included", frames_,
                 parse_count);
    flags.option("--to", "T|U,V", "Where the sequence ends", to_, parse_place);
    flags.text("--camera", "FILE.json", "Any camera, or a list of them", camera_);

    flags.section("How");
    static constexpr detail::Names<MorphPath, 2> kPaths{
        {{"quality", MorphPath::quality}, {"fast", MorphPath::fast}}};
    choice(flags, "--path", "Path", kPaths, options_.path);
    flags.option("--threshold", "PIXELS",
                 "How far offsets in one of the fast path's blocks may differ (1)",
                 options_.threshold,
                 [](const std::string& text) { return static_cast<float>(parse_number(text)); });
    flags.option("--motion-blur", "SPAN", "Blur over this much of the way, about each place", blur_,
                 parse_positive);
    flags.option("--size", "WxH", "In pixels (the first view's, or a calibrated camera's)",
                 options_.size, parse_size);
    flags.toggle("--no-fill", "Leave holes transparent, or black without alpha",
                 options_.fill_holes, false);
    setup_.declare(flags);
  }

  int run() override {
    if (camera_.empty() == !(at_ || frames_))
      throw UsageError("give either --at or --frames, or else --camera");
    if (to_ && !frames_) throw UsageError("--to needs --frames");
    if (!camera_.empty() && (blur_ > 0 || options_.path == MorphPath::fast))
      throw UsageError("--path fast and --motion-blur go between the views, so not with --camera");
    if (output_ == holes_ || output_ == depth_ || (holes_ == depth_ && !holes_.empty()))
      throw UsageError("--output, --holes and --depth must be different files");
    for (const std::string& name : {output_, holes_, depth_}) {
      if (!name.empty() && (name != output_ || !is_movie(name)))
        check_image_output(detail::NumberedName(name).at(0));
    }
    options_.depth_and_holes = !holes_.empty() || !depth_.empty();
    const std::vector<Camera> cameras =
        camera_.empty() ? std::vector<Camera>() : load_cameras(camera_, setup_.load_options());
    Morpher morpher = open_views();

    const int frames = cameras.empty() ? frames_.value_or(1) : static_cast<int>(cameras.size());
    const Progress progress(frames);
    std::vector<double> times;
    Morphed view;
    std::optional<Movie> movie;
    if (is_movie(output_)) movie.emplace(output_, saving_);
    for (int i = 0; i < frames; ++i) {
      progress.show(i, "frame " + std::to_string(i));
      detail::Stopwatch stopwatch;
      view = cameras.empty() ? between(morpher, frames > 1 ? i / (frames - 1.0) : 0)
                             : morpher.reproject(cameras[i], options_);
      times.push_back(stopwatch.lap());
      const detail::NumberedName color(output_);
      const detail::NumberedName holes(holes_);
      const detail::NumberedName depth(depth_);
      if (movie) movie->add(view.color);
      if (!movie && color.wants(i, frames)) write_image(color.at(i), view.color, saving_.options);
      if (holes.wants(i, frames)) write_image(holes.at(i), view.holes);
      if (depth.wants(i, frames)) save_depth(depth.at(i), view.depth, depth_scale_);
    }
    if (movie) movie->finish();
    if (!stats_.empty())
      write_json(stats_, {{"median_ms", median(times)},
                          {"frames", frames},
                          {"samples", view.samples},
                          {"frame_ms", times}});
    return 0;
  }

 private:
  [[nodiscard]] Morpher open_views() const {
    if (!input_.starts_with("builtin:")) return load_views(input_, setup_.load_options());
    SceneFile file = open_scene(input_, setup_.load_options());
    file.options.size = options_.size.value_or(file.options.size);
    return demos::key_frames(file.scene, file.scene.cameras, file.options, setup_.execution());
  }

  Morphed between(Morpher& morpher, double along) const {
    const glm::dvec2 first = at_.value_or(glm::dvec2(0));
    const glm::dvec2 way = (frames_ ? to_.value_or(glm::dvec2(1, first.y)) : first) - first;
    const auto inside = [](glm::dvec2 place) { return glm::clamp(place, 0.0, 1.0); };
    const glm::dvec2 place = inside(first + way * along);
    if (blur_ == 0) return morpher.interpolate(place, options_);
    const glm::dvec2 half =
        (way == glm::dvec2(0) ? glm::dvec2(1, 0) : glm::normalize(way)) * blur_ / 2.0;
    return morpher.blur(inside(place - half), inside(place + half), options_);
  }

  std::string input_, output_, holes_, depth_, stats_, camera_;
  std::optional<glm::dvec2> at_, to_;
  std::optional<int> frames_;
  double blur_ = 0;
  double depth_scale_ = 1000;
  MorphOptions options_;
  MovieFlags saving_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> morph_command() {
  return std::make_unique<Morph>();
}

}  // namespace weft::cli
