#include "common/film.h"

#include <algorithm>
#include <array>
#include <glm/geometric.hpp>

#include "pipeline/camera/camera_blend.h"
#include "scenes/builtin.h"

namespace weft::cli {
namespace {

constexpr int kMostKeys = 24;

Camera between(const Camera& from, const Camera& to, Size size, double share) {
  Camera camera = detail::blended_camera(
      std::array<detail::WeightedCamera, 2>{{{from, size, 1 - share}, {to, size, share}}});
  camera.near_plane = from.near_plane;
  camera.far_plane = from.far_plane;
  return camera;
}

}  // namespace

Frame draw_frame(Renderer& renderer, const SceneFile& file, const Camera& camera,
                 RenderOptions options) {
  if (file.view_objects.empty()) return renderer.render(file.scene, camera, options);
  if (options.region) throw UsageError("--region does not go with objects that are views");
  options.outputs.depth = true;
  Frame frame = renderer.render(file.scene, camera, options);
  for (const ViewObject& object : file.view_objects)
    object.views->composite(frame, camera, object.placement);
  return frame;
}

Film::Film(const Shoot& shoot, Renderer& renderer, const Options& options)
    : shoot_(shoot), renderer_(renderer), options_(options) {
  if (options.shutter == 0 && options.key_every == 1) return;
  if (options.shutter > 0 && options.key_every > 1)
    throw UsageError("--motion-blur and --key-every exclude each other");
  const RenderOptions& own = shoot.file.options;
  if (own.outputs != Outputs{} || own.region || shoot.file.show_frame ||
      !shoot.file.view_objects.empty())
    throw UsageError(
        "--motion-blur and --key-every make whole pictures of a still scene of meshes, and no "
        "other outputs");
  if (shoot.orbit == 0 && shoot.cameras.size() == 1)
    throw UsageError(
        "--motion-blur and --key-every need a camera that moves: give --orbit, or a list to "
        "--camera");
  bounds_ = shoot.file.scene.bounds();
}

RenderOptions Film::options_for_keys() const {
  RenderOptions options = shoot_.file.options;
  // An antialiased edge leaves specks of itself on what was behind it, unless blur hides them.
  if (options_.key_every > 1) options.antialiasing = 1;
  return options;
}

Frame Film::frame(int index) {
  if (options_.shutter > 0) return blurred(index);
  if (options_.key_every > 1) return from_keys(index);
  return draw_frame(renderer_, shoot_.file, shoot_.camera_at(index), shoot_.file.options);
}

DepthView Film::key(const Camera& camera) {
  return demos::key_frame(renderer_, shoot_.file.scene, camera, options_for_keys());
}

Frame Film::blurred(int index) {
  const Camera open = shoot_.camera_at(index);
  // A list's last camera has no next, so it takes the way from the one before.
  const Camera next =
      shoot_.camera_at(index + 1 < shoot_.frames || index == 0 ? index + 1 : index - 1);
  const auto camera_at = [&](double share) {
    return shoot_.cameras.size() > 1
               ? between(open, next, shoot_.file.options.size, options_.shutter * share)
               : open.orbited(shoot_.orbit * options_.shutter * share / shoot_.frames);
  };
  // Offsets are nearly straight over about two degrees of turning or of parallax.
  const Camera end = camera_at(1.0 / kMostKeys);
  const double distance = std::max(glm::distance(open.eye, bounds_.center()),
                                   glm::distance(bounds_.min, bounds_.max) / 4);
  const double radians = kMostKeys * std::max(glm::distance(glm::normalize(open.target - open.eye),
                                                            glm::normalize(end.target - end.eye)),
                                              glm::distance(open.eye, end.eye) / distance);
  const int links = static_cast<int>(std::clamp<double>(std::ceil(radians / 0.035), 1, kMostKeys));
  std::vector<DepthView> keys(links + 1);
  for (int k = 0; k <= links; ++k) keys[k] = key(camera_at(static_cast<double>(k) / links));
  Morpher morpher(std::move(keys), 0, renderer_.execution());
  const PixelFormat format = shoot_.file.options.format;
  const MorphPath path = format.type == ComponentType::u8 ? MorphPath::fast : MorphPath::quality;
  return {convert(morpher.blur({0, 0}, {1, 0}, {path}).color, format)};
}

Frame Film::from_keys(int index) {
  const int before = index - index % options_.key_every;
  const int after = static_cast<int>(
      std::min<std::int64_t>(std::int64_t{before} + options_.key_every, shoot_.frames - 1));
  if (!keys_ || key_frames_.first != before) {
    DepthView first = keys_ && key_frames_.second == before ? keys_->views().back()
                                                            : key(shoot_.camera_at(before));
    keys_.emplace(std::vector{std::move(first), key(shoot_.camera_at(after))}, 0,
                  renderer_.execution());
    key_frames_ = {before, after};
  }

  if (index == before || index == after) return {keys_->views()[index == before ? 0 : 1].color};
  return keys_->render(renderer_, shoot_.file.scene, shoot_.camera_at(index), options_for_keys());
}

}  // namespace weft::cli
