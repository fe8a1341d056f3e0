#include "common/setup.h"

#include <limits>

#include "common/values.h"
#include "core/threads.h"
#include "io/image/codecs.h"
#include "io/model/loaders.h"
#include "scenes/builtin.h"

namespace weft::cli {

Setup::Setup() {
  load_.warn = print_warning;
  load_.execution.observer = &observer_;
  load_.cache.emplace();
}

void Setup::declare(Flags& flags, Inputs inputs) {
  flags.section("Execution");
  flags.option("--threads", "N", "Threads to use; 0, the default, is one a core",
               [this](const std::string& text) {
                 load_.execution.threads = static_cast<int>(parse_whole(text, 0, 1024));
                 if (load_.execution.threads == 0) return;
                 thread_allowance_ = detail::allow_threads(load_.execution.threads);
               });
  choice(flags, "--isa", "Instruction set", detail::kIsas, load_.execution.isa);

  flags.section("Reading files");
  flags.option("--confine", "FOLDER", "Read no file outside this folder",
               [this](const std::string& text) { load_.confine_to = text; });

  flags.toggle("--ignore-exif", "Leave photographs as stored, not turned upright",
               load_.exif_orientation, false);
  flags.text("--layer", "NAME",
             "The layer, part or channel of an EXR; by default, the finished picture", load_.layer);
  flags.option("--memory", "MB", "For the tiles of images that are read as they are needed (1024)",
               [this](const std::string& text) {
                 load_.cache.emplace(static_cast<std::size_t>(parse_whole(text, 1, 1 << 30)) << 20);
               });
  flags.toggle("--overviews", "Use a TIFF's own overviews, which is faster but may be less right",
               load_.use_overviews);
  const auto large = [](const std::string& text) {
    return parse_whole(text, 1, std::numeric_limits<std::int64_t>::max());
  };
  Limits& limits = load_.limits;
  flags.option("--max-pixels", "N", "Limit on one image, if it must be held whole", limits.pixels,
               large);
  if (inputs == Inputs::images) return;
  flags.toggle("--allow-outside-buffers", "Let glTF take buffers from outside the model's folder",
               load_.allow_outside_buffers);
  flags.option("--max-primitives", "N", "Limit on triangles, lines and points", limits.primitives,
               large);
  flags.option("--max-instances", "N", "Limit on nodes, counting every instance", limits.instances,
               large);
  flags.option("--max-node-depth", "N", "Limit on the nesting of nodes", limits.node_depth,
               parse_count);
  flags.option("--max-json-depth", "N", "Limit on the nesting of JSON", limits.json_depth,
               parse_count);
}

bool is_image(const std::string& input, const LoadOptions& options) {
  if (input.starts_with("builtin:")) return false;
  const std::string extension = detail::extension_of(input);
  if (extension == ".json" || detail::is_model_name(input)) return false;
  return extension == ".tga" || detail::naming_file(input, [&] {
           return detail::looks_like_image(detail::read_head(input, options));
         });
}

SceneFile open_scene(const std::string& input, const LoadOptions& options,
                     const RenderOptions& defaults) {
  constexpr std::string_view kPrefix = "builtin:";
  if (!input.starts_with(kPrefix)) return load_scene_file(input, options, defaults);
  SceneFile file{demos::make_builtin(input.substr(kPrefix.size())), defaults};
  if (file.scene.fog) file.options.background = {file.scene.fog->color, 1};
  return file;
}

}  // namespace weft::cli
