#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "commands.h"
#include "common/output.h"
#include "common/setup.h"
#include "compare/metrics.h"
#include "compare/pictures.h"

namespace weft::cli {
namespace {

class Diff : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positional("A", "An image", first_);
    flags.positional("B", "Another of the same size", second_);
    flags.require("A");
    flags.require("B");
    flags.text("-o,--output", "FILE", "Write a map of their difference", output_);
    flags.text("--stats", "FILE.json", "Write the metrics", stats_);
    setup_.declare(flags);
  }

  int run() override {
    const Image a = load_image(first_, setup_.load_options());
    const Image b = load_image(second_, setup_.load_options());
    const compare::Difference difference(a, b);
    const double ssim = compare::ssim(a, b);
    fmt::print("PSNR {:.2f} dB\nSSIM {:.5f}\nlargest difference {:g} of 255\n", difference.psnr,
               ssim, difference.largest);
    if (!output_.empty()) save_image(output_, compare::error_map(a, b));
    if (!stats_.empty())
      write_json(stats_,
                 {{"psnr", difference.psnr}, {"ssim", ssim}, {"largest", difference.largest}});
    return 0;
  }

 private:
  std::string first_, second_, output_, stats_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> diff_command() {
  return std::make_unique<Diff>();
}

}  // namespace weft::cli
