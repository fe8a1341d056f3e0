#include "common/view_flags.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>
#include <utility>

#include "common/photo_view.h"
#include "common/point_size.h"
#include "common/setup.h"
#include "common/values.h"
#include "core/limits.h"
#include "io/model/loaders.h"
#include "io/scene/imagery.h"
#include "pipeline/scene/bounds.h"
#include "raster/grid.h"
#include "weft/error.h"

namespace weft::cli {
namespace {

glm::dvec3 middle_of(const Scene& scene) {
  return detail::tight_bounds(scene, detail::Strays::skip).center();
}

/// Aimed at `center`, and far enough back for the scene to fit from every side that the orbit
/// shows.
Camera fitted_about(const glm::dvec3& center, Camera camera, const Shoot& shoot) {
  const glm::dvec3 backward = glm::normalize(camera.eye - camera.target);
  const double slope = std::tan(glm::radians(camera.fov) / 2);
  const double aspect =
      static_cast<double>(shoot.file.options.size.width) / shoot.file.options.size.height;
  double distance = 0;
  double height = 0;
  const int steps = shoot.orbit == 0 ? 1 : std::min(shoot.frames, 36);
  for (int step = 0; step < steps; ++step) {
    // The fitted view is off centre by some amount, which a centred one must add to each side.
    const Camera fit = camera.orbited(shoot.orbit * step / steps)
                           .framed(shoot.file.scene, shoot.file.options.size);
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

template <class Member, class Parse>
void ViewFlags::edit(Flags& flags, const std::string& name, const std::string& value,
                     const std::string& help, Member member, Parse parse) {
  flags.option(name, value, help, [this, member, parse](const std::string& text) {
    edits_.emplace_back(
        [member, parsed = parse(text)](RenderOptions& options) { options.*member = parsed; });
  });
}

void ViewFlags::declare(Flags& flags) {
  flags.section("Camera");
  flags.text("--camera", "FILE|N|auto",
             "A file of cameras or a survey's poses, one of the model's own, or none of them",
             camera_);
  flags.text("--interior", "FILE",
             "The lens for omega-phi-kappa poses; by default, one beside them", interior_);
  flags.option("--eye", "X,Y,Z", "Where the camera is; by default, where the scene fits", eye_,
               parse_vector);
  flags.option("--target", "X,Y,Z", "What it looks at; by default, the scene's centre", target_,
               parse_vector);
  flags.option("--up", "AXIS|X,Y,Z", "Which way is up (y; z where STL or 3MF is framed for you)",
               up_, parse_direction);
  flags.option("--fov", "DEG", "Vertical field of view (45, or 30 if the camera is placed for you)",
               [this](const std::string& text) {
                 fov_ = parse_positive(text);
                 if (*fov_ >= 180) throw UsageError("must be below 180 degrees");
               });
  flags.option("--ortho", "HEIGHT", "An orthographic view, this high in scene units", ortho_,
               parse_positive);
  flags.option("--near", "D", "Draw nothing nearer", near_plane_, parse_number);
  flags.option("--far", "D", "Draw nothing further", far_plane_, parse_number);
  flags.option("--frames", "N", "How many frames to draw; by default, one for each camera", frames_,
               parse_count);
  flags.option("--orbit", "DEG", "Turn the camera by DEG*i/N in frame i, anticlockwise from above",
               orbit_, parse_number);

  flags.section("Scene");
  flags.option("--time", "SECONDS", "Pose an animated model", time_, parse_number);
  flags.text("--animation", "NAME|N",
             "Which of its animations (the first); with --frames and no --time, play it",
             animation_);
  flags.text("--variant", "NAME|N", "Which of its sets of materials, as `weft info` lists them",
             variant_);
  flags.text("--photos", "POSES",
             "Paint it with the photographs of COLMAP, OpenSfM, nerfstudio or a table", photos_);
  flags.text("--images", "FOLDER", "Where those are; by default, near the poses", images_);
  flags.option("--light", "X,Y,Z", "Add sunlight from this direction", light_, parse_vector);
  flags.toggle("--shadows", "Let every light cast shadows, the studio's or a panorama's too",
               shadows_);
  flags.toggle("--ground", "Add shadows, and a floor that shows nothing but them", ground_);
  flags.toggle("--ao", "Ambient occlusion: darken creases and corners", ambient_occlusion_);
  flags.text("--environment", "FILE|studio",
             "Light from an equirectangular panorama, best in .hdr or .exr", environment_);
  flags.option("--environment-rotation", "DEG", "Turn it, anticlockwise from above",
               environment_rotation_, parse_number);
  flags.toggle("--show-environment", "Draw it as the background", show_environment_);

  declare_picture(flags);
}

void ViewFlags::declare_picture(Flags& flags) {
  flags.section("Picture");
  const auto choose = [&](const std::string& name, const std::string& help, auto member,
                          const auto& table) {
    edit(flags, name, "NAME", help + ": " + detail::list_names(table), member, parse_choice(table));
  };
  const auto positive = [](const std::string& text) {
    return static_cast<float>(parse_positive(text));
  };
  edit(flags, "--size", "WxH",
       "In pixels (" + detail::to_string(defaults_.size) +
           ", or a calibrated camera's); one number is a square",
       &RenderOptions::size, [](const std::string& text) {
         const Size size = parse_size(text);
         if (std::max(size.width, size.height) > detail::kMaxFrameSide)
           throw UsageError("each side must be at most " + std::to_string(detail::kMaxFrameSide));
         return size;
       });
  static constexpr detail::Names<int, 3> kSamples{{{"1", 1}, {"4", 4}, {"8", 8}}};
  choose("--shading", "Shading", &RenderOptions::shading, detail::kShadings);
  choose("--interp", "Span interpolator", &RenderOptions::interpolator, detail::kInterpolators);
  choose("--filter", "Texture filter, in place of the model's own", &RenderOptions::filter,
         detail::kFilters);
  choose("--kernel", "Kernel of the ewa filter", &RenderOptions::kernel, detail::kKernels);
  choose("--aa", "Samples a pixel along edges", &RenderOptions::antialiasing, kSamples);
  edit(flags, "--supersample", "N",
       "Draw 2 to 4 times as fine each way, for smooth highlights and cut-outs",
       &RenderOptions::supersampling,
       [](const std::string& text) { return static_cast<int>(parse_whole(text, 1, 4)); });
  choose("--tone-curve", "By default neutral for pbr", &RenderOptions::tone_curve,
         detail::kToneCurves);
  edit(flags, "--exposure", "FACTOR", "Multiplies the light (1)", &RenderOptions::exposure,
       positive);
  edit(flags, "--background", "COLOUR",
       "A name such as white or transparent, #rrggbb, or R,G,B[,A] from 0 to 255",
       &RenderOptions::background,
       [](const std::string& text) { return to_light(parse_color(text)); });
  edit(flags, "--line-width", "PIXELS", "Of lines (1)", &RenderOptions::line_width, positive);
  edit(flags, "--point-size", "PIXELS", "Of points (1, or to suit a cloud that is framed for you)",
       &RenderOptions::point_size, positive);
}

RenderOptions ViewFlags::edited(RenderOptions options) const {
  for (const auto& edit : edits_) edit(options);
  options.ambient_occlusion |= ambient_occlusion_;
  return options;
}

Shoot ViewFlags::open(const std::string& input, LoadOptions options, bool plays) const {
  if (fov_ && ortho_) throw UsageError("--fov and --ortho exclude each other");
  if (!images_.empty() && photos_.empty()) throw UsageError("--images needs --photos");
  if (!interior_.empty()) options.interior = interior_;
  options.time = time_;
  options.animation = animation_;
  if (options.variant.empty()) options.variant = variant_;
  options.base_maps_only = edited({}).shading == Shading::unlit;
  SceneFile file = open_scene(input, options, defaults_);
  if (!animation_.empty() && input.starts_with("builtin:"))
    print_warning(input + ": has no animation");
  // To a camera of the user's own, y is up in every model.
  if ((eye_ || !camera_.empty()) && camera_ != "auto" && detail::is_model_name(input))
    file.scene.up = {0, 1, 0};
  if (!photos_.empty()) {
    const std::vector<Projector> photos = detail::photo_projectors(photos_, images_, options);
    file.scene.projectors.insert(file.scene.projectors.end(), photos.begin(), photos.end());
    if (detail::is_model_name(input)) file.scene.up = view_like(photos).up;
  }
  const std::optional<Playback> playing =
      plays ? playback_of(file, detail::extension_of(input) == ".json") : std::nullopt;
  return prepare(std::move(file), options, playing);
}

Shoot ViewFlags::prepare(SceneFile file, const LoadOptions& options,
                         const std::optional<Playback>& playing) const {
  const std::vector<Camera> cameras = chosen_cameras(file.scene, playing, options);
  if (!camera_.empty() && !cameras.empty() && cameras.front().calibration)
    file.options.size = cameras.front().calibration->size;
  const bool placed_for_user = cameras.empty() && !eye_;
  // With a camera of the user's own, --up may be meant only to roll it. It then turns the world
  // just where that would plainly show.
  if (up_ && (placed_for_user || ground_ || show_environment_)) file.scene.up = *up_;
  file.options = edited(file.options);
  Shoot shoot{std::move(file),
              {},
              frames_.value_or(cameras.size() > 1 ? cameras.size() : default_frames_),
              orbit_};
  // The camera and the ground are fitted to the whole of an animation.
  Scene& scene = shoot.file.scene;
  std::vector<Object> objects;
  if (playing) objects = std::exchange(scene.objects, playing->sweep(scene));
  for (const Camera& camera : cameras) shoot.cameras.push_back(adjusted(camera, shoot));
  if (cameras.empty()) shoot.cameras.push_back(adjusted({}, shoot));
  RenderOptions& drawn = shoot.file.options;
  if (placed_for_user && drawn.point_size == defaults_.point_size) {
    drawn.point_size = suitable_point_size(shoot.file.scene, shoot.cameras.front(), drawn.size);
    drawn = edited(drawn);
  }
  light(shoot.file.scene, shoot.cameras.front(), options);
  if (!playing) return shoot;
  scene.objects = std::move(objects);
  playing->show(scene, 0);
  shoot.file.show_frame = [playing, others = shoot.file.show_frame](Scene& shown, int frame) {
    if (others) others(shown, frame);
    playing->show(shown, frame);
  };
  return shoot;
}

std::optional<Playback> ViewFlags::playback_of(const SceneFile& file, bool scene_file) const {
  if (time_ || frames_.value_or(1) < 2 || file.clips.empty()) return {};
  if (scene_file) return Playback(file, 0, *frames_);
  for (std::size_t i = 0; i < file.clips.size(); ++i) {
    if (!animation_.empty() &&
        (file.clips[i].name == animation_ || std::to_string(i) == animation_))
      return Playback(file, i, *frames_);
  }
  return {};
}

std::vector<Camera> ViewFlags::chosen_cameras(const Scene& scene,
                                              const std::optional<Playback>& playing,
                                              const LoadOptions& options) const {
  if (camera_ == "auto" || (camera_.empty() && (scene.cameras.empty() || (eye_ && target_))))
    return {};
  if (camera_.find_first_not_of("0123456789") != std::string::npos)
    return load_cameras(camera_, options);
  const std::size_t index = camera_.empty() ? 0 : parse_whole(camera_, 0, INT32_MAX);
  if (index >= scene.cameras.size())
    throw Error("there is no camera " + camera_ + "; the scene has " +
                std::to_string(scene.cameras.size()));
  return playing ? playing->path_of(index, scene) : std::vector{scene.cameras[index]};
}

Camera ViewFlags::adjusted(const std::optional<Camera>& own, const Shoot& shoot) const {
  const Scene& scene = shoot.file.scene;
  Camera camera = own.value_or(Camera());
  camera.up = up_.value_or(own ? camera.up : scene.up);
  camera.fov = fov_.value_or(camera.fov);
  if (fov_ || ortho_) {
    camera.ortho_height = ortho_;
    camera.calibration.reset();
    camera.aspect.reset();
    camera.projection.reset();
  }
  if (own || eye_) {
    camera.target = target_ ? *target_ : own ? camera.target : middle_of(scene);
    camera.eye = eye_.value_or(camera.eye);
  } else {
    const Camera usual = Camera::framing({.up = camera.up});
    camera.eye =
        photos_.empty() || scene.projectors.empty() ? usual.eye : view_like(scene.projectors).eye;
    camera.fov = fov_.value_or(usual.fov);
    camera = camera.framed(scene, shoot.file.options.size);
    if (target_ || orbit_ != 0)
      camera = fitted_about(target_ ? *target_ : middle_of(scene), camera, shoot);
    if (ortho_) camera.ortho_height = ortho_;
  }
  if (near_plane_) camera.near_plane = near_plane_;
  if (far_plane_) camera.far_plane = far_plane_;
  return camera;
}

void ViewFlags::light(Scene& scene, const Camera& camera, const LoadOptions& options) const {
  if (!environment_.empty()) {
    scene.environment =
        environment_ == "studio"
            ? Environment::studio()
            : Environment(to_srgb(load_image(environment_, options)), options.execution);
  }
  if (environment_rotation_ || show_environment_) {
    if (!scene.environment)
      throw UsageError("--environment-rotation and --show-environment need --environment");
    scene.environment->rotation = environment_rotation_.value_or(scene.environment->rotation);
    scene.environment->visible |= show_environment_;
  }
  const bool shadows = shadows_ || ground_;
  if (shadows && !scene.key_shadows) scene.key_shadows.emplace();
  if (ground_) scene.ground = detail::ground_under(scene, scene.up);
  // Ambient light alone has no direction to cast them from.
  if (light_ || (shadows && scene.lights.empty() && scene.ambient && !scene.environment)) {
    // High on the camera's left.
    const glm::dvec3 up = glm::normalize(camera.up);
    const glm::dvec3 back = glm::normalize(camera.eye - camera.target);
    scene.lights.push_back(
        {.direction = -light_.value_or(up + 0.3 * back + 0.45 * glm::cross(back, up)),
         .color = glm::vec3(0.9F)});
    if (!scene.ambient && !scene.environment) scene.ambient = glm::vec3(0.25F);
  }
  for (Light& each : scene.lights) each.shadows |= shadows;
}

}  // namespace weft::cli
