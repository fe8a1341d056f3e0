#include "io/rig/rig.h"

#include <algorithm>
#include <cmath>

#include "io/text.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

void move_camera(const glm::dmat4& to_world, Camera& camera) {
  const double distance = glm::distance(camera.eye, camera.target);
  camera.eye = to_world[3];
  camera.target =
      camera.eye - glm::normalize(glm::dvec3(to_world[2])) * (distance > 0 ? distance : 1);
  camera.up = to_world[1];
}

void check_scene(const Rig& rig, const Mount& mount, const Scene& scene) {
  std::size_t objects = mount.first_object;
  for (const Rig::Part& part : rig.parts) objects += part.instances.size();
  if (scene.objects.size() < objects)
    throw Error("cannot be posed in a scene that has lost some of its objects");
}

}  // namespace

AnimationClip Rig::Clip::summary() const {
  double start = HUGE_VAL;
  double end = -HUGE_VAL;
  for (const Track& track : tracks) {
    start = std::min<double>(start, track.times.front());
    end = std::max<double>(end, track.times.back());
  }
  if (!std::isfinite(end - start) || end < start) return {name};
  return {name, start, end - start};
}

std::size_t Rig::find_clip(const std::string& wanted) const {
  std::string names;
  for (std::size_t i = 0; i < clips.size(); ++i) {
    if (wanted.empty() || clips[i].name == wanted || std::to_string(i) == wanted) return i;
    names += (i > 0 ? ", " : "") +
             (clips[i].name.empty() ? std::to_string(i) : in_quotes(clips[i].name));
  }
  throw Error("has no animation " + in_quotes(wanted) + "; it has " +
              (names.empty() ? "none" : names));
}

std::optional<std::size_t> Rig::chosen_clip(const LoadOptions& options) const {
  if (options.animation.empty() && (!options.time || clips.empty())) return {};
  return find_clip(options.animation);
}

void Rig::pose(std::optional<std::size_t> clip, double time, const Mount& mount,
               const Execution& execution, Scene& scene) const {
  check_scene(*this, mount, scene);
  std::vector<NodePose> poses = rest;
  if (clip) {
    const Clip& playing = clips[*clip < clips.size() ? *clip : find_clip(std::to_string(*clip))];
    if (!playing.fault.empty()) throw Error(playing.fault);
    for (const std::size_t node : playing.cleared) poses[node] = {};
    for (const Track& track : playing.tracks) track.apply(time, poses[track.node]);
  }
  std::vector<glm::dmat4> in_model;
  in_model.reserve(places.size());
  for (const Place& place : places) {
    in_model.push_back((place.parent ? in_model[*place.parent] : glm::dmat4(1)) *
                       poses[place.node].transform());
  }

  std::span<Object> objects = std::span(scene.objects).subspan(mount.first_object);
  for (const Part& part : parts) {
    const std::span<Object> own = objects.first(part.instances.size());
    objects = objects.subspan(own.size());
    glm::dmat4 transform = in_model[part.place];
    if (part.deformer) {
      // A mesh that nothing else holds is changed in place.
      for (Object& instance : own.subspan(1)) instance.mesh = {};
      transform =
          part.deformer
              ->apply(poses[places[part.place].node].weights, in_model, execution, own[0].mesh)
              .value_or(transform);
      for (Object& instance : own.subspan(1)) instance.mesh = own[0].mesh;
    }
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i].transform = mount.placement * transform * part.instances[i];
  }
  for (std::size_t i = 0; i < lights.size() && mount.first_light + i < scene.lights.size(); ++i) {
    const glm::dmat4 to_world = mount.placement * in_model[lights[i]];
    scene.lights[mount.first_light + i].position = to_world[3];
    scene.lights[mount.first_light + i].direction = -to_world[2];
  }
  for (std::size_t i = 0; mount.has_cameras && i < std::min(cameras.size(), scene.cameras.size());
       ++i)
    move_camera(mount.placement * in_model[cameras[i]], scene.cameras[i]);
}

}  // namespace weft::detail
