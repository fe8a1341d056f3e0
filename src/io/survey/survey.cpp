#include "io/survey/survey.h"

#include <algorithm>
#include <cmath>

#include "io/survey/formats.h"
#include "io/text.h"

namespace weft {
namespace detail {
namespace {

namespace fs = std::filesystem;

/// By its first character, which may start a comment.
bool looks_like_json(ByteSpan bytes) {
  std::string converted;
  const std::string_view text = trim(decode_text(as_text(bytes), converted));
  return text.starts_with('{') || text.starts_with('[') || text.starts_with("/*") ||
         (text.starts_with("//") && (text.ends_with('}') || text.ends_with(']')));
}

fs::path poses_in_folder(const fs::path& folder, const LoadOptions& options) {
  for (const char* name :
       {"reconstruction.json", "opensfm/reconstruction.json", "transforms.json"}) {
    if (can_read(folder / name, options)) return folder / name;
  }
  throw Error(
      about(folder, "is a folder with no COLMAP model, reconstruction.json or transforms.json"));
}

Survey completed(Survey survey, const fs::path& path) {
  if (survey.photos.empty())
    throw Error(ErrorKind::invalid_data, about(path, "holds no photograph's pose"));
  survey.gps_positions.resize(survey.photos.size());
  return survey;
}

}  // namespace

Camera posed_camera(const Calibration& calibration, const glm::dmat3& rotation,
                    const glm::dvec3& translation) {
  const Lens& lens = calibration.lens;
  if (!(lens.focal.x > 0 && lens.focal.y > 0)) throw Error("the focal length must be above 0");
  if (!std::isfinite(translation.x + translation.y + translation.z))
    throw Error("the position is not finite");
  std::array<double, 9> rows{};
  for (int i = 0; i < 9; ++i) rows[i] = rotation[i % 3][i / 3];
  Camera camera = Camera::from_opencv(
      calibration.size,
      {lens.focal.x, lens.skew, lens.center.x, 0, lens.focal.y, lens.center.y, 0, 0, 1}, rows,
      translation);
  camera.calibration = calibration;
  // Projecting anything refuses a lens that cannot be.
  static_cast<void>(camera.project(camera.target, calibration.size));
  return camera;
}

Size photo_size(double width, double height) {
  for (const double side : {width, height}) {
    if (!(side >= 1 && side <= 1 << 20) || side != std::floor(side))
      throw Error("the width and height must be whole numbers from 1 to 1048576");
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

std::vector<fs::path> files_in(const fs::path& folder, const LoadOptions& options) {
  std::vector<fs::path> files;
  if (options.read_file) return files;
  std::error_code ignored;
  for (fs::directory_iterator it(folder.empty() ? "." : folder, ignored), end; it != end;
       it.increment(ignored)) {
    if (can_read(it->path(), options)) files.push_back(folder / it->path().filename());
  }
  std::sort(files.begin(), files.end());
  return files;
}

bool has_image_extension(const fs::path& path) {
  constexpr std::array<std::string_view, 16> kKnown{
      ".jpg",  ".jpeg", ".png", ".tif", ".tiff", ".webp", ".exr", ".heic",
      ".heif", ".avif", ".bmp", ".tga", ".hdr",  ".pfm",  ".gif", ".npy"};
  return std::find(kKnown.begin(), kKnown.end(), extension_of(path)) != kKnown.end();
}

std::variant<Survey, Json> read_camera_source(const fs::path& path, const LoadOptions& options) {
  if (const std::optional model = find_colmap_model(path, options))
    return completed(read_colmap(*model, options), *model);
  std::error_code ignored;
  // read_file() refuses what is outside, and says no more of it.
  const bool is_folder = !options.read_file && fs::is_directory(path, ignored) &&
                         (options.confine_to.empty() || is_inside(path, options.confine_to));
  const fs::path file = is_folder ? poses_in_folder(path, options) : path;
  std::variant<Survey, Json> source;
  naming_file(file, [&] {
    const Bytes bytes = read_file(file, options);
    if (extension_of(file) != ".json" && !looks_like_json(bytes)) {
      source.emplace<Survey>(read_opk_table(bytes, file, options));
      return;
    }
    Json json = parse_json(bytes, options.limits);
    if (is_opensfm(json)) {
      source.emplace<Survey>(read_opensfm(json, file, options));
    } else if (is_nerf(json)) {
      source.emplace<Survey>(read_nerf(json, file, options));
    } else {
      source.emplace<Json>(std::move(json));
    }
  });
  if (Survey* survey = std::get_if<Survey>(&source)) *survey = completed(std::move(*survey), file);
  return source;
}

Survey read_survey(const fs::path& path, const LoadOptions& options) {
  std::variant<Survey, Json> source = read_camera_source(path, options);
  if (Survey* survey = std::get_if<Survey>(&source)) return std::move(*survey);
  throw Error(ErrorKind::invalid_data,
              about(path,
                    "names no photographs: it has neither OpenSfM's 'shots' nor nerfstudio's "
                    "'frames'"));
}

}  // namespace detail

std::vector<PosedPhoto> load_poses(const std::filesystem::path& path, const LoadOptions& options) {
  return detail::read_survey(path, options).photos;
}

}  // namespace weft
