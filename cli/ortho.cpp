#include <algorithm>
#include <cmath>

#include "commands.h"
#include "common/heap.h"
#include "common/output.h"
#include "common/progress.h"
#include "common/save_flags.h"
#include "common/setup.h"
#include "common/values.h"

namespace weft::cli {
namespace {

constexpr detail::Names<SurveyAxes, 2> kAxes{
    {{"grid", SurveyAxes::grid}, {"enu", SurveyAxes::enu}}};

Bounds parse_bounds(const std::string& text) {
  const std::vector<double> n = parse_numbers(text);
  const auto finite = [](double value) { return std::isfinite(value); };
  if (n.size() != 4 || !std::all_of(n.begin(), n.end(), finite) || n[0] == n[2] || n[1] == n[3])
    throw UsageError("'" + text + "' is not two opposite corners, as X0,Y0,X1,Y1");
  return {{std::min(n[0], n[2]), std::min(n[1], n[3]), 0},
          {std::max(n[0], n[2]), std::max(n[1], n[3]), 0}};
}

class Ortho : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positionals("PHOTOS", "The photographs, named as in the file of poses", photos_);
    flags.text("--heights", "DEM.tif", "The ground or its surface, as a projected GeoTIFF",
               heights_);
    flags.text("--cameras", "POSES", "An omega-phi-kappa table, or OpenSfM's or COLMAP's cameras",
               cameras_);
    flags.text("--interior", "LENS.yaml", "The lenses for a table; by default, the file beside it",
               interior_);
    choice(flags, "--axes", "OpenSfM's axes (those that fit the GPS positions)", kAxes, axes_);
    flags.text("-o,--output", "ORTHO.tif", "The orthophoto", output_);
    for (const char* name : {"PHOTOS", "--heights", "--cameras", "--output"}) flags.require(name);

    flags.section("Picture");
    flags.option("--resolution", "UNITS", "A pixel's side on the ground; by default, the photos'",
                 options_.resolution, parse_positive);
    flags.option("--bounds", "X0,Y0,X1,Y1",
                 "Rounded to whole pixels; by default, all that the photos see", options_.bounds,
                 parse_bounds);
    choice(flags, "--filter", "Filter (a sharper ewa)", detail::kFilters, filter_);
    choice(flags, "--kernel", "Kernel of ewa (cubic)", detail::kKernels, kernel_);
    flags.toggle("--data", "Bands are plain numbers: no sRGB, and no alpha", data_);
    flags.option("--no-data", "VALUE", "Marks missing pixels; by default, what each photo says",
                 options_.no_data, parse_number);
    flags.leave_out({"--ignore-exif", "--layer"});
    setup_.declare(flags, Setup::Inputs::images);
  }

  int run() override {
    check_output();
    LoadOptions load = setup_.load_options();
    load.as_data = data_;
    load.interior = interior_;
    load.axes = axes_;
    const Observer observer{cancellable_progress("Reading the survey")};
    options_.execution = setup_.execution();
    options_.execution.observer = &observer;
    if (filter_ || kernel_)
      options_.sampling = {filter_.value_or(Filter::ewa), kernel_.value_or(Kernel::cubic)};
    const std::vector<std::filesystem::path> photos(photos_.begin(), photos_.end());
    const ImageSource ortho = open_orthophoto(photos, cameras_, heights_, options_, load);
    use_one_lasting_heap();
    save_with_progress(output_, ortho, {.overviews = true, .execution = setup_.execution()});
    return 0;
  }

 private:
  void check_output() const {
    if (!has_tiff_name(output_))
      throw UsageError("an orthophoto is a GeoTIFF, so --output must end in .tif");
    const auto is_output = [&](const std::string& input) {
      std::error_code ignored;
      return std::filesystem::equivalent(input, output_, ignored);
    };
    if (is_output(heights_) || std::any_of(photos_.begin(), photos_.end(), is_output))
      throw UsageError(output_ + " is both an input and the output");
    check_image_output(output_);
  }

  std::vector<std::string> photos_;
  std::string heights_, cameras_, interior_, output_;
  std::optional<SurveyAxes> axes_;
  OrthoOptions options_;
  std::optional<Filter> filter_;
  std::optional<Kernel> kernel_;
  bool data_ = false;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> ortho_command() {
  return std::make_unique<Ortho>();
}

}  // namespace weft::cli
