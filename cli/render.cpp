#include <nlohmann/json.hpp>

#include "commands.h"
#include "common/output.h"
#include "common/setup.h"
#include "common/values.h"
#include "common/view_flags.h"
#include "core/stopwatch.h"
#include "io/files.h"

namespace weft::cli {
namespace {

class Render : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positional("INPUT", "A model (.gltf, .glb, .obj) or builtin:NAME", input_);
    flags.text("-o,--output", "FILE", "The picture. With %04d, every frame; otherwise the last",
               output_);
    flags.require("INPUT");
    flags.require("--output");
    flags.text("--stats", "FILE.json", "Write timings", stats_);
    view_.declare(flags);
    setup_.declare(flags);
  }

  int run() override {
    const OutputName output(output_);
    check_image_output(output.at(0));
    Renderer renderer(setup_.execution());
    const Scene scene = open_scene(input_, setup_.load_options());
    if (scene.bounds().empty()) print_warning(input_ + ": has nothing to draw");
    const Camera first = view_.first_camera(scene);

    Image picture(view_.options.size, picture_format());
    std::vector<double> total;
    std::vector<double> geometry;
    std::vector<double> tiles;
    for (int frame = 0; frame < view_.frames; ++frame) {
      detail::Stopwatch stopwatch;
      const FrameStats stats =
          renderer.render_into(picture.span(), scene, view_.camera_at(first, frame), view_.options);
      total.push_back(stopwatch.lap());
      geometry.push_back(stats.geometry_ms);
      tiles.push_back(stats.tiles_ms);
      if (output.wants(frame, view_.frames)) save_image(output.at(frame), picture);
    }

    if (stats_.empty()) return 0;
    std::size_t primitives = 0;
    for (const Object& object : scene.objects) primitives += object.mesh.primitive_count();
    write_json(stats_, {{"median_ms", median(total)},
                        {"geometry_ms", median(geometry)},
                        {"tiles_ms", median(tiles)},
                        {"frames", view_.frames},
                        {"size", {picture.width(), picture.height()}},
                        {"primitives", primitives},
                        {"threads", renderer.execution().threads},
                        {"isa", name(renderer.execution().isa)},
                        {"frame_ms", total}});
    return 0;
  }

 private:
  [[nodiscard]] PixelFormat picture_format() const {
    const std::string extension = detail::extension_of(output_);
    const int channels = view_.options.background.a < 1 ? 4 : 3;
    if (extension == ".exr" || extension == ".pfm")
      return {channels, ComponentType::f32, Encoding::linear};
    return {channels};
  }

  std::string input_;
  std::string output_;
  std::string stats_;
  ViewFlags view_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> render_command() {
  return std::make_unique<Render>();
}

}  // namespace weft::cli
