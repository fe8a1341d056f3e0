#include "weft/warp.h"

#include <fmt/format.h>

#include <glm/geometric.hpp>
#include <nlohmann/json.hpp>

#include "commands.h"
#include "common/heap.h"
#include "common/mapping_flags.h"
#include "common/number_lists.h"
#include "common/output.h"
#include "common/save_flags.h"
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
    flags.option("--repeat", "N", "Prepare the mapping and warp this many times, for --stats",
                 repeat_, parse_count);
    flags.text("--stats", "FILE.json", "Write timings, and the matrix or residuals", stats_);
    warp_.declare(flags);
    saving_.declare(flags);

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
    nlohmann::ordered_json stats{{"median_ms", 0}, {"repeat", repeat_}};
    const ImageSource source = saving_.stripped(warp_.open(input_, setup_.load_options()));
    const Size size = patch_.empty() ? warp_and_save(source, stats) : lay_on_patch(source, stats);
    stats["size"] = {size.width, size.height};
    if (!stats_.empty()) write_json(stats_, stats);
    return 0;
  }

 private:
  /// These two return the result's size.
  Size warp_and_save(const ImageSource& source, nlohmann::ordered_json& stats) const {
    const LoadOptions& load = setup_.load_options();
    WarpOptions options = options_for(source.format);
    Mapping mapping = fit(source.size, options, stats);
    const bool decoded_whole = source.tile == source.size;
    const bool measured = repeat_ > 1 || !stats_.empty();
    // To time the warp alone, the source and the result are in memory, unless they may not fit.
    if (options.method == WarpMethod::inverse &&
        (!measured || !decoded_whole || has_tiff_name(output_))) {
      if (!decoded_whole || has_tiff_name(output_)) use_one_lasting_heap();
      stats["median_ms"] = timed(
          [&] { saving_.save(output_, lazy_warp(source, mapping, options, *load.cache), load); });
      return *options.size;
    }
    const Image pixels = read_whole(source, input_, setup_.load_options());
    if (repeat_ > 1) mapping = mapping.prepared(*options.size, options.execution);
    Image result;
    stats["median_ms"] = timed([&] {
      if (!result.empty()) return warp_into(result.span(), pixels, mapping, options);
      result = warp(pixels, mapping, options);
    });
    saving_.save(output_, ImageSource::viewing(result), load);
    return *options.size;
  }

  Size lay_on_patch(const ImageSource& source, nlohmann::ordered_json& stats) const {
    const Image pixels = read_whole(source, input_, setup_.load_options());
    PatchPicture picture;
    stats["median_ms"] = timed([&] { picture = draw_patch(pixels, options_for(source.format)); });
    saving_.save(output_, ImageSource::viewing(picture.color), setup_.load_options());
    if (!intermediate_.empty()) write_image(intermediate_, picture.intermediate);
    return picture.color.size();
  }

  [[nodiscard]] WarpOptions options_for(PixelFormat source) const {
    WarpOptions options = warp_.options(source);
    options.execution = setup_.execution();
    return options;
  }

  /// Sets the size in the options, and reports on the fit.
  Mapping fit(Size source, WarpOptions& options, nlohmann::ordered_json& stats) const {
    const FittedMapping fitted = warp_.mapping(source, setup_.load_options());
    options.size = fitted.size;
    if (fitted.mapping.projective()) stats["matrix"] = fitted.mapping.projective()->rows();
    const PointList residuals = warp_.residuals(setup_.load_options());
    if (residuals.empty()) return fitted.mapping;
    double squares = 0;
    std::size_t worst = 0;
    for (std::size_t i = 0; i < residuals.size(); ++i) {
      stats["residuals"].push_back({residuals[i].x, residuals[i].y});
      squares += glm::dot(residuals[i], residuals[i]);
      if (glm::length(residuals[i]) > glm::length(residuals[worst])) worst = i;
    }
    const double rms = std::sqrt(squares / static_cast<double>(residuals.size()));
    stats["rms_residual"] = rms;
    fmt::print("residuals of {} points: {:.3f} pixels RMS, and at most {:.3f}, at point {}\n",
               residuals.size(), rms, glm::length(residuals[worst]), worst + 1);
    return fitted.mapping;
  }

  /// The median, in milliseconds.
  [[nodiscard]] double timed(const std::function<void()>& work) const {
    std::vector<double> times;
    for (int i = 0; i < repeat_; ++i) {
      detail::Stopwatch stopwatch;
      work();
      times.push_back(stopwatch.lap());
    }
    return median(times);
  }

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
  SaveFlags saving_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> warp_command() {
  return std::make_unique<Warp>();
}

}  // namespace weft::cli
