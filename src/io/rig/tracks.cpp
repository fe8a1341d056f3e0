#include "io/rig/tracks.h"

#include <algorithm>
#include <glm/gtc/matrix_transform.hpp>

#include "weft/error.h"

namespace weft::detail {
namespace {

std::size_t parts_of_key(const Track& track) {
  return track.curve == Track::Curve::spline ? 3 : 1;
}

glm::dquat rotation_of(const std::vector<double>& xyzw) {
  return glm::normalize(glm::dquat(xyzw[3], xyzw[0], xyzw[1], xyzw[2]));
}

std::vector<double> value_at(const Track& track, double time) {
  const std::vector<float>& times = track.times;
  const std::size_t parts = parts_of_key(track);
  const std::size_t width = track.values.size() / (times.size() * parts);
  const auto part = [&](std::size_t key, std::size_t which) {
    const float* first = track.values.data() + (key * parts + which) * width;
    return std::vector<double>(first, first + width);
  };

  const std::size_t next =
      std::find_if(times.begin(), times.end(), [&](float t) { return t > time; }) - times.begin();
  std::vector<double> from = part(next > 0 ? next - 1 : 0, parts / 2);
  if (next == 0 || next == times.size() || track.curve == Track::Curve::step) return from;
  const std::vector<double> to = part(next, parts / 2);
  const double span = times[next] - times[next - 1];
  const double t = (time - times[next - 1]) / span;
  if (track.property == Track::Property::rotation && parts == 1) {
    const glm::dquat q = glm::slerp(rotation_of(from), rotation_of(to), t);
    return {q.x, q.y, q.z, q.w};
  }
  const std::vector<double> leaving = part(next - 1, parts - 1);
  const std::vector<double> arriving = part(next, 0);
  for (std::size_t k = 0; k < width; ++k) {
    const double chord = to[k] - from[k];
    from[k] += t * chord;
    if (parts == 3)
      from[k] +=
          t * (1 - t) * ((1 - t) * (leaving[k] * span - chord) - t * (arriving[k] * span - chord));
  }
  return from;
}

}  // namespace

glm::dmat4 NodePose::transform() const {
  if (matrix) return *matrix;
  return glm::scale(
      glm::translate(glm::dmat4(1), translation) * glm::mat4_cast(glm::normalize(rotation)), scale);
}

void Track::check() const {
  const std::size_t keys = times.size() * parts_of_key(*this);
  const std::size_t least = property == Property::weights    ? 0
                            : property == Property::rotation ? 4
                                                             : 3;
  if (keys == 0 || values.size() % keys != 0 || values.size() / keys < least)
    throw Error("has an animation whose times and values do not match");
}

void Track::apply(double time, NodePose& pose) const {
  const std::vector<double> value = value_at(*this, time);
  switch (property) {
    case Property::weights:
      pose.weights.resize(std::max(pose.weights.size(), first_target + value.size()));
      std::copy(value.begin(), value.end(), pose.weights.data() + first_target);
      return;
    case Property::translation: pose.translation = {value[0], value[1], value[2]}; break;
    case Property::rotation: pose.rotation = rotation_of(value); break;
    case Property::scale: pose.scale = {value[0], value[1], value[2]}; break;
  }
  pose.matrix.reset();
}

}  // namespace weft::detail
