#include <fmt/format.h>

#include <sstream>

#include "commands.h"
#include "common/mapping_flags.h"
#include "common/progress.h"
#include "common/setup.h"
#include "common/values.h"
#include "common/view_flags.h"
#include "compare/report.h"
#include "io/files.h"

namespace weft::cli {
namespace {

/// Declares a flag that takes some of a table's names. Without it, `chosen` stays empty.
template <class Value, std::size_t N>
void some_of(Flags& flags, const std::string& name, const detail::Names<Value, N>& table,
             std::vector<Value>& chosen) {
  flags.option(name, "A,B,...", "Some of " + detail::list_names(table),
               [&table, &chosen](const std::string& text) {
                 std::istringstream names(text);
                 for (std::string each; std::getline(names, each, ',');) {
                   const Value value = parse_choice(table)(each);
                   if (std::find(chosen.begin(), chosen.end(), value) == chosen.end())
                     chosen.push_back(value);
                 }
               });
}

template <class Value, std::size_t N>
void all_if_none(const detail::Names<Value, N>& table, std::vector<Value>& chosen) {
  if (!chosen.empty()) return;
  for (const auto& entry : table) chosen.push_back(entry.value);
}

class Compare : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positional("INPUT", "A model, a scene or an image; by default builtin:checkerboard",
                     input_);
    flags.text("-o,--output", "FOLDER", "Where the report goes", folder_);
    flags.require("--output");
    some_of(flags, "--interp", detail::kInterpolators, interpolators_);
    some_of(flags, "--filter", detail::kFilters, filters_);
    some_of(flags, "--method", detail::kWarpMethods, methods_);
    flags.option(
        "--samples", "N", "The reference has N x N samples a pixel (12)", side_,
        [](const std::string& text) { return static_cast<int>(parse_whole(text, 2, 64)); });
    flags.leave_out({"--interp", "--filter", "--method", "--frames", "--orbit"});
    view_.declare(flags);
    warp_.declare(flags);
    setup_.declare(flags);
  }

  int run() override {
    all_if_none(detail::kFilters, filters_);
    if (!is_image(input_, setup_.load_options())) {
      if (warp_.has_mapping() || !methods_.empty())
        throw UsageError("a warp's mapping and --method need an image as the input");
      all_if_none(detail::kInterpolators, interpolators_);
      const Shoot shoot = view_.open(input_, setup_.load_options());
      if (!shoot.file.view_objects.empty())
        print_warning(input_ + ": objects that are views are left out");
      RenderOptions options = shoot.file.options;
      options.outputs = {};
      return report(compare::scene_subject(shoot.file.scene, shoot.camera_at(0), options,
                                           interpolators_, filters_, setup_.execution()));
    }
    if (!interpolators_.empty())
      throw UsageError("--interp is for scenes; an image takes --method");
    const Image source =
        read_whole(warp_.open(input_, setup_.load_options()), input_, setup_.load_options());
    const FittedMapping mapping = warp_.has_mapping()
                                      ? warp_.mapping(source.size(), setup_.load_options())
                                      : laid_flat(source.size());
    WarpOptions options = warp_.options(source.format());
    options.execution = setup_.execution();
    if (methods_.empty() && (!mapping.mapping.projective() || options.wrap != Wrap::border))
      methods_ = {WarpMethod::inverse};
    all_if_none(detail::kWarpMethods, methods_);
    return report(compare::warp_subject(source, mapping, options, methods_, filters_));
  }

 private:
  /// The image as a floor, which is magnified in front and minified at the back.
  [[nodiscard]] FittedMapping laid_flat(Size source) const {
    const Size size = view_.options().size;
    std::vector<glm::dvec2> from{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    std::vector<glm::dvec2> to{{0.47, 0.06}, {0.65, 0.08}, {0.98, 0.97}, {0.02, 0.85}};
    for (glm::dvec2& p : from) p = p * glm::dvec2(source.width, source.height) - 0.5;
    for (glm::dvec2& p : to) p *= glm::dvec2(size.width, size.height);
    return {Projective::fit(from, to), size};
  }

  [[nodiscard]] int report(const compare::Subject& subject) const {
    std::error_code error;
    std::filesystem::create_directories(folder_, error);
    if (error) throw Error(detail::about(folder_, "cannot be made: " + error.message()));
    std::optional<Progress> progress;
    const compare::Trial trial =
        compare::run_trial(subject, side_, setup_.execution(),
                           [&](std::size_t done, std::size_t steps, const std::string& what) {
                             (progress ? *progress : progress.emplace(steps)).show(done, what);
                           });
    progress.reset();
    compare::write_report(folder_, std::filesystem::path(input_).filename(), trial,
                          std::max(static_cast<int>(filters_.size()), 3));
    fmt::print("{:<26}{:>9}{:>9}{:>9}{:>9}{:>11}{:>13}\n", "method", "PSNR dB", "SSIM", "flicker",
               "ms", "divisions", "texel reads");
    for (const compare::Result& r : trial.results) {
      fmt::print("{:<26}{:>9.2f}{:>9.4f}{:>9.2f}{:>9.2f}{:>11.3f}{:>13.1f}\n", r.name, r.psnr,
                 r.ssim, r.flicker, r.milliseconds, r.divisions, r.texel_reads);
    }
    fmt::print("\nOpen {}\n", (std::filesystem::path(folder_) / "index.html").string());
    return 0;
  }

  std::string input_ = "builtin:checkerboard";
  std::string folder_;
  std::vector<Interpolator> interpolators_;
  std::vector<Filter> filters_;
  std::vector<WarpMethod> methods_;
  int side_ = 12;
  ViewFlags view_{{.size = {640, 360}, .antialiasing = 4}};
  WarpFlags warp_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> compare_command() {
  return std::make_unique<Compare>();
}

}  // namespace weft::cli
