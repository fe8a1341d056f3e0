// Scripts rely on these spellings, so none may go.

#include <regex>
#include <sstream>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr const char* kFlagsOfRelease1 = R"(
render: --output --16-bit --stats --depth --depth-preview --normals --ids --faces --barycentrics
  --unseen --depth-scale --motion-blur --key-every --views --range --region --camera --eye --target
  --up --fov --ortho --near --far --frames --orbit --time --animation --light --shadows
  --environment --size --shading --interp --filter --kernel --aa --tone-curve --exposure
  --background --line-width --point-size --threads --isa --confine --ignore-exif --max-pixels
  --allow-outside-buffers --max-primitives --max-instances --max-node-depth --max-json-depth
warp: --output --repeat --stats --matrix --inverse --from --to --model --mesh --smooth --rotate
  --scale --map --undistort --distort --intrinsics --size --fit --method --filter --kernel --wrap
  --background --linear --patch --eye --target --fov --light --intermediate --threads --isa
  --confine --ignore-exif --max-pixels
morph: --output --holes --depth --depth-scale --stats --at --frames --to --camera --path --threshold
  --motion-blur --size --no-fill --threads --isa --confine --ignore-exif --max-pixels
  --allow-outside-buffers --max-primitives --max-instances --max-node-depth --max-json-depth
view: --frames --screenshot --panel-scale --camera --eye --target --up --fov --ortho --near --far
  --time --animation --light --shadows --environment --size --shading --interp --filter --kernel
  --aa --tone-curve --exposure --background --line-width --point-size --threads --isa --confine
  --ignore-exif --max-pixels --allow-outside-buffers --max-primitives --max-instances
  --max-node-depth --max-json-depth
compare: --output --interp --filter --method --samples --camera --eye --target --up --fov --ortho
  --near --far --time --animation --light --shadows --environment --size --shading --kernel --aa
  --tone-curve --exposure --background --line-width --point-size --fit --wrap --linear --matrix
  --inverse --from --to --model --mesh --smooth --rotate --scale --map --undistort --distort
  --intrinsics --threads --isa --confine --ignore-exif --max-pixels --allow-outside-buffers
  --max-primitives --max-instances --max-node-depth --max-json-depth
mosaic: --output --matrix --from --to --inverse --chain --size --feather --filter --kernel
  --background --linear --threads --isa --confine --ignore-exif --max-pixels
diff: --output --stats --threads --isa --confine --ignore-exif --max-pixels
info: --threads --isa --confine --ignore-exif --max-pixels --allow-outside-buffers --max-primitives
  --max-instances --max-node-depth --max-json-depth
)";

constexpr const char* kFlagsAddedByRelease2 = R"(
render: -o --quality --fps --depth-alpha --interior --variant --photos --images --ground --ao
  --environment-rotation --show-environment --supersample --layer --memory --overviews
warp: -o --fisheye --data --compress --quality --layer --memory --overviews
morph: -o --quality --fps --layer --memory --overviews
view: --roam --tour --interior --variant --photos --images --ground --ao --environment-rotation
  --show-environment --supersample --layer --memory --overviews
compare: -o --interior --variant --photos --images --ground --ao --environment-rotation
  --show-environment --supersample --data --fisheye --layer --memory --overviews
mosaic: -o --data --compress --quality --layer --memory --overviews
diff: -o --layer --memory --overviews
info: --layer --memory --overviews
ortho: --heights --cameras --interior --axes -o --output --resolution --bounds --filter --kernel
  --data --no-data --threads --isa --confine --ignore-exif --memory --overviews --max-pixels
)";

TEST_CASE("every subcommand still has its flags") {
  const Folder folder;
  std::istringstream words(std::string(kFlagsOfRelease1) + kFlagsAddedByRelease2);
  std::string command;
  Outcome help{};
  for (std::string word; words >> word;) {
    if (word.ends_with(':')) {
      command = "weft " + word.substr(0, word.size() - 1);
      help = shell(folder, command + " --help");
      continue;
    }
    if (command == "weft view" && lacks({Library::sdl2, Library::imgui})) continue;
    // Where a line starts, and not in another flag's description.
    const bool listed =
        std::regex_search(help.out, std::regex("\n {2,16}(-[-\\w]+, *)*" + word + "[ ,\n]"));
    CHECK_MESSAGE(listed, command, " has lost ", word);
  }
}

}  // namespace
}  // namespace weft::test
