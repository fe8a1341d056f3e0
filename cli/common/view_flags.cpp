#include "common/view_flags.h"

#include <algorithm>
#include <glm/gtc/quaternion.hpp>

#include "common/values.h"
#include "raster/grid.h"

namespace weft::cli {
namespace {

/// Aimed at `center`, and far enough back for the scene to fit from every side that the orbit
/// shows.
Camera fitted_about(const glm::dvec3& center, Camera camera, const Scene& scene,
                    const ViewFlags& flags) {
  const glm::dvec3 backward = glm::normalize(camera.eye - camera.target);
  const double slope = std::tan(glm::radians(camera.fov) / 2);
  const double aspect = static_cast<double>(flags.options.size.width) / flags.options.size.height;
  double distance = 0;
  double height = 0;
  const int steps = flags.orbit == 0 ? 1 : std::min(flags.frames, 36);
  for (int step = 0; step < steps; ++step) {
    // The fitted view is off centre by some amount, which a centred one must add to each side.
    const Camera fit = camera.orbited(flags.orbit * step / steps).framed(scene, flags.options.size);
    const glm::dvec3 back = glm::normalize(fit.eye - fit.target);
    const glm::dvec3 offset = fit.eye - center;
    const glm::dvec3 right = glm::normalize(glm::cross(fit.up, back));
    const double aside = std::max(std::abs(glm::dot(offset, right)) / aspect,
                                  std::abs(glm::dot(offset, glm::cross(back, right))));
    distance = std::max(distance, glm::dot(offset, back) + aside / slope);
    height = std::max(height, fit.ortho_height.value_or(0) + 2 * aside);
  }
  camera.target = center;
  camera.eye = center + backward * distance;
  if (camera.ortho_height) camera.ortho_height = height;
  return camera;
}

}  // namespace

void ViewFlags::declare(Flags& flags) {
  flags.section("Camera");
  flags.option("--eye", "X,Y,Z", "Where the camera is; by default, where the scene fits", eye,
               parse_vector);
  flags.option("--target", "X,Y,Z", "What it looks at; by default, the scene's centre", target,
               parse_vector);
  flags.option("--up", "X,Y,Z", "Which way is up (0,1,0)", up, parse_vector);
  flags.option("--fov", "DEG", "Vertical field of view (45)", [this](const std::string& text) {
    fov = parse_positive(text);
    if (*fov >= 180) throw UsageError("must be below 180 degrees");
  });
  flags.option("--ortho", "HEIGHT", "An orthographic view, this high in scene units", ortho,
               parse_positive);
  flags.option("--near", "D", "Draw nothing nearer", near_plane, parse_number);
  flags.option("--far", "D", "Draw nothing further", far_plane, parse_number);
  flags.option("--frames", "N", "How many frames to draw", frames, parse_count);
  flags.option("--orbit", "DEG", "Turn the camera by DEG*i/N in frame i, anticlockwise from above",
               orbit, parse_number);

  flags.section("Picture");
  flags.option("--size", "WxH", "In pixels (1280x720)", [this](const std::string& text) {
    options.size = parse_size(text);
    if (std::max(options.size.width, options.size.height) > detail::kMaxFrameSide) {
      throw UsageError("each side must be at most " + std::to_string(detail::kMaxFrameSide));
    }
  });
  choice(flags, "--shading", "Shading", detail::kShadings, options.shading);
  choice(flags, "--interp", "Span interpolator", detail::kInterpolators, options.interpolator);
  choice(flags, "--filter", "Texture filter, in place of the model's own", detail::kFilters,
         options.filter);
  choice(flags, "--kernel", "Kernel of the ewa filter", detail::kKernels, options.kernel);
  static constexpr detail::Names<int, 3> kSamples{{{"1", 1}, {"4", 4}, {"8", 8}}};
  choice(flags, "--aa", "Samples a pixel along edges", kSamples, options.antialiasing);
  flags.option("--background", "R,G,B[,A]", "From 0 to 255", [this](const std::string& text) {
    options.background = to_light(parse_color(text));
  });
  const auto width = [](const std::string& text) {
    return static_cast<float>(parse_positive(text));
  };
  flags.option("--line-width", "PIXELS", "Of lines (1)", options.line_width, width);
  flags.option("--point-size", "PIXELS", "Of points (1)", options.point_size, width);
}

Camera ViewFlags::first_camera(const Scene& scene) const {
  if (fov && ortho) throw UsageError("--fov and --ortho exclude each other");
  const bool own = !scene.cameras.empty() && !(eye && target);
  Camera camera = own ? scene.cameras.front() : Camera();
  if (up) camera.up = *up;
  if (fov || ortho) camera.ortho_height = ortho;
  camera.fov = fov.value_or(camera.fov);

  if (own || eye) {
    camera.target = target ? *target : own ? camera.target : scene.bounds().center();
    camera.eye = eye.value_or(camera.eye);
  } else {
    // The library's three-quarter view, with its y turned to `up`.
    const Camera usual = Camera::framing({});
    camera.eye = glm::dquat(usual.up, glm::normalize(camera.up)) * usual.eye;
    camera = camera.framed(scene, options.size);
    if (target || orbit != 0)
      camera = fitted_about(target.value_or(scene.bounds().center()), camera, scene, *this);
    if (ortho) camera.ortho_height = ortho;
  }
  if (near_plane) camera.near_plane = near_plane;
  if (far_plane) camera.far_plane = far_plane;
  return camera;
}

}  // namespace weft::cli
