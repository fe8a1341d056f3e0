#pragma once

// The flags that say how to look at a scene, light it and draw it.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/command_line.h"
#include "common/playback.h"
#include "weft/io.h"

namespace weft::cli {

/// A scene with all that the flags say of it.
struct Shoot {
  SceneFile file;
  /// Either one for each frame, or one that the orbit turns.
  std::vector<Camera> cameras;
  int frames;
  double orbit;

  [[nodiscard]] Camera camera_at(int frame) const {
    return cameras[frame % cameras.size()].orbited(orbit * frame / frames);
  }
};

class ViewFlags {
 public:
  /// `defaults` are what neither the flags nor a scene file say.
  explicit ViewFlags(const RenderOptions& defaults = {.antialiasing = 4}, int frames = 1)
      : defaults_(defaults), default_frames_(frames) {}

  void declare(Flags& flags);

  /// Opens a model, a scene file or builtin:NAME. What the flags leave open of the camera comes
  /// from the scene's own, or is chosen so that the scene stays in the picture in every frame.
  /// If it `plays`, SceneFile::show_frame also poses the animation that was asked for.
  [[nodiscard]] Shoot open(const std::string& input, LoadOptions options, bool plays = false) const;
  [[nodiscard]] Shoot prepare(SceneFile file, const LoadOptions& options,
                              const std::optional<Playback>& playing = {}) const;

  [[nodiscard]] bool asks_to_play() const { return !animation_.empty() && !time_; }

  [[nodiscard]] const std::string& animation() const { return animation_; }
  [[nodiscard]] const std::string& variant() const { return variant_; }

  /// The defaults, as the flags change them.
  [[nodiscard]] RenderOptions options() const { return edited(defaults_); }

 private:
  template <class Member, class Parse>
  void edit(Flags& flags, const std::string& name, const std::string& value,
            const std::string& help, Member member, Parse parse);
  void declare_picture(Flags& flags);
  [[nodiscard]] RenderOptions edited(RenderOptions options) const;
  [[nodiscard]] std::vector<Camera> chosen_cameras(const Scene& scene,
                                                   const std::optional<Playback>& playing,
                                                   const LoadOptions& options) const;
  [[nodiscard]] std::optional<Playback> playback_of(const SceneFile& file, bool scene_file) const;
  [[nodiscard]] Camera adjusted(const std::optional<Camera>& own, const Shoot& shoot) const;
  void light(Scene& scene, const Camera& camera, const LoadOptions& options) const;

  RenderOptions defaults_;
  int default_frames_;
  std::vector<std::function<void(RenderOptions&)>> edits_;
  std::optional<glm::dvec3> eye_, target_, up_, light_;
  std::optional<double> fov_, ortho_, near_plane_, far_plane_, time_, environment_rotation_;
  std::optional<int> frames_;
  double orbit_ = 0;
  std::string camera_, environment_, animation_, variant_;
  std::string photos_, images_, interior_;
  bool shadows_ = false;
  bool ground_ = false;
  bool show_environment_ = false;
  bool ambient_occlusion_ = false;
};

}  // namespace weft::cli
