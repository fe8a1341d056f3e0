// An orthophoto from a survey's files.

#include <map>

#include "io/survey/photo_files.h"
#include "io/survey/placed_poses.h"
#include "io/text.h"
#include "survey/orthophoto.h"

namespace weft {
namespace detail {
namespace {

/// In the poses' order, so that the order of the files cannot change the result.
std::map<std::size_t, std::filesystem::path> files_by_pose(
    std::span<const std::filesystem::path> files, std::span<const PosedPhoto> poses,
    const std::filesystem::path& poses_path) {
  PhotoIndex index;
  for (const PosedPhoto& pose : poses) index.add(pose.name);
  std::map<std::size_t, std::filesystem::path> taken;
  for (const std::filesystem::path& path : files) {
    naming_file(path, [&] {
      std::error_code ignored;
      const std::vector<std::size_t> best = index.best_matches(absolute(path, ignored).string());
      if (best.empty()) {
        throw Error("has no pose in " + poses_path.string() + ", whose " +
                    std::to_string(poses.size()) + " names are like " +
                    in_quotes(poses.front().name));
      }
      if (best.size() > 1) {
        throw Error("fits two poses equally well, " + in_quotes(poses[best[0]].name) + " and " +
                    in_quotes(poses[best[1]].name));
      }
      if (taken.emplace(best[0], path).first->second != path)
        throw Error("has the same pose as " + taken[best[0]].string());
    });
  }
  return taken;
}

ImageSource open_heights(const std::filesystem::path& path, LoadOptions options) {
  options.as_data = options.use_overviews = false;
  ImageSource heights = open_image(path, options);
  naming_file(path, [&] { check_heights(heights); });
  if (heights.metadata.georeference->system.empty())
    warn(options, path, "names no coordinate system, so the orthophoto will have none");
  return heights;
}

}  // namespace
}  // namespace detail

ImageSource open_orthophoto(std::span<const std::filesystem::path> photos,
                            const std::filesystem::path& poses,
                            const std::filesystem::path& heights, const OrthoOptions& options,
                            const LoadOptions& load_options) {
  using namespace detail;
  LoadOptions load = as_stored(load_options);
  load.execution = options.execution;
  const TileCache cache = load.cache ? *load.cache : load.cache.emplace();
  return observed(options.execution, [&] {
    std::optional<ProgressStage> stage(std::in_place, 0, 0);
    const ImageSource ground = open_heights(heights, load);
    const std::vector<PosedPhoto> placed =
        read_placed_poses(poses, ground.metadata.georeference->system, load);
    const std::map files = files_by_pose(photos, placed, poses);
    std::vector<SurveyPhoto> opened;
    for (const auto& [index, path] : files) {
      const double share =
          0.5 * static_cast<double>(opened.size()) / static_cast<double>(files.size());
      stage.emplace(share, share);
      opened.push_back({printable(path.string()), open_image(path, load), placed[index].camera});
      // Survey cameras' 16 bits measure light, whatever a viewer would make of them.
      PixelFormat& format = opened.back().image.format;
      if (format.type == ComponentType::u16 && format.encoding == Encoding::srgb)
        format.encoding = Encoding::linear;
    }
    stage.emplace(0.5, 1);
    // Its progress is part of this call, and its warnings go where those of the files do.
    const Observer both{{}, [&](const std::string& message) { warn(load, {}, message); }};
    OrthoOptions heard = options;
    heard.execution.observer = &both;
    return orthophoto(opened, ground, heard, cache);
  });
}

}  // namespace weft
