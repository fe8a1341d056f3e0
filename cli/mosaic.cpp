#include <fmt/format.h>

#include "commands.h"
#include "common/heap.h"
#include "common/mapping_flags.h"
#include "common/output.h"
#include "common/save_flags.h"
#include "common/setup.h"
#include "common/values.h"
#include "io/files.h"

namespace weft::cli {
namespace {

class Mosaic : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positionals("IMAGES", "The photographs. The mosaic is in the plane of the first",
                      inputs_);
    flags.text("-o,--output", "FILE", "The mosaic", output_);
    flags.require("IMAGES");
    flags.require("--output");
    const auto append_to = [](std::vector<std::string>& list) {
      return [&list](const std::string& text) { list.push_back(text); };
    };
    flags.section("For each image after the first, in order (lists of numbers may be @FILE)");
    flags.repeated("--matrix", "a,b,c,d,e,f,g,h,i", "Row by row, from that image to the first",
                   append_to(matrices_));
    flags.repeated("--from", "x,y,...", "Or points in that image,", append_to(from_));
    flags.repeated("--to", "x,y,...", "and the same points in the first", append_to(to_));
    flags.toggle("--inverse", "The matrices are from the first image to the others", inverse_);
    flags.toggle("--chain", "Each image is placed on the one before it, not on the first", chain_);

    flags.section("Picture");
    flags.option("--size", "WxH", "From the first image's corner; by default, enough for all",
                 options_.size, parse_size);
    flags.option("--feather", "PIXELS",
                 "How wide the seams are; by default, as wide as they can be", options_.feather,
                 parse_number);
    choice(flags, "--filter", "Filter (ewa)", detail::kFilters, options_.sampling.filter);
    choice(flags, "--kernel", "Kernel of ewa (cubic)", detail::kKernels, options_.sampling.kernel);
    values_.declare(flags, "by default clear");
    saving_.declare(flags);
    setup_.declare(flags, Setup::Inputs::images);
  }

  int run() override {
    const std::size_t links = inputs_.size() - 1;
    const bool by_matrix = matrices_.size() == links && from_.empty() && to_.empty();
    if (!by_matrix && !(matrices_.empty() && from_.size() == links && to_.size() == links)) {
      throw UsageError(fmt::format("{} images need {} of --matrix, or {} each of --from and --to",
                                   inputs_.size(), links, links));
    }
    check_image_output(output_);
    options_.execution = setup_.execution();
    std::vector<Projective> placements(inputs_.size());
    for (std::size_t i = 1; i < placements.size(); ++i) {
      const Projective placement = detail::naming_file(inputs_[i], [&] { return link(i - 1); });
      placements[i] = chain_ ? placement.then(placements[i - 1]) : placement;
    }
    const std::vector<ImageSource> images = open_images();
    options_.background = values_.background(images.front().format).value_or(options_.background);
    const LoadOptions& load = setup_.load_options();
    use_one_lasting_heap();
    saving_.save(output_, lazy_mosaic(images, placements, options_, *load.cache), load);
    return 0;
  }

 private:
  /// With the first one's profile, unless one is grey and the other is not.
  [[nodiscard]] std::vector<ImageSource> open_images() const {
    std::vector<ImageSource> images;
    for (const std::string& input : inputs_) {
      const ImageSource image = saving_.stripped(values_.open(input, setup_.load_options()));
      const ImageSource& first = images.empty() ? image : images.front();
      const bool alike = (image.format.channels > 2) == (first.format.channels > 2);
      images.push_back(with_profile(image, alike ? first.profile : std::vector<std::uint8_t>()));
    }
    return images;
  }

  [[nodiscard]] Projective link(std::size_t i) const {
    const LoadOptions& load = setup_.load_options();
    if (matrices_.empty())
      return fit_pairs(read_points("--from", from_[i], load), read_points("--to", to_[i], load));
    const Projective matrix = read_matrix(matrices_[i], load);
    // Taken either way, since it is what refuses a singular matrix.
    const Projective inverse = matrix.inverse();
    return inverse_ ? inverse : matrix;
  }

  std::vector<std::string> inputs_, matrices_, from_, to_;
  std::string output_;
  bool inverse_ = false;
  bool chain_ = false;
  ValueFlags values_;
  SaveFlags saving_;
  MosaicOptions options_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> mosaic_command() {
  return std::make_unique<Mosaic>();
}

}  // namespace weft::cli
