#include "weft/warp.h"

#include <nlohmann/json.hpp>

#include "commands.h"
#include "common/mapping_flags.h"
#include "common/number_lists.h"
#include "common/output.h"
#include "common/setup.h"
#include "common/values.h"
#include "core/stopwatch.h"
#include "weft/patch.h"

namespace weft::cli {
namespace {

class Warp : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positional("IMAGE", "The source", input_);
    flags.text("-o,--output", "FILE", "The warped image", output_);
    flags.require("IMAGE");
    flags.require("--output");
    flags.option("--repeat", "N", "Warp this many times, for --stats", repeat_, parse_count);
    flags.text("--stats", "FILE.json", "Write timings and the matrix", stats_);
    warp_.declare(flags);

    flags.section("A curved patch, in two passes");
    flags.text("--patch", "x,y,z,...", "4 points (bilinear) or 9 (biquadratic), row by row",
               patch_);
    flags.option("--eye", "X,Y,Z",
                 "Where the camera is; by default on the z axis, where the patch fits", eye_,
                 parse_vector);
    flags.option("--target", "X,Y,Z", "What it looks at", target_, parse_vector);
    flags.option("--fov", "DEG", "Vertical field of view (45)", fov_, parse_positive);
    flags.option("--light", "X,Y,Z", "Light the patch from this direction", light_, parse_vector);
    flags.text("--intermediate", "FILE", "Write the picture between the passes", intermediate_);
    setup_.declare(flags, Setup::Inputs::images);
  }

  int run() override {
    if (!patch_.empty() && warp_.has_mapping())
      throw UsageError("--patch excludes the other mappings");
    if (patch_.empty() && (eye_ || target_ || light_ || !intermediate_.empty())) {
      throw UsageError("--eye, --target, --light and --intermediate need --patch");
    }
    check_image_output(output_);
    const Image source = warp_.load(input_, setup_.load_options());
    WarpOptions options = warp_.options(source.format());
    options.execution = setup_.execution();

    nlohmann::ordered_json stats{{"median_ms", 0}, {"repeat", repeat_}};
    std::function<void()> draw;
    PatchPicture picture;
    if (patch_.empty()) {
      const FittedMapping fitted = warp_.mapping(source.size(), setup_.load_options());
      options.size = fitted.size;
      if (fitted.mapping.projective()) stats["matrix"] = fitted.mapping.projective()->rows();
      draw = [&, fitted] { picture.color = warp(source, fitted.mapping, options); };
    } else {
      draw = [&] { picture = draw_patch(source, options); };
    }
    std::vector<double> times;
    for (int i = 0; i < repeat_; ++i) {
      picture = {};
      detail::Stopwatch stopwatch;
      draw();
      times.push_back(stopwatch.lap());
    }

    save_image(output_, picture.color);
    if (!intermediate_.empty()) save_image(intermediate_, picture.intermediate);
    stats["median_ms"] = median(times);
    stats["size"] = {picture.color.width(), picture.color.height()};
    if (!stats_.empty()) write_json(stats_, stats);
    return 0;
  }

 private:
  [[nodiscard]] PatchPicture draw_patch(const Image& source, const WarpOptions& warp) const {
    const std::vector<double> values =
        NumberLists(patch_, setup_.load_options()).choose("a patch", [](const NumberList& list) {
          return list.values.size() == 12 || list.values.size() == 27;
        });
    if (values.size() != 12 && values.size() != 27)
      throw UsageError("--patch: expected x,y,z for 4 points or for 9");
    CurvedPatch patch;
    for (std::size_t i = 0; i < values.size(); i += 3)
      patch.points.emplace_back(values[i], values[i + 1], values[i + 2]);

    PatchOptions options{.size = warp_.size().value_or(source.size()),
                         .kernel = warp.kernel,
                         .background = warp.background,
                         .execution = warp.execution};
    if (light_) options.lights = {{.direction = -*light_}};
    MeshData outline{.topology = Topology::points};
    for (int i = 0; i < 81; ++i)
      outline.positions.emplace_back(patch(glm::dvec2(i % 9, std::floor(i / 9.0)) / 8.0));
    Camera camera = Camera{.fov = fov_}.framed({.objects = {{Mesh(outline)}}}, options.size);
    camera.eye = eye_.value_or(camera.eye);
    camera.target = target_.value_or(camera.target);
    return warp_patch(source, patch, camera, options);
  }

  std::string input_, output_, stats_, patch_, intermediate_;
  int repeat_ = 1;
  std::optional<glm::dvec3> eye_, target_, light_;
  double fov_ = Camera().fov;
  WarpFlags warp_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> warp_command() {
  return std::make_unique<Warp>();
}

}  // namespace weft::cli
