// The transforms.json of nerfstudio, instant-ngp and the first NeRF.

#include <cmath>
#include <glm/gtc/type_ptr.hpp>

#include "core/limits.h"
#include "io/survey/formats.h"
#include "io/survey/photo_files.h"
#include "io/text.h"

namespace weft::detail {
namespace {

/// What a frame says, or failing that the whole file.
struct NerfFrame {
  Field operator[](const std::string& key) const { return own[key] ? own[key] : root[key]; }
  [[nodiscard]] double number(const std::string& key, double otherwise = 0) const {
    return (*this)[key] ? (*this)[key].number() : otherwise;
  }

  const Field& own;
  const Field& root;
};

bool is_nerf_fisheye(const NerfFrame& frame) {
  const std::string model = frame["camera_model"] ? frame["camera_model"].text() : "OPENCV";
  for (const char* known : {"OPENCV", "PINHOLE", "SIMPLE_PINHOLE", "RADIAL", "SIMPLE_RADIAL"}) {
    if (model == known) return frame["is_fisheye"] && frame["is_fisheye"].boolean();
  }
  if (model != "OPENCV_FISHEYE")
    frame["camera_model"].fail("the lens model " + in_quotes(model) + " is not supported");
  return true;
}

Lens nerf_lens(const NerfFrame& frame, Size size) {
  const auto focal = [&](const std::string& axis, int side) {
    if (const Field length = frame["fl_" + axis]) return length.positive();
    const Field angle = frame["camera_angle_" + axis];
    return angle ? side / (2 * std::tan(angle.positive() / 2)) : 0;
  };
  const double x = focal("x", size.width);
  const double y = focal("y", size.height);
  if (x == 0 && y == 0) frame.own.fail("has neither 'fl_x' nor 'camera_angle_x'");
  Lens lens{.focal = {x == 0 ? y : x, y == 0 ? x : y},
            .center = {frame.number("cx", size.width / 2.0) - 0.5,
                       frame.number("cy", size.height / 2.0) - 0.5},
            .fisheye = is_nerf_fisheye(frame)};
  std::vector<double> terms;
  for (const char* key : {"k1", "k2", "k3", "k4", "p1", "p2"}) terms.push_back(frame.number(key));
  if (const Field list = frame["distortion_params"]) terms = list.numbers(6, 6);
  if (lens.fisheye) {
    lens.set_distortion(std::span(terms).first(4));
  } else {
    // It multiplies r^8, unlike OpenCV's.
    if (terms[3] != 0) frame.own.fail("k4 is supported only in a fisheye lens");
    lens.set_distortion(std::array{terms[0], terms[1], terms[4], terms[5], terms[2]});
  }
  return lens;
}

/// The matrix is from camera to world, with y up and z backward. It may also scale.
Camera nerf_camera(const Field& matrix, const Calibration& calibration) {
  std::vector<double> rows = matrix.numbers(12, 16);
  if (rows.size() % 4 != 0) matrix.fail("expected 3 or 4 rows of 4 numbers");
  rows.resize(16);
  const glm::dmat4 to_world = glm::transpose(glm::make_mat4(rows.data()));
  const glm::dmat3 axes = glm::dmat3(to_world) * glm::dmat3(1, 0, 0, 0, -1, 0, 0, 0, -1);
  return matrix.here([&] {
    Camera camera =
        posed_camera(calibration, glm::transpose(axes) / glm::length(axes[2]), glm::dvec3(0));
    camera.eye = to_world[3];
    camera.target += camera.eye;
    return camera;
  });
}

}  // namespace

bool is_nerf(const Json& json) {
  return json.is_object() && json.contains("frames");
}

Survey read_nerf(const Json& json, const std::filesystem::path& path, const LoadOptions& options) {
  const Field root(json);
  Survey survey;
  std::optional<Size> first_size;
  for (const Field& own : root["frames"].elements()) {
    const NerfFrame frame{own, root};
    const std::string name = own["file_path"].text();
    const bool sized = frame["w"] && frame["h"];
    if (!sized && !first_size) {
      const std::optional file = PhotoFinder(options).find(path.parent_path(), name);
      if (!file) own.fail("has no 'w' and 'h', and " + in_quotes(name) + " is not found");
      first_size = load_image(*file, as_stored(options)).size();
    }
    const Size size = sized ? Size{frame["w"].whole(1, 1 << 20), frame["h"].whole(1, 1 << 20)}
                            : first_size.value_or(Size());
    survey.photos.push_back(
        {name, nerf_camera(own["transform_matrix"], {size, nerf_lens(frame, size)})});
  }
  return survey;
}

}  // namespace weft::detail
