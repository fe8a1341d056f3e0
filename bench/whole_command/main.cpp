// The peer for timing a whole command: it loads a model with Weft's loader, draws it unlit with
// llvmpipe, and saves it with Weft's encoder. Its pyramids are Weft's too, so only starting up and
// drawing differ.

#include "common/setup.h"
#include "common/view_flags.h"
#include "llvmpipe.h"

namespace weft::bench {
namespace {

class Peer : public cli::Command {
 public:
  void declare(cli::Flags& flags) override {
    flags.positional("INPUT", "A model", input_);
    flags.text("-o,--output", "FILE", "The picture", output_);
    view_.declare(flags);
  }

  int run() override {
    const cli::Shoot shoot = view_.open(input_, {});
    Llvmpipe peer(shoot.file.scene, shoot.file.options);
    peer.draw(shoot.camera_at(0));
    save_image(output_, convert(peer.picture(), {3}));
    return 0;
  }

 private:
  std::string input_, output_;
  cli::ViewFlags view_{{.shading = Shading::unlit}};
};

}  // namespace
}  // namespace weft::bench

int main(int argc, char** argv) {
  const auto make = []() -> std::unique_ptr<weft::cli::Command> {
    return std::make_unique<weft::bench::Peer>();
  };
  return weft::cli::run_program({"llvmpipe-render",
                                 "Draws a model with llvmpipe.",
                                 WEFT_VERSION,
                                 {{"render", "As weft render, with --near and --far", make}}},
                                {argv, argv + argc});
}
