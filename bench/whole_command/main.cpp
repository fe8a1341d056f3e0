// The peer for timing a whole command: it loads a model with Weft's loader, draws it unlit with
// llvmpipe, and saves it with Weft's encoder. The decoded images go straight to OpenGL. The one
// piece of work that an OpenGL program would not do is the loader's clustering of each mesh.

#include <functional>
#include <map>
#include <mutex>

#include "common/setup.h"
#include "common/view_flags.h"
#include "core/access.h"
#include "io/model/loaders.h"
#include "llvmpipe.h"

namespace weft::bench {
namespace {

/// Holds a model's images from the loader until OpenGL has them. In the materials, a texture of one
/// texel stands for each.
class DecodedImages {
 public:
  Texture keep(Image image, const TextureOptions& options) {
    const std::uint8_t texel = 0;
    Texture token(ImageView{&texel, {1, 1}, {1}}, options, {.threads = 1});
    const std::scoped_lock lock(mutex_);
    images_[&detail::Access::pyramid(token)] = std::move(image);
    return token;
  }

  Image release(const Texture& token) {
    return std::move(images_.at(&detail::Access::pyramid(token)));
  }

 private:
  std::mutex mutex_;
  std::map<const void*, Image> images_;
};

class Peer : public cli::Command {
 public:
  void declare(cli::Flags& flags) override {
    flags.positional("INPUT", "A model, which is drawn at rest", input_);
    flags.text("-o,--output", "FILE", "The picture", output_);
    view_.declare(flags);
  }

  int run() override {
    if (view_.options().shading != Shading::unlit)
      throw cli::UsageError("the peer draws only --shading unlit");
    DecodedImages images;
    const LoadOptions options{.base_maps_only = true};
    const detail::ModelFile file{input_, options, std::bind_front(&DecodedImages::keep, &images)};
    Scene scene = detail::naming_file(
        input_, [&] { return detail::load_model(detail::read_file(input_, options), file); });
    const cli::Shoot shoot = view_.prepare({std::move(scene), view_.options()}, options);
    Llvmpipe peer(shoot.file.scene, shoot.file.options,
                  std::bind_front(&DecodedImages::release, &images));
    peer.draw(shoot.camera_at(0));
    save_image(output_, peer.picture());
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
